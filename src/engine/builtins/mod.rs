//! The built-ins written in Rust. Each is deterministic, and has no effect until it has all that it
//! needs, so it can simply run again after a demand.

mod arguments;
mod atoms;
mod attribute;
mod call;
mod characters;
mod choices;
mod context;
mod convert;
mod database;
mod date;
mod dialect;
mod evaluate;
mod format;
mod goals;
mod input;
mod lists;
mod must_be;
mod numerals;
mod portray;
mod regex;
mod sort;
mod system;
mod table;
mod terms;
mod text;
mod write;

use super::code::Outcomes;
use super::store::{Blob, Cell, tag};
use crate::program::Builtin;
pub use call::{Arguments, Callee};
use context::unsupported;
pub use context::{Attempt, Context, Interrupt};
use text::{Accepts, Form};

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
            | B::Callable => return Ok(self.has_type(builtin, self.inspect(args[0])?)),
            B::Less | B::Greater | B::AtMost | B::AtLeast | B::Equal | B::Unequal => {
                return Ok(Outcomes::of(builtin).accept(self.compare_values(args[0], args[1])?));
            }
            B::Identical | B::Distinct | B::Before | B::After | B::NotAfter | B::NotBefore => {
                return Ok(Outcomes::of(builtin).accept(Some(self.compare_terms(args[0], args[1])?)));
            }
            B::Cleanup(_)
            | B::Cofact(_)
            | B::Search(_)
            | B::Generator(_)
            | B::Doubts
            | B::AssertionFailed
            | B::HasNoEnd
            | B::RefuseEndless
            | B::RefuseAgreeing => {
                unreachable!("the machine runs {builtin:?} itself")
            }
            B::Unify => (args[0], args[1]),
            B::Is => (args[0], self.evaluate_to_cell(args[1])?),
            B::Compare => self.order_of(args[0], args[1], args[2])?,
            B::Variant => {
                self.force_all(args[0]).and_then(|()| self.force_all(args[1]))?;
                return Ok(self.heap.is_variant(args[0], args[1]));
            }
            B::UnifyWithOccursCheck => return Ok(self.unify_with_occurs_check(args[0], args[1])),
            B::Succ => return self.succ(args[0], args[1]),
            B::Plus => self.plus(args[0], args[1], args[2])?,
            B::MustBe => return self.must_be(args[0], args[1]).map(|()| true),
            B::SameCell => return Ok(args[0].is_same(args[1])),
            B::Cyclic => return Ok(self.heap.is_cyclic(args)),
            B::Functor => return self.functor(args[0], args[1], args[2]),
            B::Arg => return self.arg(args[0], args[1], args[2]),
            B::Univ => self.univ(args[0], args[1])?,
            B::CopyTerm => (args[1], self.force_all(args[0]).map(|()| self.copy(args[0]))?),
            B::CompoundNameArity => return self.compound_name_arity(args[0], args[1], args[2]),
            B::CompoundNameArguments => self.compound_name_arguments(args[0], args[1], args[2])?,
            B::NumberVariables => self.number_variables(args[0], args[1], args[2])?,
            B::TermVariables => {
                (args[1], self.force_all(args[0]).map(|()| self.variable_list(args[0], false))?)
            }
            B::Variables => (args[1], self.variable_list(args[0], false)),
            B::LazyVariables => (args[1], self.variable_list(args[0], true)),
            B::Sort => (args[3], self.sort(args[0], args[1], args[2])?),
            B::Keysort => (args[1], self.keysort(args[0])?),
            B::ShareKeyVariables => return self.share_key_variables(args[0]).map(|()| true),
            B::List => {
                return self.list_start(args[0]).and_then(|()| self.finite_list(args[0])).map(|()| true);
            }
            B::FitLength => return self.fit_length(args[0], args[1], args[2], args[3]),
            B::ListEnd => return self.list_end(args[0]).map(|()| true),
            B::Finite => return self.finite_list(args[0]).map(|()| true),
            B::FiniteNest => return self.finite_nest(args[0], args[1]).map(|()| true),
            B::SkipCells => {
                let (left, rest) = self.skip_cells(args[0], args[1])?;
                return Ok(self.unify(args[2], Cell::index(left)) && self.unify(args[3], rest));
            }
            B::SkipList => {
                let (length, tail) = self.skip_list(args[0])?;
                return Ok(self.unify(args[1], Cell::index(length)) && self.unify(args[2], tail));
            }
            B::Phrase => (args[3], self.phrase_goal(args[0], args[1], args[2])?),
            B::Lambda => return self.lambda_goal(args[0], args[1], args[2]),
            B::CopyLambda => (args[1], self.copy_lambda(args[0])),
            B::AtomLength => self.text_length(args[0], Accepts::AtomicOrList, args[1])?,
            B::StringLength => self.text_length(args[0], Accepts::Anything, args[1])?,
            B::CharCode => self.char_code(args[0], args[1])?,
            B::AtomChars => return self.convert(args, convert::ATOM, convert::CHARS),
            B::AtomCodes => return self.convert(args, convert::ATOM, convert::CODES),
            B::StringChars => return self.convert(args, convert::TEXT, convert::CHARS),
            B::StringCodes => return self.convert(args, convert::TEXT, convert::CODES),
            B::Name => return self.convert(args, convert::NAME, convert::CODES),
            B::AtomString => return self.convert(args, convert::LOOSE_ATOM, convert::LOOSE_STRING),
            B::StringToAtom => return self.convert(args, convert::LOOSE_STRING, convert::LOOSE_ATOM),
            B::TextToString => return self.text_to_string(args[0], args[1]),
            B::NumberChars => return self.number_text(args[0], args[1], Form::Chars),
            B::NumberCodes => return self.number_text(args[0], args[1], Form::Codes),
            B::NumberString => return self.number_text(args[0], args[1], Form::String),
            B::AtomNumber => return self.atom_number(args[0], args[1]),
            B::UpcaseAtom => return self.recase(args, characters::upper_case, Form::Atom),
            B::DowncaseAtom => return self.recase(args, characters::lower_case, Form::Atom),
            B::StringUpper => return self.recase(args, characters::upper_case, Form::String),
            B::StringLower => return self.recase(args, characters::lower_case, Form::String),
            B::TermToAtom => self.term_text(args[0], args[1], Form::Atom)?,
            B::TermString => self.term_text(args[0], args[1], Form::String)?,
            B::Concat => return self.concat(Form::named(args[0]), args[1], args[2], args[3]),
            B::Join => self.atomic_list_concat(args[0], None, args[1])?,
            B::JoinWith => self.atomic_list_concat(args[0], Some(args[1]), args[2])?,
            B::SubSize => (args[5], self.sub_size(Form::named(args[0]), args[1], &args[2..5])?),
            B::Occurrences => {
                (args[5], self.occurrences(Form::named(args[0]), args[1], args[2], args[3], args[4])?)
            }
            B::Slice => (args[4], self.slice(Form::named(args[0]), args[1], args[2], args[3])?),
            B::SplitString => self.split_string(args[0], args[1], args[2], args[3])?,
            B::CharType => return self.char_type(Form::named(args[0]), args[1], args[2]),
            B::CharTypes => (args[4], self.char_types(Form::named(args[0]), args[1], args[2], args[3])?),
            B::Write => return self.write_term(args[0], args[1]).map(|()| true),
            B::PortrayClause => return self.portray_clause(None, args[0]).map(|()| true),
            B::PutChar => return self.put_char(None, args[0]).map(|()| true),
            B::Tab => return self.tab(args[0]).map(|()| true),
            B::Stream => return self.output_stream(args[0]).map(|_| true),
            B::Format => return self.format(None, args[0], args[1]),
            B::FormatTo => return self.format(Some(args[0]), args[1], args[2]),
            B::Throw => return Err(Interrupt::Throw(self.ball(args[0])?)),
            B::Halt => return Err(Interrupt::Halt(self.small_integer(args[0])? as i32)),
            B::IsOpen => return Ok(self.is_any_open(args[0])),
            B::AreUnfinished => {
                let is_unfinished = |list| self.heap.open_end(list, usize::MAX).is_some();
                return Ok(self.heap.links(args[0]).all(is_unfinished));
            }
            B::HasRun => return Ok(!self.inspect(args[0])?.is_ref()),
            B::VariantHash => (args[1], self.variant_hash(args[0])?),
            B::AtomToTerm => return self.atom_to_term(args[0], args[1], args[2]),
            B::Operators => (args[0], self.operators()),
            B::RegexPieces => (args[3], self.regex_pieces(args[0], args[1], args[2])?),
            B::ChoiceCount => (args[0], Cell::index(self.choices.height())),
            B::DropChoice => return self.drop_choice(args[0]).map(|()| true),
            B::Unsupported => return Err(unsupported(self.atom_name(args[0])?)),
            B::Attribute(builtin) => return self.attribute(builtin, args),
            B::Database(builtin) => return self.database(builtin, args),
            B::Date(builtin) => return self.date(builtin, args),
            B::Input(builtin) => return self.input(builtin, args),
            B::System(builtin) => return self.system(builtin, args),
            B::Table(builtin) => return self.table(builtin, args),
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
}
