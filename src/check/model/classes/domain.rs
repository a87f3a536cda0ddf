//! What a path knows, and what a cut does to a choice when only some instances reach it.

use std::ops::Range;

use smallvec::SmallVec;

use super::conditions::Exclusion;
use super::goals::Later;
use super::{Class, ClauseId, Clauses, Fact, Filter, Inquiry, Pattern};
use crate::analysis::Planned;
use crate::analysis::symbolic::{Checkpoint, Domain, Meeting, Run};
use crate::check::Question;
use crate::program::PredicateId;
use crate::term::Term;

pub struct Classes<'c> {
    pub(super) clauses: &'c Clauses<'c>,
    pub(super) question: &'c Question,
    pub(super) filter: &'c Filter,
    /// What the run is of.
    pub(super) pattern: Pattern,
    /// Goals may be pending, so that any variable may have a producer.
    pub(super) is_lazy: bool,
    pub(super) facts: Vec<Fact>,
    pub(super) exclusions: Vec<Exclusion>,
    /// The choices that this path has cut, but that other instances come back to.
    cuts: Vec<Range<usize>>,
    /// The steps so far that an instance may fail at, although it meets the path's conditions.
    pub(super) doubts: u32,
    /// The product of the numbers of alternatives on the way.
    pub(super) branching: u32,
    /// The class of what findall/3 has collected, from the choice that was resumed last.
    pub(super) collected: Class,
    /// A built-in has made a list of terms that need not be ground.
    pub(super) has_open_lists: bool,
}

pub struct SavedKnowledge {
    checkpoint: Checkpoint,
    /// The lengths of the path's lists.
    facts: usize,
    exclusions: usize,
    cuts: usize,
    doubts: u32,
    branching: u32,
    /// What exact paths have cut.
    excluded: Vec<Exclusion>,
    /// A path that is not exact has reached a cut, which may have taken any instance.
    is_doubtful: bool,
    pub(super) collected: Class,
}

impl<'c> Inquiry<'c> {
    /// A run of the question itself, in which no argument is hidden.
    pub fn run(self) -> Run<'c, Classes<'c>> {
        self.run_of(None, self.question.pattern(), &Filter::Nothing)
    }

    /// A run of `pattern`: a call of `predicate`, or else the question's own.
    pub fn run_of(
        self,
        predicate: Option<PredicateId>,
        pattern: Pattern,
        filter: &'c Filter,
    ) -> Run<'c, Classes<'c>> {
        let Inquiry { clauses, question, work } = self;
        let domain = Classes {
            clauses,
            question,
            filter,
            pattern,
            is_lazy: false,
            facts: Vec::new(),
            exclusions: Vec::new(),
            cuts: Vec::new(),
            doubts: 0,
            branching: 1,
            collected: Class::Whole,
            has_open_lists: false,
        };
        let mut run = Run::new(clauses.program, domain, work);
        run.store.reserve(run.domain.pattern.classes.iter().copied());
        run.start(predicate);
        run
    }
}

impl Domain for Classes<'_> {
    type Unknown = Class;
    type Saved = SavedKnowledge;
    type Task = Later;

    const FREE: Class = Class::Free;
    const SKIPS_CLASHES: bool = true;

    fn meet(run: &mut Run<'_, Self>, variable: u32, other: &Term) -> Meeting {
        let class = *run.store.stands_for(variable);
        match *other {
            Term::Var(wider) if (*run.store.stands_for(wider), wider) > (class, variable) => {
                run.store.bind(wider, Term::Var(variable));
            }
            Term::Var(_) => run.store.bind(variable, other.clone()),
            _ if class == Class::Number && !other.is_number() => return Meeting::Fails,
            _ if run.narrow_without(other, class, Some(variable)) => run.store.bind(variable, other.clone()),
            _ => return Meeting::Fails,
        }
        Meeting::Holds
    }

    fn save(run: &Run<'_, Self>) -> SavedKnowledge {
        let Classes { facts, exclusions, cuts, doubts, branching, .. } = &run.domain;
        SavedKnowledge {
            checkpoint: run.store.checkpoint(),
            facts: facts.len(),
            exclusions: exclusions.len(),
            cuts: cuts.len(),
            doubts: *doubts,
            branching: *branching,
            excluded: Vec::new(),
            is_doubtful: false,
            collected: Class::Whole,
        }
    }

    fn restore(run: &mut Run<'_, Self>, choice: SavedKnowledge) {
        run.store.forget_since(choice.checkpoint);
        let path = &mut run.domain;
        path.facts.truncate(choice.facts);
        path.cuts.truncate(choice.cuts);
        path.exclusions.splice(choice.exclusions.., choice.excluded);
        path.doubts = choice.doubts + u32::from(choice.is_doubtful);
        (path.branching, path.collected) = (choice.branching, choice.collected);
    }

    fn cut(run: &mut Run<'_, Self>, choices: Range<usize>) -> bool {
        let work = run.store.work;
        for index in choices.clone() {
            let is_due = work.affords(1 + run.domain.cuts.len())
                && !run.domain.cuts.iter().any(|cut| cut.contains(&index));
            let Some(&mut SavedKnowledge { checkpoint, facts, exclusions, doubts, .. }) =
                run.saved(index).filter(|_| is_due)
            else {
                continue;
            };
            // Among pending goals, even a unification may fail for what a producer does.
            let path = &run.domain;
            let is_exact = !path.is_lazy && doubts == path.doubts && exclusions == path.exclusions.len();
            let exclusion = is_exact.then(|| Exclusion::since(checkpoint, &run.store, &path.facts[facts..]));
            match (exclusion.flatten(), run.saved(index)) {
                (Some(exclusion), _) if exclusion.takes_all() => run.prune(index..index + 1),
                (Some(exclusion), Some(choice)) => choice.excluded.push(exclusion),
                (_, choice) => choice.into_iter().for_each(|choice| choice.is_doubtful = true),
            }
        }
        if (choices.start..run.height()).any(|index| run.saved(index).is_some()) {
            run.domain.cuts.push(choices);
        } else {
            run.domain.cuts.retain(|cut| cut.start < choices.start);
        }
        true
    }

    fn planned(&self, rule: ClauseId) -> Option<Planned> {
        self.question.pending.is_none().then(|| self.clauses.planned(rule))
    }

    fn tried(run: &mut Run<'_, Self>, matches: bool) -> bool {
        matches && run.may_be_spared()
    }
}

impl Run<'_, Classes<'_>> {
    /// The instance of its goal that takes this path.
    pub fn goal(&self) -> Term {
        self.store.resolve(&self.domain.pattern.term)
    }

    pub fn pattern_of(&self, term: &Term) -> Pattern {
        let (term, variables) = self.store.canonical(term);
        Pattern { term, classes: variables.iter().map(|&own| *self.store.stands_for(own)).collect() }
    }

    pub fn class_of(&self, term: &Term) -> Class {
        let (store, work) = (&self.store, self.store.work);
        let classes = |variable: u32| *store.stands_for(variable);
        let (class, nodes) = self.domain.filter.classify(term, |term| store.root(term), classes, work.left());
        work.affords(nodes);
        class
    }

    /// The class of `term`, if it is a variable.
    pub(super) fn variable_class(&self, term: &Term) -> Option<Class> {
        self.store.unknown(term).copied()
    }

    /// Takes `term` to be in `class`, from now on.
    pub(super) fn narrow(&mut self, term: &Term, class: Class) {
        self.narrow_without(term, class, None);
    }

    /// The same, unless `term` holds `variable`. Says whether it did narrow it.
    fn narrow_without(&mut self, term: &Term, class: Class, variable: Option<u32>) -> bool {
        let mut narrowed: SmallVec<[(u32, Class); 8]> = SmallVec::new();
        let mut todo: SmallVec<[(&Term, Class); 8]> = smallvec::smallvec![(term, class)];
        while let Some((term, class)) = todo.pop().filter(|_| self.store.work.affords(1)) {
            match self.store.root(term) {
                Term::Var(found) if Some(*found) == variable => return false,
                Term::Var(found) => narrowed.push((*found, class)),
                term if term.is_ground() => {}
                term => todo.extend(term.args().iter().enumerate().map(|(position, arg)| {
                    let is_hidden = class == Class::Rigid && self.domain.filter.hides(term, position);
                    (arg, if is_hidden { Class::Any } else { class.max(Class::Whole) })
                })),
            }
        }
        drop(todo);
        for (variable, class) in narrowed {
            if class < *self.store.stands_for(variable) {
                self.store.narrow(variable, class);
            }
        }
        true
    }

    /// A step that may fail, and otherwise leaves `terms` in `class`. The path goes on.
    pub fn give<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>, class: Class) -> bool {
        self.domain.doubts += 1;
        terms.into_iter().for_each(|term| self.narrow(term, class));
        true
    }
}
