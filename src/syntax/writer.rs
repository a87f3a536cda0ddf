//! Terms as text. With quoting on, what is written reads back as the same term.

use super::Dialect;
use super::operators::{Operator, Operators};
use super::spelling::{float_text, is_variable_name, needs_quotes, quote, quote_atom, variable_letter};
use super::token::{continues_name, is_symbolic};
use crate::term::{Symbol, Term};

/// Shared subterms let a small term stand for more text than any memory holds.
const MOST_BYTES: usize = 256 << 20;
/// Messages show this much of a term.
const MOST_SHOWN_CHARACTERS: usize = 400;
const BYTES_BETWEEN_CHECKS: usize = 1 << 14;

const ARGUMENT_PRIORITY: u32 = 999;

#[derive(Clone, Copy)]
pub struct Style {
    pub quoted: bool,
    /// A space after each comma and around comparisons and control constructs.
    pub spaced: bool,
    /// Places spaces and brackets around operators as SWI-Prolog's `write/1` does, so `-(1)` is `- 1`.
    /// Then `spaced` affects only commas.
    pub like_write: bool,
    pub ignore_operators: bool,
    /// Writes `'$VAR'(0)` as `A`, and `'$VAR'('Name')` as `Name`.
    pub numbered_variables: bool,
    /// The highest priority that may go without brackets.
    pub priority: u32,
    /// What to put before and after a part marked with [`Symbol::NEW_PART`].
    pub highlight: (&'static str, &'static str),
}

impl Style {
    pub const COMPACT: Style = Style {
        quoted: true,
        spaced: false,
        like_write: false,
        ignore_operators: false,
        numbered_variables: false,
        priority: 1200,
        highlight: ("", ""),
    };
    pub const SPACED: Style = Style { spaced: true, ..Style::COMPACT };
}

/// Writing was cut short, by the size limit or by an interrupt. Holds what had been written.
pub struct TooLong(pub String);

pub struct Writer<'w> {
    pub operators: &'w Operators,
    pub style: Style,
    pub name_variable: &'w dyn Fn(u32) -> String,
    /// Asked now and then while a long term is written.
    pub interrupt: Option<&'w dyn Fn() -> bool>,
}

enum Task<'t> {
    /// A term where an operator's name needs no brackets.
    Argument(&'t Term, u32),
    Operand(&'t Term, u32),
    Arguments(&'t [Term]),
    ListTail(&'t Term),
    Infix(Symbol, Operator),
    Postfix(Symbol),
    Punctuation(&'static str),
    EndHighlight,
}

impl<'t> Task<'t> {
    fn at(term: &'t Term, priority: u32) -> Task<'t> {
        if priority < ARGUMENT_PRIORITY {
            Task::Operand(term, priority)
        } else {
            Task::Argument(term, priority)
        }
    }
}

#[derive(Default)]
struct Output {
    text: String,
    /// The last character of the last token, which highlighting does not change.
    last: Option<char>,
    after_prefix_operator: bool,
}

impl Output {
    /// Appends a token, with a space before it where it would otherwise join the one before.
    fn token(&mut self, token: &str) {
        let Some(first) = token.chars().next() else { return };
        if self.would_join(first) {
            self.text.push(' ');
        }
        self.text.push_str(token);
        self.last = token.chars().next_back();
        self.after_prefix_operator = false;
    }

    fn would_join(&self, first: char) -> bool {
        self.last.is_some_and(|last| {
            continues_name(last) && continues_name(first)
                || is_symbolic(last) && is_symbolic(first)
                || first == '\'' && (last == '\'' || last.is_ascii_digit())
                || self.after_prefix_operator && first == '('
                || self.after_prefix_operator && last == '-' && first.is_ascii_digit()
        })
    }
}

impl<'w> Writer<'w> {
    pub fn new(dialect: &'w Dialect, style: Style, name_variable: &'w dyn Fn(u32) -> String) -> Writer<'w> {
        Writer { operators: &dialect.operators, style, name_variable, interrupt: None }
    }

    /// The text of `term` for a message, ending in an ellipsis if it is long.
    pub fn show(&self, term: &Term) -> String {
        let mut text = self.write_within(term, 0).unwrap_or_else(|TooLong(start)| start);
        if let Some((end, _)) = text.char_indices().nth(MOST_SHOWN_CHARACTERS) {
            text.replace_range(end.., "…");
        }
        text
    }

    /// The whole text of `term`, or its beginning if that is too long to hold.
    pub fn whole_if_possible(&self, term: &Term) -> String {
        self.write(term).unwrap_or_else(|_| self.show(term))
    }

    pub fn write(&self, term: &Term) -> Result<String, TooLong> {
        if term.size() > MOST_BYTES / 2 {
            Err(TooLong(String::new()))
        } else {
            self.write_within(term, MOST_BYTES)
        }
    }

    fn write_within(&self, term: &Term, most_bytes: usize) -> Result<String, TooLong> {
        let (mut out, mut checked) = (Output::default(), 0);
        let mut todo = vec![Task::at(term, self.style.priority)];
        while let Some(task) = todo.pop() {
            if out.text.len() > checked + BYTES_BETWEEN_CHECKS {
                checked = out.text.len();
                if checked > most_bytes || self.interrupt.is_some_and(|is_interrupted| is_interrupted()) {
                    return Err(TooLong(out.text));
                }
            }
            self.perform(task, &mut out, &mut todo);
        }
        Ok(out.text)
    }

    fn perform<'t>(&self, task: Task<'t>, out: &mut Output, todo: &mut Vec<Task<'t>>) {
        let comma = if self.style.spaced { ", " } else { "," };
        match task {
            Task::Operand(Term::Atom(name), _) if self.operators.is_operator(*name) => {
                out.token("(");
                self.atom(*name, out);
                out.token(")");
            }
            Task::Operand(term, priority) | Task::Argument(term, priority) => {
                self.term(term, priority, out, todo)
            }
            Task::Arguments([]) => out.token(")"),
            Task::Arguments([next, rest @ ..]) => {
                out.token(comma);
                todo.extend([Task::Arguments(rest), Task::Argument(next, ARGUMENT_PRIORITY)]);
            }
            Task::ListTail(tail) => match tail.parts() {
                Some((Symbol::NIL, [])) => out.token("]"),
                Some((Symbol::CONS, [item, rest])) => {
                    out.token(comma);
                    todo.extend([Task::ListTail(rest), Task::Argument(item, ARGUMENT_PRIORITY)]);
                }
                Some((Symbol::NEW_PART, [new])) => {
                    out.text.push_str(self.style.highlight.0);
                    todo.extend([Task::EndHighlight, Task::ListTail(new)]);
                }
                _ => {
                    out.token("|");
                    todo.extend([Task::Punctuation("]"), Task::Argument(tail, ARGUMENT_PRIORITY)]);
                }
            },
            Task::Infix(Symbol::COMMA, _) => out.token(comma),
            Task::Infix(name, _) if self.style.like_write && name != Symbol::BAR => {
                // An operator that needs a space before it gets one after it too.
                let start = out.text.len();
                self.atom(name, out);
                if out.text[start..].starts_with(' ') {
                    out.token(" ");
                }
            }
            Task::Infix(name, operator) => {
                let wordy =
                    name != Symbol::BAR && name != Symbol::OR && !name.name().starts_with(is_symbolic);
                let gap = if wordy || self.style.spaced && operator.priority >= 700 { " " } else { "" };
                out.token(gap);
                if name == Symbol::BAR {
                    out.token("|")
                } else {
                    self.atom(name, out)
                }
                out.token(gap);
            }
            Task::Postfix(name) => self.atom(name, out),
            Task::Punctuation(text) => out.token(text),
            Task::EndHighlight => out.text.push_str(self.style.highlight.1),
        }
    }

    fn term<'t>(&self, term: &'t Term, priority: u32, out: &mut Output, todo: &mut Vec<Task<'t>>) {
        let compound = match term {
            Term::Var(variable) => return out.token(&(self.name_variable)(*variable)),
            Term::Atom(name) => return self.atom(*name, out),
            Term::Int(value) => return out.token(&value.to_string()),
            Term::Big(value) => return out.token(&value.to_string()),
            Term::Float(value) => return out.token(&float_text(*value)),
            Term::Text(text) if self.style.quoted => return out.token(&quote(text.name(), '"')),
            Term::Text(text) => return out.token(text.name()),
            Term::Compound(compound) => compound,
        };
        match (compound.name, &compound.args[..]) {
            (Symbol::NEW_PART, [new]) => {
                out.text.push_str(self.style.highlight.0);
                todo.extend([Task::EndHighlight, Task::at(new, priority)]);
            }
            (Symbol::ELLIPSIS, [Term::Atom(start), Term::Atom(end)]) => {
                out.token(&format!("{}…{}", start.name(), end.name()))
            }
            (Symbol::ELLIPSIS, [Term::Atom(name), Term::Int(times), inside]) => {
                out.token(&format!("{}^{times}(", quote_atom(name.name())));
                todo.extend([Task::Punctuation(")"), Task::Argument(inside, ARGUMENT_PRIORITY)]);
            }
            (Symbol::CONS, [item, rest]) => {
                out.token("[");
                todo.extend([Task::ListTail(rest), Task::Argument(item, ARGUMENT_PRIORITY)]);
            }
            (Symbol::CURLY, [inside]) if !self.style.ignore_operators => {
                out.token(if self.style.like_write && out.after_prefix_operator { " {" } else { "{" });
                todo.extend([Task::Punctuation("}"), Task::Argument(inside, 1200)]);
            }
            (Symbol::NUMBERED_VAR, [Term::Int(number @ 0..)]) if self.style.numbered_variables => {
                out.token(&variable_letter(*number as usize));
            }
            (Symbol::NUMBERED_VAR, [Term::Atom(name)])
                if self.style.numbered_variables && is_variable_name(name.name()) =>
            {
                out.token(name.name());
            }
            (name, args) => {
                if self.style.ignore_operators || !self.operation(name, args, priority, out, todo) {
                    self.atom(name, out);
                    out.token("(");
                    todo.extend([Task::Arguments(&args[1..]), Task::Argument(&args[0], ARGUMENT_PRIORITY)]);
                }
            }
        }
    }

    /// Writes `name(args)` in operator notation if it has one.
    fn operation<'t>(
        &self,
        name: Symbol,
        args: &'t [Term],
        priority: u32,
        out: &mut Output,
        todo: &mut Vec<Task<'t>>,
    ) -> bool {
        let uses = self.operators.uses(name);
        let prefix =
            uses.prefix.filter(|prefix| args.len() == 1 && self.suits_prefix(name, *prefix, &args[0]));
        // Before an operand, a name that is also infix would not read back as postfix.
        let postfix = uses.postfix.filter(|_| args.len() == 1 && uses.infix.is_none());
        let Some(operator) = prefix.or(postfix).or(uses.infix.filter(|_| args.len() == 2)) else {
            return false;
        };
        if operator.priority > priority {
            out.token("(");
            todo.push(Task::Punctuation(")"));
        }
        let left = Task::Operand(&args[0], operator.left);
        if let [_, right] = args {
            let right = Task::Operand(right, self.right_priority(right, operator));
            todo.extend([right, Task::Infix(name, operator), left]);
        } else if prefix.is_some() {
            self.atom(name, out);
            if name.name().starts_with(is_symbolic) {
                out.after_prefix_operator = true;
            } else {
                out.token(" ");
            }
            todo.push(Task::Operand(&args[0], self.right_priority(&args[0], operator)));
        } else {
            todo.extend([Task::Postfix(name), left]);
        }
        true
    }

    /// Where a left- and a right-associative operator share a priority, only brackets are unambiguous.
    fn right_priority(&self, operand: &Term, outer: Operator) -> u32 {
        let leans_left = |inner: Operator| inner.priority == outer.priority && inner.left == inner.priority;
        let uses = operand.functor().map(|functor| self.operators.uses(functor.name)).unwrap_or_default();
        if uses.infix.into_iter().chain(uses.postfix).any(leans_left) {
            outer.priority - 1
        } else {
            outer.right
        }
    }

    /// `-(1)`, `-(a+b)` and `table(-a)` are clearer, or only right, with brackets.
    fn suits_prefix(&self, name: Symbol, prefix: Operator, operand: &Term) -> bool {
        let infix = |term: &Term| {
            term.functor().filter(|f| f.arity == 2).and_then(|f| self.operators.uses(f.name).infix)
        };
        let is_clearer =
            operand.is_number() || infix(operand).is_some_and(|inner| inner.priority > prefix.right);
        if is_clearer && !self.style.like_write {
            return false;
        }
        if name.name().starts_with(is_symbolic) {
            return true;
        }
        let mut leftmost = operand;
        while let Some(first) = leftmost.args().first().filter(|_| self.has_left_operand(leftmost)) {
            leftmost = first;
        }
        leftmost.functor().is_none_or(|first| self.operators.uses(first.name).infix.is_none())
    }

    fn has_left_operand(&self, term: &Term) -> bool {
        let uses = term.functor().map(|functor| self.operators.uses(functor.name)).unwrap_or_default();
        match term.args().len() {
            1 => uses.postfix.is_some(),
            2 => uses.infix.is_some(),
            _ => false,
        }
    }

    fn atom(&self, name: Symbol, out: &mut Output) {
        if self.style.quoted && needs_quotes(name.name()) {
            out.token(&quote(name.name(), '\''));
        } else {
            out.token(name.name());
        }
    }
}
