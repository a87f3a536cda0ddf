//! `write_term/2` and the other plain output.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Attempt, Context, Interrupt, unsupported};
use crate::engine::store::number::Number;
use crate::engine::store::{Cell, FIRST_CYCLE_NAME, Heap, tag};
use crate::syntax::{Style, Writer, is_symbolic, is_variable_name, quote, quote_atom, variable_letter};
use crate::term::{Functor, Symbol, Term};

/// A term with more nodes is too large to write, so its variables need no names.
const MOST_NODES: usize = 1 << 27;
const MOST_SPARED_NODES: usize = 1 << 14;
const NUMBERED_VARIABLE: Cell = Cell::header(Functor::new(Symbol::NUMBERED_VAR, 1));

/// Stands for the rest of an endless stream. It does not read back as a term.
const CUT_SHORT: &str = "<and so on>";

pub(super) type Names = FxHashMap<u32, String>;

pub(super) struct WriteOptions {
    style: Style,
    /// 0 is no limit.
    max_depth: i64,
    /// Names the variables `A`, `B` and so on, and `_` if they occur once.
    lettered: bool,
    variable_names: Vec<(Cell, &'static str)>,
    full_stop: bool,
    newline: bool,
}

impl WriteOptions {
    const PLAIN: Style = Style { quoted: false, like_write: true, ..Style::COMPACT };
    pub const WRITE: WriteOptions = Self::of(Style { numbered_variables: true, ..Self::PLAIN }, false);
    pub const WRITEQ: WriteOptions =
        Self::of(Style { quoted: true, numbered_variables: true, ..Self::PLAIN }, false);
    pub const QUOTED: WriteOptions = Self::of(Style { quoted: true, ..Self::PLAIN }, false);
    pub const CANONICAL: WriteOptions =
        Self::of(Style { quoted: true, ignore_operators: true, ..Self::PLAIN }, true);

    const fn of(style: Style, lettered: bool) -> WriteOptions {
        WriteOptions {
            style,
            max_depth: 0,
            lettered,
            variable_names: Vec::new(),
            full_stop: false,
            newline: false,
        }
    }
}

/// `A`, `B` and so on from left to right, and `_` for a variable that occurs once.
pub(super) fn letters(term: &Term) -> Attempt<Names> {
    if term.size() > MOST_NODES {
        return Err(too_large());
    }
    let mut is_repeated = FxHashMap::default();
    for variable in term.variables() {
        is_repeated.entry(variable).and_modify(|repeated| *repeated = true).or_insert(false);
    }
    let (mut names, mut next) = (Names::default(), (0..).map(variable_letter));
    for variable in term.variables() {
        names
            .entry(variable)
            .or_insert_with(|| is_repeated[&variable].then(|| next.next()).flatten().unwrap_or("_".into()));
    }
    Ok(names)
}

/// A term that held fleeting text would make it last for ever, so a variable that is named so stands in.
fn stand_in(heap: &Heap, leaf: Cell, is_quoted: bool, names: &mut Names) -> Term {
    // An atom that has become a symbol may be an operator.
    let Some(text) = heap.fleeting(leaf).filter(|text| leaf.tag() == tag::TEXT || !text.is_kept()) else {
        return heap.plain_term(leaf);
    };
    let name = match (is_quoted, leaf.tag()) {
        (false, _) => text.text().to_owned(),
        (true, tag::ATOM) => quote_atom(text.text()),
        (true, _) => quote(text.text(), '"'),
    };
    let variable = FIRST_CYCLE_NAME + names.len() as u32;
    names.insert(variable, name);
    Term::Var(variable)
}

pub(super) fn add_full_stop(text: &mut String) {
    text.push_str(if text.ends_with(is_symbolic) { " ." } else { "." });
}

fn too_large() -> Interrupt {
    Interrupt::Limit("the term is too large to write".into())
}

impl Context<'_> {
    pub(super) fn write_term(&mut self, term: Cell, options: Cell) -> Attempt<()> {
        let options = self.write_options(options)?;
        let text = self.written(term, &options)?;
        self.emit(&self.current_output(), &text)
    }

    pub(super) fn put_char(&mut self, stream: Option<Cell>, character: Cell) -> Attempt<()> {
        let (stream, character) = (self.destination(stream)?, self.character(character)?);
        self.emit(&stream, character.encode_utf8(&mut [0; 4]))
    }

    pub(super) fn tab(&mut self, expression: Cell) -> Attempt<()> {
        let count = match self.evaluate(expression)? {
            Number::Int(count) => count.max(0) as usize,
            Number::Big(_) => return Err(self.error("evaluation_error", &["int_overflow"], None)),
            Number::Float(_) => return Err(self.type_error("integer_expression", expression)),
        };
        self.afford(count.saturating_mul(2))?;
        self.emit(&self.current_output(), &" ".repeat(count))
    }

    pub(super) fn write_options(&mut self, list: Cell) -> Attempt<WriteOptions> {
        let mut options = WriteOptions::of(WriteOptions::PLAIN, false);
        for option in self.list_items(list)? {
            let (name, value) = self.option(option)?;
            match name {
                "quoted" => options.style.quoted = self.boolean(value)?,
                "ignore_ops" => options.style.ignore_operators = self.boolean(value)?,
                "numbervars" => options.style.numbered_variables = self.boolean(value)?,
                "fullstop" => options.full_stop = self.boolean(value)?,
                "nl" => options.newline = self.boolean(value)?,
                "max_depth" => options.max_depth = self.small_integer(value)?,
                "variable_names" => options.variable_names = self.variable_names(value)?,
                "priority" => match self.small_integer(value)? {
                    priority @ 0..=1200 => options.style.priority = priority as u32,
                    _ => return Err(self.domain_error("operator_priority", value)),
                },
                "spacing" => match self.atom_name(value)? {
                    spacing @ ("standard" | "next_argument") => options.style.spaced = spacing != "standard",
                    _ => return Err(self.domain_error("spacing", value)),
                },
                "portray" | "portrayed" if self.boolean(value)? => {
                    self.refuse_portray()?;
                    options.style.numbered_variables = true;
                }
                "attributes" if self.atom_name(value)? == "ignore" => {}
                "module" if self.atom_name(value)? == "user" => {}
                "dotlists" | "no_lists" | "brace_terms" | "partial" | "portray" | "portrayed"
                | "quote_non_ascii"
                    if !self.boolean(value)? => {}
                "cycles" | "character_escapes" if self.boolean(value)? => {}
                "dotlists" | "no_lists" | "brace_terms" | "partial" | "quote_non_ascii" | "cycles"
                | "character_escapes" | "attributes" | "module" | "portray_goal" | "blobs"
                | "back_quotes" => {
                    let option = self.written(option, &WriteOptions::WRITEQ)?;
                    return Err(unsupported(&format!("the option {option}")));
                }
                _ => return Err(self.domain_error("write_option", option)),
            }
        }
        Ok(options)
    }

    /// For what SWI-Prolog would let the program's own `portray/1` write.
    pub(super) fn refuse_portray(&self) -> Attempt<()> {
        let hook = Functor::named("portray", 1);
        let has_clauses =
            self.code.named(hook).is_some_and(|id| !self.code.procedure(id).predicate.clauses.is_empty());
        let is_asserted = self.effects.world.as_ref().is_some_and(|world| world.database.has_changed(hook));
        if has_clauses || is_asserted { Err(unsupported("the hook portray/1")) } else { Ok(()) }
    }

    /// The name and value of `name(Value)`, of `name = Value`, or of a flag that is just named.
    pub(super) fn option(&mut self, option: Cell) -> Attempt<(&'static str, Cell)> {
        let option = self.require(option)?;
        let first = self.heap.arguments(option).start;
        match self.heap.functor(option).map(Functor::spelling) {
            Some((name, 1)) => Ok((name, self.heap.load(first))),
            Some(("=", 2)) => Ok((self.atom_name(self.heap.load(first))?, self.heap.load(first + 1))),
            Some((name @ ("quoted" | "ignore_ops" | "numbervars" | "fullstop" | "nl"), 0)) => {
                Ok((name, Cell::atom(Symbol::TRUE)))
            }
            _ => Err(self.type_error("option", option)),
        }
    }

    fn boolean(&mut self, term: Cell) -> Attempt<bool> {
        let term = self.require(term)?;
        match (term.tag() == tag::ATOM).then(|| term.symbol().name()) {
            Some("true" | "on") => Ok(true),
            Some("false" | "off") => Ok(false),
            _ => Err(self.type_error("bool", term)),
        }
    }

    fn variable_names(&mut self, list: Cell) -> Attempt<Vec<(Cell, &'static str)>> {
        let mut names = Vec::new();
        for equation in self.list_items(list)? {
            let (name, variable) = self.option(equation)?;
            if !is_variable_name(name) {
                return Err(self.error("domain_error", &["variable_name", name], None));
            }
            names.push((variable, name));
        }
        Ok(names)
    }

    pub(super) fn written(&mut self, term: Cell, options: &WriteOptions) -> Attempt<String> {
        let (mut names, rests) = (Names::default(), self.variable_list(term, true));
        let term = if options.max_depth != 0 {
            self.top_of(term, options.max_depth, |heap, leaf| heap.plain_term(leaf))?
        } else if !options.lettered && self.has_text_to_spare(term) {
            self.top_of(term, i64::MAX, |heap, leaf| stand_in(heap, leaf, options.style.quoted, &mut names))?
        } else {
            self.heap.plain_term(term)
        };
        if options.lettered {
            names = letters(&term)?;
        }
        for &(variable, name) in options.variable_names.iter().rev() {
            if let Term::Var(number) = self.heap.plain_term(variable) {
                names.insert(number, name.into());
            }
        }
        for rest in self.heap.links(rests) {
            names.insert(self.heap.variable_number(self.heap.deref(rest).payload()), CUT_SHORT.into());
        }
        let mut text = self.written_with(&term, options.style, &names)?;
        self.heap.history.walked += text.len() as u64;
        if options.full_stop {
            add_full_stop(&mut text);
        }
        text.extend(if options.newline { Some('\n') } else { options.full_stop.then_some(' ') });
        Ok(text)
    }

    pub(super) fn written_with(&self, term: &Term, style: Style, names: &Names) -> Attempt<String> {
        let name_variable =
            &|variable| names.get(&variable).cloned().unwrap_or_else(|| self.heap.names.name(variable));
        Writer::new(self.dialect(), style, name_variable).write(term).map_err(|_| too_large())
    }

    /// Whether `root` holds fleeting text, and is small enough to be written with stand-ins for that.
    fn has_text_to_spare(&self, root: Cell) -> bool {
        let mut todo: SmallVec<[Cell; 8]> =
            self.heap.has_fleeting_texts().then_some(root).into_iter().collect();
        let (mut nodes, mut has_text) = (0, false);
        while let Some(term) = todo.pop().map(|term| self.heap.deref(term)) {
            nodes += self.heap.arguments(term).len();
            // The writer looks at the name in `'$VAR'(Name)`.
            if nodes > MOST_SPARED_NODES || term.is_struct() && self.heap[term.payload()] == NUMBERED_VARIABLE
            {
                return false;
            }
            has_text |= self.heap.fleeting(term).is_some();
            todo.extend(self.heap.arguments(term).map(|address| self.heap.load(address)));
        }
        has_text
    }

    /// `root` down to `max_depth`, with `...` for the rest. Each element of a list is one deeper.
    fn top_of(
        &mut self,
        root: Cell,
        max_depth: i64,
        mut leaf: impl FnMut(&Heap, Cell) -> Term,
    ) -> Attempt<Term> {
        enum Task {
            Visit(Cell, i64),
            Build(Functor),
        }
        let (mut todo, mut done, mut nodes) =
            (vec![Task::Visit(self.heap.deref(root), 1)], Vec::new(), 0_usize);
        while let Some(task) = todo.pop() {
            match task {
                Task::Build(functor) => {
                    let term = Term::apply(functor.name, done.drain(done.len() - functor.arity as usize..));
                    done.push(term);
                }
                Task::Visit(_, depth) if depth > max_depth => done.push(Term::atom("...")),
                Task::Visit(term, _) if !term.is_compound() => done.push(leaf(self.heap, term)),
                Task::Visit(term, depth) => {
                    todo.extend(self.heap.functor(term).map(Task::Build));
                    for address in self.heap.arguments(term).rev() {
                        let part = self.heap.value_at(address);
                        let is_tail = term.is_list() && address > term.payload();
                        let depth = match is_tail {
                            true if part == Cell::NIL => depth,
                            true if depth + 1 >= max_depth => max_depth + 1,
                            _ => depth + 1,
                        };
                        todo.push(Task::Visit(part, depth));
                    }
                    nodes += 1;
                    // A cyclic or shared term can unfold to any size.
                    if nodes.is_power_of_two() {
                        self.afford(nodes * 256)?;
                    }
                }
            }
        }
        Ok(done.pop().unwrap_or(Term::NIL))
    }
}
