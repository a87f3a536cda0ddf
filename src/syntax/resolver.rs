//! Applies the operator table to the flat sequences that the grammar yields: first each name is
//! classified as an operand or an operator, then priorities decide the nesting.

use smallvec::SmallVec;

use super::diagnostic::SyntaxError;
use super::foreign;
use super::literal::negated;
use super::operators::{Operator, Operators};
use super::source::Span;
use super::token::{plain_spelling, starts_name};
use super::written::{marked, unmarked};
use crate::term::{Arguments, Symbol, Term};

pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

impl Item {
    /// With room for as many as most sequences have.
    pub fn sequence_from(first: Item) -> Vec<Item> {
        let mut items = Vec::with_capacity(12);
        items.push(first);
        items
    }
}

pub enum ItemKind {
    Name(Symbol),
    Operand(Term),
    Brackets(Vec<Element>),
    Comma,
    Bar,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

pub struct Applied {
    name: Symbol,
    fixity: Fixity,
    operator: Operator,
    span: Span,
}

/// A classified item. In a sequence of these, every operator has its operands.
pub enum Element {
    Operand(Term),
    Operator(Applied),
}

pub struct Resolver<'r> {
    pub operators: &'r Operators,
    pub text: &'r str,
    /// It wraps each part of a term in its spans.
    pub marks: bool,
}

type Items = std::vec::IntoIter<Item>;

impl Resolver<'_> {
    /// `end` is where the closing bracket or full stop stands.
    pub fn term(&self, items: Vec<Item>, end: usize) -> Result<Term, SyntaxError> {
        self.nest(self.classify(items, end)?.into_iter())
    }

    pub fn list(&self, items: Vec<Item>, end: usize, tail: Term) -> Result<Term, SyntaxError> {
        Ok(Term::list(self.arguments(self.classify(items, end)?)?.into_iter(), tail))
    }

    pub fn classify(&self, items: Vec<Item>, end: usize) -> Result<Vec<Element>, SyntaxError> {
        let mut elements = Vec::with_capacity(items.len());
        let mut items = items.into_iter();
        let (mut wants_operand, mut previous) = (true, Span::default());
        while let Some(item) = items.next() {
            let span =
                items.as_slice().first().map_or(item.span, |next| Span { end: next.span.start, ..item.span });
            let (own, next, left) = (item.span, items.as_slice().first().map(|next| next.span), items.len());
            let mut element = match wants_operand {
                true => self.operand_or_prefix(item, &mut items)?,
                false => self.infix_or_postfix(item, items.as_slice(), previous)?,
            };
            if self.marks
                && let Element::Operand(term) = &mut element
            {
                let end = next.filter(|_| items.len() < left).unwrap_or(own).end;
                *term = marked(term.clone(), Span { end, ..own }, own);
            }
            wants_operand =
                matches!(&element, Element::Operator(applied) if applied.fixity != Fixity::Postfix);
            previous = span;
            elements.push(element);
        }
        if wants_operand {
            let (after, found) = (self.excerpt(previous), &self.text[end..]);
            let found = found.chars().next().map_or("the end".into(), |c| format!("`{c}`"));
            let message = format!("expected a term after `{after}`, found {found}");
            return Err(SyntaxError::new(Span::at(end), message));
        }
        Ok(elements)
    }

    fn operand_or_prefix(&self, item: Item, rest: &mut Items) -> Result<Element, SyntaxError> {
        let name = match item.kind {
            ItemKind::Name(name) => name,
            ItemKind::Operand(term) => return Ok(Element::Operand(term)),
            ItemKind::Brackets(elements) => return self.nest(elements.into_iter()).map(Element::Operand),
            ItemKind::Comma | ItemKind::Bar => {
                let message = format!("expected a term, found `{}`", self.excerpt(item.span));
                return Err(SyntaxError::new(item.span, message));
            }
        };
        let Some(next) = rest.as_mut_slice().first_mut() else {
            return Ok(Element::Operand(Term::Atom(name)));
        };
        let touches = next.span.start == item.span.end;
        let uses = self.operators.uses(name);
        let operand = match &mut next.kind {
            // CoALP allows a space before the arguments.
            ItemKind::Brackets(elements)
                if touches || uses.prefix.is_none() && self.on_one_line(item.span, next.span) =>
            {
                Term::apply(name, self.arguments(std::mem::take(elements))?)
            }
            ItemKind::Operand(number) if touches && number.is_number() && self.excerpt(item.span) == "-" => {
                negated(number)
            }
            _ => {
                return Ok(match uses.prefix.filter(|_| self.takes_operand(&item, name, rest.as_slice())) {
                    Some(operator) => {
                        Element::Operator(Applied { name, fixity: Fixity::Prefix, operator, span: item.span })
                    }
                    None => Element::Operand(Term::Atom(name)),
                });
            }
        };
        rest.next();
        Ok(Element::Operand(operand))
    }

    fn on_one_line(&self, first: Span, second: Span) -> bool {
        !self.text[first.end..second.start].contains('\n')
    }

    /// Whether a prefix operator is applied to what follows, or is itself an operand, as in `- = x`.
    fn takes_operand(&self, item: &Item, name: Symbol, rest: &[Item]) -> bool {
        let [next @ Item { kind: ItemKind::Name(next_name), .. }, after @ ..] = rest else {
            return self.starts_term(rest);
        };
        let uses = self.operators.uses(*next_name);
        let Some(operand) = after.first().filter(|_| uses.infix.is_some() && self.starts_term(after)) else {
            return true;
        };
        if name.name().starts_with(starts_name) && uses.prefix.is_some() {
            // `table-wood` and `table - wood` are pairs; `table -wood` is not.
            return next.span.start > item.span.end && operand.span.start == next.span.end;
        }
        uses.prefix.is_some() || has_arguments(rest)
    }

    fn starts_term(&self, items: &[Item]) -> bool {
        match items.first().map(|item| &item.kind) {
            None | Some(ItemKind::Comma | ItemKind::Bar) => false,
            Some(ItemKind::Name(name)) => {
                let uses = self.operators.uses(*name);
                let stands_alone =
                    matches!(items.get(1).map(|item| &item.kind), None | Some(ItemKind::Comma));
                uses.infix.is_none() || uses.prefix.is_some() || stands_alone || has_arguments(items)
            }
            Some(_) => true,
        }
    }

    fn infix_or_postfix(&self, item: Item, rest: &[Item], previous: Span) -> Result<Element, SyntaxError> {
        let name = match item.kind {
            // Only the bare comma separates arguments; `','` is an atom.
            ItemKind::Name(name) if name != Symbol::COMMA => name,
            ItemKind::Comma => Symbol::COMMA,
            ItemKind::Bar => Symbol::BAR,
            _ => return Err(self.expected_operator(&item, previous)),
        };
        let uses = self.operators.uses(name);
        let (fixity, operator) = match (uses.infix, uses.postfix) {
            (Some(infix), None) => (Fixity::Infix, infix),
            (Some(infix), Some(_)) if self.starts_term(rest) => (Fixity::Infix, infix),
            (_, Some(postfix)) => (Fixity::Postfix, postfix),
            (None, None) => return Err(self.expected_operator(&item, previous)),
        };
        Ok(Element::Operator(Applied { name, fixity, operator, span: item.span }))
    }

    fn expected_operator(&self, item: &Item, previous: Span) -> SyntaxError {
        let (found, before) = (self.excerpt(item.span), self.excerpt(previous));
        let message = format!("expected an operator, a comma or a full stop, found `{found}`");
        let touches = !self.text[..item.span.start].ends_with(char::is_whitespace);
        if let Some(feature) = foreign::feature(&before, &found, touches) {
            return SyntaxError::new(item.span, format!("{}: {feature}", message));
        }
        let mut signs = found.chars().take(1).chain(before.chars().take(1));
        if let Some((sign, plain)) = signs.find_map(|sign| Some((sign, plain_spelling(sign)?))) {
            let kind = if plain == ":-" || plain == "->" { "arrow" } else { "sign" };
            return SyntaxError::new(item.span, format!("the {kind} `{sign}` is not Prolog"))
                .with_help(format!("write `{plain}` in its place"));
        }
        let line_before = self.text[..item.span.start].rsplit('\n').next().unwrap_or("");
        let help = match (&item.kind, found.as_str()) {
            (_, "<-" | "<--") => "write `:-` in place of this arrow".into(),
            (_, "<=") => "less-or-equal is written `=<`".into(),
            (_, "!") if self.text[item.span.end..].starts_with('=') => {
                "not-equal is written `\\=` or `=\\=`".into()
            }
            (_, ".") if before.starts_with(char::is_uppercase) => {
                "a full stop must be followed by a space or a new line; dicts are not supported".into()
            }
            (_, ".") => "a full stop must be followed by a space or a new line".into(),
            _ if line_before.is_empty() => "the clause before this may lack its full stop".into(),
            _ if line_before.trim().is_empty() => "the line before this may lack a comma".into(),
            (ItemKind::Brackets(_), _) if before.starts_with(char::is_uppercase) => {
                format!(
                    "`{before}` is a variable: a name starts in lower case, and a variable is called with call/N"
                )
            }
            (ItemKind::Name(_), _) if !found.starts_with(starts_name) => {
                format!("op/3 can declare `{found}` an operator")
            }
            _ => return SyntaxError::new(item.span, message),
        };
        SyntaxError::new(item.span, message).with_help(help)
    }

    /// The terms between the commas. Like SWI-Prolog, this accepts any priority in an argument.
    fn arguments(&self, elements: Vec<Element>) -> Result<Arguments, SyntaxError> {
        let is_comma =
            |element: &Element| matches!(element, Element::Operator(Applied { name: Symbol::COMMA, .. }));
        let (mut elements, mut terms) = (elements.into_iter(), Arguments::new());
        while elements.len() > 0 {
            terms.push(self.nest(elements.by_ref().take_while(|element| !is_comma(element)))?);
        }
        Ok(terms)
    }

    /// The shunting-yard algorithm. `waiting` holds the operators that lack their right operand, each
    /// with its left one if it has any.
    fn nest(&self, elements: impl Iterator<Item = Element>) -> Result<Term, SyntaxError> {
        let mut waiting: SmallVec<[(Option<Term>, Applied); 4]> = SmallVec::new();
        let mut current = Term::NIL;
        let complete = |(left, applied), right| self.operation(left, &applied, Some(right));
        for element in elements {
            let applied = match element {
                Element::Operand(term) => {
                    current = term;
                    continue;
                }
                Element::Operator(applied) if applied.fixity == Fixity::Prefix => {
                    waiting.push((None, applied));
                    continue;
                }
                Element::Operator(applied) => applied,
            };
            while let Some(top) = waiting.pop() {
                if top.1.operator.priority > applied.operator.left {
                    if top.1.operator.right < applied.operator.priority {
                        let (first, second) = (top.1.name.name(), applied.name.name());
                        let message = format!("the priorities of `{first}` and `{second}` clash");
                        let help = match applied.name {
                            Symbol::NECK => "the clause before this may lack its full stop",
                            _ => "add brackets to say which applies first",
                        };
                        return Err(SyntaxError::new(applied.span, message).with_help(help));
                    }
                    waiting.push(top);
                    break;
                }
                current = complete(top, current);
            }
            match applied.fixity {
                Fixity::Postfix => current = self.operation(Some(current), &applied, None),
                _ => waiting.push((Some(std::mem::replace(&mut current, Term::NIL)), applied)),
            }
        }
        Ok(waiting.into_iter().rfold(current, |right, top| complete(top, right)))
    }

    #[inline]
    fn operation(&self, left: Option<Term>, applied: &Applied, right: Option<Term>) -> Term {
        let span =
            |side: &Option<Term>| side.as_ref().and_then(unmarked).map_or(applied.span, |own| own.1[0]);
        let whole = self.marks.then(|| Span { start: span(&left).start, end: span(&right).end });
        let term = Term::apply(applied.name, left.into_iter().chain(right));
        if let Some(whole) = whole { marked(term, whole, applied.span) } else { term }
    }

    /// The start of the text of `span`, short enough for a message.
    fn excerpt(&self, span: Span) -> String {
        let first_line = self.text[span.start..span.end].lines().next().unwrap_or("");
        let start: String = first_line.chars().take(24).collect();
        start.replace(char::is_control, " ").trim_end().into()
    }
}

fn has_arguments(items: &[Item]) -> bool {
    matches!(items, [name, Item { kind: ItemKind::Brackets(_), span }, ..] if span.start == name.span.end)
}
