//! The built-ins written in Rust. Each is deterministic, and has no effect until it has all that it
//! needs, so it can simply run again after a demand.

mod context;
mod evaluate;
mod format;
mod terms;
mod text;

use super::code::Outcomes;
use super::store::{Blob, Cell, tag};
use crate::program::Builtin;
use crate::term::Symbol;
pub use context::{Attempt, Context, Interrupt};

impl Context<'_> {
    /// `args` are dereferenced.
    pub fn builtin(&mut self, builtin: Builtin, args: &[Cell]) -> Attempt<bool> {
        use Builtin as B;
        let (result, value) = match builtin {
            B::Var
            | B::Nonvar
            | B::Atom
            | B::Number
            | B::Integer
            | B::Float
            | B::String
            | B::Atomic
            | B::Compound
            | B::Callable => {
                return Ok(self.has_type(builtin, self.inspect(args[0])?));
            }
            B::Less | B::Greater | B::AtMost | B::AtLeast | B::Equal | B::Unequal => {
                return Ok(Outcomes::of(builtin).accept(self.compare_values(args[0], args[1])?));
            }
            B::Identical | B::Distinct | B::Before | B::After | B::NotAfter | B::NotBefore => {
                return Ok(Outcomes::of(builtin).accept(Some(self.compare_terms(args[0], args[1])?)));
            }
            B::Unify => (args[0], args[1]),
            B::Is => (args[0], self.evaluate_to_cell(args[1])?),
            B::Compare => {
                let names = [Symbol::LESS, Symbol::UNIFY, Symbol::GREATER];
                (args[0], Cell::atom(names[(self.compare_terms(args[1], args[2])? as i8 + 1) as usize]))
            }
            B::SameCell => return Ok(args[0].is_same(args[1])),
            B::Cyclic => return Ok(self.heap.is_cyclic(args)),
            B::Functor => return self.functor(args[0], args[1], args[2]),
            B::Arg => return self.arg(args[0], args[1], args[2]),
            B::Univ => self.univ(args[0], args[1])?,
            B::CopyTerm => (args[1], self.force_all(args[0]).map(|()| self.copy(args[0]))?),
            B::CopyNow => (args[1], self.copy(args[0])),
            B::TermVariables => {
                (args[1], self.force_all(args[0]).map(|()| self.variable_list(args[0], false))?)
            }
            B::Variables => (args[1], self.variable_list(args[0], false)),
            B::LazyVariables => (args[1], self.variable_list(args[0], true)),
            B::Sort => (args[3], self.sort(args[0], args[1], args[2])?),
            B::SkipList => {
                let (length, tail) = self.skip_list(args[0])?;
                return Ok(self.unify(args[1], Cell::index(length)) && self.unify(args[2], tail));
            }
            B::Phrase => (args[3], self.phrase_goal(args[0], args[1], args[2])?),
            B::AtomLength => (args[1], Cell::index(self.atomic_text(args[0])?.chars().count())),
            B::CharCode => self.char_code(args[0], args[1])?,
            B::Convert => return self.convert([args[0], args[2]], args[1], args[3]),
            B::Join => (args[3], self.join(args[0], args[1], args[2])?),
            B::Slice => return self.slice(args),
            B::Split => (args[2], self.split(args[0], args[1])?),
            B::SplitString => (args[3], self.split_string(args[0], args[1], args[2])?),
            B::CharClass => return self.char_class(args[0], args[1]),
            B::TermToText => self.term_text(args[0], args[1])?,
            B::Write => return self.write_term(args[0], args[1]).map(|()| true),
            B::Format => return self.format(args[0], args[1], args[2], args[3]),
            B::Throw => return Err(Interrupt::Throw(self.require(args[0])?)),
            B::Halt => return Err(Interrupt::Halt(self.small_integer(args[0])? as i32)),
            B::CutBarrier => (args[0], Cell::index(self.cut_barrier())),
            B::CutTo => {
                self.cut_to(args[0].payload());
                return Ok(true);
            }
        };
        Ok(self.unify(result, value))
    }

    fn has_type(&self, test: Builtin, term: Cell) -> bool {
        let is_float = term.tag() == tag::BOXED && self.heap.blob(term).0 == Blob::Float;
        match test {
            Builtin::Var => term.is_ref(),
            Builtin::Nonvar => !term.is_ref(),
            Builtin::Atom => term.tag() == tag::ATOM,
            Builtin::Number => term.is_number(),
            Builtin::Integer => term.is_number() && !is_float,
            Builtin::Float => is_float,
            Builtin::String => term.tag() == tag::TEXT,
            Builtin::Atomic => !term.is_ref() && !term.is_compound(),
            Builtin::Compound => term.is_compound(),
            _ => term.is_compound() || term.tag() == tag::ATOM,
        }
    }

    fn small_integer(&mut self, term: Cell) -> Attempt<i64> {
        match self.require(term)? {
            term if term.is_int() => Ok(term.int()),
            term if self.has_type(Builtin::Integer, term) => {
                Err(self.error("representation_error", &["max_integer"], None))
            }
            term => Err(self.type_error("integer", term)),
        }
    }

    fn atom_name(&mut self, term: Cell) -> Attempt<&'static str> {
        match self.require(term)? {
            term if term.tag() == tag::ATOM => Ok(term.symbol().name()),
            term => Err(self.type_error("atom", term)),
        }
    }
}
