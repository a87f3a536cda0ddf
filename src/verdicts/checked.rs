//! A linked program with the checker's findings, and its code for the engine.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use serde::Serialize;

use super::Overview;
use crate::analysis::{link, recursions};
use crate::check::{Analysis, Finding, Projection, letter};
use crate::engine::{Advice, Code, Variant, changes_terms, compile};
use crate::program::{Kind, Pack, Predicate, Program};
use crate::syntax::{Dialect, Style, Writer};
use crate::term::{Symbol, Term};

/// Each is a copy of the whole code.
const MOST_WIDENED: usize = 4;

/// The code with the packs that some query has needed.
struct Widened {
    packs: Vec<&'static Pack>,
    variant: Variant,
    code: Code,
}

/// Predicates are numbered as the checker numbers them: the user's, from 0.
pub struct Checked {
    pub program: Arc<Program>,
    pub analysis: Analysis,
    /// Each variant is compiled when a query first needs it.
    code: [OnceLock<Code>; 32],
    was_compiled: AtomicBool,
    /// The latest is last.
    widened: Mutex<Vec<Widened>>,
    pub(super) overviews: OnceLock<Vec<Overview>>,
}

/// Whether every rewriting tree is finite.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Observable {
    /// There is a verified termination proof.
    Yes,
    /// There is neither a proof nor a witness.
    Unknown,
    /// There is a verified witness: an atom whose rewriting tree is infinite.
    No,
}

/// The paper's verdict on one predicate or on several together.
#[derive(Clone, Copy)]
pub struct Productivity {
    pub guarded: Option<bool>,
    pub observable: Observable,
    pub live: Option<bool>,
}

impl Productivity {
    pub fn productive(self) -> Option<bool> {
        match (self.observable, self.live) {
            (Observable::No, _) | (_, Some(false)) => Some(false),
            (Observable::Yes, live) => live,
            (Observable::Unknown, _) => None,
        }
    }

    /// Guarded and observable hold if they hold of both, and live if it holds of either.
    fn together(self, other: Productivity) -> Productivity {
        let unless = |decisive: bool, both: [Option<bool>; 2]| match both.contains(&Some(decisive)) {
            true => Some(decisive),
            false => both[0].and(both[1]),
        };
        Productivity {
            guarded: unless(false, [self.guarded, other.guarded]),
            observable: self.observable.max(other.observable),
            live: unless(true, [self.live, other.live]),
        }
    }
}

impl Checked {
    pub fn new(program: Program, interrupt: &AtomicBool) -> Option<Checked> {
        Some(Checked {
            analysis: Analysis::of(&program, interrupt)?,
            program: Arc::new(program),
            was_compiled: AtomicBool::new(false),
            code: Default::default(),
            widened: Mutex::default(),
            overviews: OnceLock::new(),
        })
    }

    pub fn library() -> Arc<Checked> {
        static LIBRARY: LazyLock<Arc<Checked>> = LazyLock::new(|| {
            let checked = Checked::new(link(&[], Dialect::default(), &[]).0, &AtomicBool::new(false));
            Arc::new(checked.expect("nothing can interrupt this check"))
        });
        LIBRARY.clone()
    }

    pub fn predicates(&self) -> &[Arc<Predicate>] {
        &self.program.predicates[self.program.user_predicates()]
    }

    pub fn verdict(&self, predicate: usize) -> Productivity {
        let observable = match self.analysis.finding(predicate) {
            Finding::Finite(_) => Observable::Yes,
            Finding::Infinite(_) => Observable::No,
            Finding::Opaque(_) | Finding::Undecided => Observable::Unknown,
        };
        let (guarded, live) = (self.analysis.observation(predicate).guarded(), self.analysis.live(predicate));
        Productivity { guarded, observable, live }
    }

    pub fn verdict_on(&self, predicates: impl Iterator<Item = usize>) -> Productivity {
        let of_nothing = Productivity { guarded: Some(true), observable: Observable::Yes, live: Some(false) };
        // A stream made with the library's map/3 or the like recurs in the checker's copy of that.
        let is_copy = |callee: &usize| *callee >= self.predicates().len();
        let with_copies = |predicate: usize| {
            self.analysis.components.successors[predicate].iter().copied().filter(is_copy).chain([predicate])
        };
        let of_program = predicates.flat_map(with_copies).map(|predicate| match self.verdict(predicate) {
            verdict if is_copy(&predicate) => Productivity { live: verdict.live, ..of_nothing },
            verdict => verdict,
        });
        of_program.fold(of_nothing, Productivity::together)
    }

    /// An atom of `predicate` whose rewriting tree is infinite.
    pub fn witness(&self, predicate: usize) -> Option<&Term> {
        let Finding::Infinite(witnesses) = self.analysis.finding(predicate) else { return None };
        Some(&self.analysis.observability.witnesses[witnesses[0]].atom)
    }

    /// The text of `term`, with its variables called `names`, or `A`, `B`, ... beyond those.
    pub fn writer<T>(&self, names: &[Symbol], style: Style, write: impl FnOnce(&Writer<'_>) -> T) -> T {
        let name = |variable: u32| names.get(variable as usize).copied().unwrap_or_else(|| letter(variable));
        let name_variable = &|variable: u32| name(variable).name().to_owned();
        write(&Writer::new(&self.program.dialect, style, name_variable))
    }

    /// An atom of the checker's own making, for a message.
    pub fn show(&self, atom: &Term) -> String {
        self.writer(&[], Style::SPACED, |writer| writer.show(atom))
    }

    /// The part of a clause head that `invariant` points at, as the clause spells it.
    pub fn pattern(&self, invariant: &Projection, style: Style) -> String {
        let clause = &self.analysis.horn.clauses[invariant.clause];
        let pattern =
            clause.head.at(&invariant.position).expect("an invariant is a part of its clause's head");
        self.writer(&clause.source.names, style, |writer| writer.show(pattern))
    }

    /// The invariants of `predicate` that lie inside no other.
    pub fn outermost_invariants(&self, predicate: usize) -> Vec<&Projection> {
        let mut all: Vec<&Projection> = self.analysis.invariants(predicate).iter().collect();
        all.dedup_by(|inner, outer| {
            inner.clause == outer.clause && inner.position.starts_with(&outer.position)
        });
        all
    }

    /// A copy for one query.
    /// A large program's code is worth not copying, so it is kept only once a second query needs it.
    pub fn code(&self, variant: Variant) -> Code {
        let compile = || self.compile(variant, false);
        if variant.explains || !self.was_compiled.swap(true, Ordering::Relaxed) {
            return compile();
        }
        let bits =
            [variant.is_traced, variant.runs_at_once, variant.searches, variant.is_fair, variant.has_delays];
        self.code[bits.iter().fold(0, |number, &bit| 2 * number + usize::from(bit))]
            .get_or_init(compile)
            .clone()
    }

    /// As [`Checked::code`], and fit for a `goal` that changes terms in place or needs more of the library.
    pub fn code_for(&self, variant: Variant, goal: &Term) -> Code {
        if changes_terms(goal) {
            return self.compile(variant, true);
        }
        let packs = self.program.packs_missing_for(goal);
        if packs.is_empty() || !self.was_compiled.load(Ordering::Relaxed) {
            return self.code(variant);
        }
        let mut kept = self.widened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = kept.iter().find(|known| known.packs == packs && known.variant == variant) {
            return known.code.clone();
        }
        let mut code = self.code(variant);
        code.add_packs(&packs);
        if kept.len() == MOST_WIDENED {
            kept.remove(0);
        }
        kept.push(Widened { packs, variant, code: code.clone() });
        code
    }

    fn compile(&self, variant: Variant, is_changed: bool) -> Code {
        let recursions = if variant.searches { recursions(&self.program) } else { Vec::new() };
        let advise = |id: usize| Advice {
            recursion: recursions.get(id).copied().unwrap_or_default(),
            ..self.advice(id - self.program.user_predicates().start)
        };
        compile(&self.program, &advise, variant, is_changed)
    }

    fn advice(&self, predicate: usize) -> Advice {
        let is_certified =
            || self.analysis.finding(predicate).is_finite() && self.analysis.ends_however_bound(predicate);
        let is_uncertified = self.predicates()[predicate].kind == Kind::Coinductive && !is_certified();
        Advice { is_uncertified, ..Advice::default() }
    }
}
