//! Bindings and classes, with a trail to undo them.

use smallvec::SmallVec;

use super::{Class, Filter, Pattern};
use crate::check::{Spent, Work};
use crate::term::Term;

/// What it costs to build a compound, in units of work.
const BUILDING: usize = 4;

struct Slot {
    value: Option<Term>,
    class: Class,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    slots: usize,
    trail: usize,
}

pub(super) struct Store<'s> {
    slots: Vec<Slot>,
    /// Each variable that was bound or narrowed, with the class that it had.
    trail: Vec<(u32, Class)>,
    pub filter: &'s Filter,
    pub work: &'s Work,
}

impl<'s> Store<'s> {
    pub fn new(filter: &'s Filter, work: &'s Work) -> Store<'s> {
        Store { slots: Vec::with_capacity(64), trail: Vec::with_capacity(64), filter, work }
    }

    pub fn fresh(&mut self, class: Class) -> Term {
        Term::Var(self.reserve([class]))
    }

    /// The first of the new variables.
    pub fn reserve(&mut self, classes: impl IntoIterator<Item = Class>) -> u32 {
        let first = self.slots.len() as u32;
        self.slots.extend(classes.into_iter().map(|class| Slot { value: None, class }));
        first
    }

    /// `term` with its variables counted from `first`.
    pub fn renamed(&self, term: &Term, first: u32) -> Result<Term, Spent> {
        if term.is_ground() {
            return Ok(term.clone());
        }
        self.work.spend(2 * term.size())?;
        Ok(term.map_variables(|variable| Term::Var(first + variable)))
    }

    pub fn put(&mut self, pattern: &Pattern) -> Result<Term, Spent> {
        let first = self.reserve(pattern.classes.iter().copied());
        self.renamed(&pattern.term, first)
    }

    pub fn mark(&self) -> Mark {
        Mark { slots: self.slots.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (variable, class) in self.trail.drain(mark.trail..).rev() {
            self.slots[variable as usize] = Slot { value: None, class };
        }
        self.slots.truncate(mark.slots);
    }

    /// Whether `variable` was there at `mark`, and stood for more than itself.
    pub fn was_given(&self, variable: u32, mark: Mark) -> bool {
        let earlier = || self.trail[mark.trail..].iter().find(|entry| entry.0 == variable);
        (variable as usize) < mark.slots
            && earlier().map_or(self.slots[variable as usize].class, |entry| entry.1) != Class::Free
    }

    /// The variables that were given at `mark`, and have been bound since.
    pub fn refined_since(&self, mark: Mark) -> impl Iterator<Item = u32> {
        let changed = self.trail[mark.trail..].iter().map(|entry| entry.0);
        changed.filter(move |&variable| {
            self.was_given(variable, mark) && self.slots[variable as usize].value.is_some()
        })
    }

    pub fn root<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Term::Var(variable) = term
            && let Some(value) = &self.slots[*variable as usize].value
        {
            term = value;
        }
        term
    }

    /// The class of `term`, if it is an unbound variable.
    pub fn variable_class(&self, term: &Term) -> Option<Class> {
        let Term::Var(variable) = self.root(term) else { return None };
        Some(self.slots[*variable as usize].class)
    }

    pub fn class_of(&self, term: &Term) -> Result<Class, Spent> {
        let classes = |variable: u32| self.slots[variable as usize].class;
        let (class, nodes) = self.filter.classify(term, |term| self.root(term), classes, self.work.left());
        self.work.spend(nodes).map(|()| class)
    }

    pub fn resolve(&self, term: &Term) -> Result<Term, Spent> {
        self.resolve_with(term, Term::Var)
    }

    /// `term` without bound variables, and with the others replaced.
    pub fn resolve_with(&self, term: &Term, mut replace: impl FnMut(u32) -> Term) -> Result<Term, Spent> {
        let mut values: SmallVec<[Term; 8]> = SmallVec::new();
        let mut open: SmallVec<[(&Term, usize); 8]> = SmallVec::new();
        let mut next = self.root(term);
        loop {
            let mut value = match next {
                Term::Var(variable) => replace(*variable),
                _ if next.is_ground() => next.clone(),
                _ => {
                    self.work.spend(BUILDING + next.args().len())?;
                    open.push((next, values.len()));
                    next = self.root(&next.args()[0]);
                    continue;
                }
            };
            loop {
                let Some(&(parent @ Term::Compound(compound), start)) = open.last() else {
                    // Ground parts are shared, so a term can be far larger than the work of building it.
                    return self.work.spend(value.size() / 2).map(|()| value);
                };
                values.push(value);
                if let Some(sibling) = parent.args().get(values.len() - start) {
                    next = self.root(sibling);
                    break;
                }
                value = Term::apply(compound.name, values.drain(start..));
                open.pop();
            }
        }
    }

    pub fn pattern_of(&self, term: &Term) -> Result<Pattern, Spent> {
        let mut met: SmallVec<[u32; 16]> = SmallVec::new();
        let term = self.resolve_with(term, |variable| {
            let number = met.iter().position(|&known| known == variable).unwrap_or(met.len());
            met.extend((number == met.len()).then_some(variable));
            Term::Var(number as u32)
        })?;
        self.work.spend(met.len() * met.len() / 16)?;
        Ok(Pattern {
            term,
            classes: met.iter().map(|&variable| self.slots[variable as usize].class).collect(),
        })
    }

    /// With the occurs check. What it has bound stays bound if it fails.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Result<bool, Spent> {
        let mut todo: SmallVec<[(Term, Term); 8]> = smallvec::smallvec![(left.clone(), right.clone())];
        while let Some((left, right)) = todo.pop() {
            self.work.spend(2)?;
            match (self.root(&left).clone(), self.root(&right).clone()) {
                (Term::Var(one), Term::Var(other)) if one == other => {}
                (Term::Var(one), Term::Var(other)) => {
                    let rank = |variable: u32| (self.slots[variable as usize].class, variable);
                    let (wider, narrower) = if rank(one) > rank(other) { (one, other) } else { (other, one) };
                    self.bind(wider, Term::Var(narrower));
                }
                (Term::Var(variable), value) | (value, Term::Var(variable)) => {
                    let class = self.slots[variable as usize].class;
                    if class == Class::Number && !value.is_number() || !self.visit(&value, class, variable)? {
                        return Ok(false);
                    }
                    self.bind(variable, value);
                }
                (left, right) if left.same_root(&right) => {
                    todo.extend(left.args().iter().cloned().zip(right.args().iter().cloned()));
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Takes `term` to be in `class`, from now on.
    pub fn narrow(&mut self, term: &Term, class: Class) -> Result<(), Spent> {
        self.visit(term, class, u32::MAX).map(drop)
    }

    /// Narrows `term` to `class`, and says whether it is without `variable`.
    fn visit(&mut self, term: &Term, class: Class, variable: u32) -> Result<bool, Spent> {
        let mut narrowed: SmallVec<[(u32, Class); 8]> = SmallVec::new();
        let mut todo: SmallVec<[(&Term, Class); 8]> = smallvec::smallvec![(term, class)];
        while let Some((term, class)) = todo.pop() {
            self.work.spend(1)?;
            match self.root(term) {
                Term::Var(found) if *found == variable => return Ok(false),
                Term::Var(found) => narrowed.push((*found, class)),
                term if term.is_ground() => {}
                term => todo.extend(term.args().iter().enumerate().map(|(position, arg)| {
                    let is_hidden = class == Class::Rigid && self.filter.hides(term, position);
                    (arg, if is_hidden { Class::Any } else { class.max(Class::Whole) })
                })),
            }
        }
        drop(todo);
        for (variable, class) in narrowed {
            let slot = &mut self.slots[variable as usize];
            if class < slot.class {
                self.trail.push((variable, std::mem::replace(&mut slot.class, class)));
            }
        }
        Ok(true)
    }

    fn bind(&mut self, variable: u32, value: Term) {
        let slot = &mut self.slots[variable as usize];
        self.trail.push((variable, slot.class));
        slot.value = Some(value);
    }
}
