//! Hash-consed terms for the searches: equal terms have equal ids, and every operation is counted,
//! so that a budget gives the same verdict on every machine.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::term::{Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Id(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Label {
    Var(u32),
    /// A variable that occurs only in a clause's body. Rewriting never binds it, so it is a constant.
    Fresh(u32),
    Name(Symbol),
    /// A number or a string, by its place in `Arena::literals`.
    Literal(u32),
}

impl Label {
    pub fn as_var(self) -> Option<u32> {
        if let Label::Var(number) = self { Some(number) } else { None }
    }
}

pub type Args = SmallVec<[Id; 4]>;

struct Stored {
    label: Label,
    args: Args,
    has_var: bool,
    has_fresh: bool,
    /// What the walk numbered `visit` found out about this node.
    memo: Id,
    visit: u32,
}

/// Values for variables, by number.
#[derive(Clone, Default)]
pub struct Substitution(SmallVec<[Option<Id>; 12]>);

impl Substitution {
    pub fn get(&self, variable: u32) -> Option<Id> {
        self.0.get(variable as usize).copied().flatten()
    }

    pub fn set(&mut self, variable: u32, value: Id) {
        if self.0.len() <= variable as usize {
            self.0.resize(variable as usize + 1, None);
        }
        self.0[variable as usize] = Some(value);
    }
}

/// Remembers the pairs that a walk over two terms has met, once it is long enough to need to.
#[derive(Default)]
pub struct PairsMet {
    count: u32,
    pairs: FxHashSet<(Id, Id)>,
}

impl PairsMet {
    pub fn is_new(&mut self, pair: (Id, Id)) -> bool {
        self.count += 1;
        self.count < 64 || self.pairs.insert(pair)
    }
}

#[derive(Default)]
pub struct Arena {
    nodes: Vec<Stored>,
    ids: FxHashMap<(Label, Args), Id>,
    variables: Vec<Id>,
    literals: IndexSet<Term, FxBuildHasher>,
    visit: u32,
    /// About the number of nodes visited so far.
    pub work: u64,
    /// The `work` at which the present search gives up.
    pub limit: u64,
}

impl Arena {
    /// Forgets every term, and keeps the memory if there is little of it.
    pub fn clear(&mut self) {
        if self.nodes.len() > 512 {
            *self = Arena { work: self.work, ..Arena::default() };
        }
        self.nodes.clear();
        self.ids.clear();
        self.variables.clear();
    }

    pub fn is_spent(&self) -> bool {
        self.work > self.limit
    }

    pub fn node(&mut self, label: Label, args: Args) -> Id {
        self.work += 2;
        let next = Id(self.nodes.len() as u32);
        *self.ids.entry((label, args)).or_insert_with_key(|(_, args)| {
            let inside = || args.iter().map(|arg| &self.nodes[arg.0 as usize]);
            let has_var = inside().any(|node| node.has_var);
            let has_fresh = matches!(label, Label::Fresh(_)) || inside().any(|node| node.has_fresh);
            self.nodes.push(Stored { label, args: args.clone(), has_var, has_fresh, memo: next, visit: 0 });
            next
        })
    }

    pub fn var(&mut self, number: u32) -> Id {
        while self.variables.len() <= number as usize {
            let (memo, label) = (Id(self.nodes.len() as u32), Label::Var(self.variables.len() as u32));
            self.nodes.push(Stored {
                label,
                args: Args::new(),
                has_var: true,
                has_fresh: false,
                memo,
                visit: 0,
            });
            self.variables.push(memo);
        }
        self.variables[number as usize]
    }

    pub fn fresh(&mut self, number: u32) -> Id {
        self.node(Label::Fresh(number), Args::new())
    }

    fn at(&self, id: Id) -> &Stored {
        &self.nodes[id.0 as usize]
    }

    pub fn label(&self, id: Id) -> Label {
        self.at(id).label
    }

    pub fn args(&self, id: Id) -> &[Id] {
        &self.at(id).args
    }

    pub fn as_var(&self, id: Id) -> Option<u32> {
        self.label(id).as_var()
    }

    pub fn has_fresh(&self, id: Id) -> bool {
        self.at(id).has_fresh
    }

    pub fn same_root(&self, left: Id, right: Id) -> bool {
        self.label(left) == self.label(right) && self.args(left).len() == self.args(right).len()
    }

    pub fn subterm(&self, term: Id, path: &[u32]) -> Option<Id> {
        path.iter().try_fold(term, |term, &index| self.args(term).get(index as usize).copied())
    }

    pub fn import(&mut self, term: &Term) -> Id {
        term.fold(
            |_| true,
            |term, args: &mut [Id]| match (term, term.functor()) {
                (Term::Var(number), _) => self.var(*number),
                (_, Some(functor)) => self.node(Label::Name(functor.name), Args::from_slice(args)),
                (_, None) => {
                    let number = self.literals.insert_full(term.clone()).0 as u32;
                    self.node(Label::Literal(number), Args::new())
                }
            },
        )
    }

    /// The term, which must hold no [`Label::Fresh`].
    pub fn export(&self, root: Id) -> Term {
        let mut done: FxHashMap<Id, Term> = FxHashMap::default();
        let mut todo = vec![root];
        while let Some(&id) = todo.last() {
            let waiting = todo.len();
            todo.extend(self.args(id).iter().filter(|arg| !done.contains_key(arg)));
            if todo.len() == waiting {
                let term = match self.label(id) {
                    Label::Var(number) | Label::Fresh(number) => Term::Var(number),
                    Label::Literal(number) => self.literals[number as usize].clone(),
                    Label::Name(name) => Term::apply(name, self.args(id).iter().map(|arg| done[arg].clone())),
                };
                done.insert(id, term);
                todo.pop();
            }
        }
        done[&root].clone()
    }

    /// Replaces the variables and fresh constants of `terms`, which `replace` meets left to right.
    pub fn substitute(&mut self, terms: &mut [Id], replace: impl FnMut(&mut Arena, Label) -> Option<Id>) {
        self.rebuild(terms, false, replace);
    }

    /// Applies a unifier, whose values may mention variables that it also binds.
    pub fn resolve(&mut self, terms: &mut [Id], unifier: &Substitution) {
        self.rebuild(terms, true, |_, label| unifier.get(label.as_var()?));
    }

    /// Adds `offset` to the number of every variable and fresh constant.
    pub fn shift(&mut self, terms: &mut [Id], offset: u32) {
        self.substitute(terms, |arena, label| match label {
            Label::Var(number) => Some(arena.var(number + offset)),
            Label::Fresh(number) => Some(arena.fresh(number + offset)),
            _ => None,
        });
    }

    /// Numbers variables and fresh constants in order of appearance, so that variants become equal.
    /// Returns how many there are.
    pub fn canonicalise(&mut self, terms: &mut [Id]) -> u32 {
        let mut count = 0;
        self.substitute(terms, |arena, label| {
            count += 1;
            Some(if matches!(label, Label::Var(_)) { arena.var(count - 1) } else { arena.fresh(count - 1) })
        });
        count
    }

    fn rebuild(
        &mut self,
        terms: &mut [Id],
        chase: bool,
        mut replace: impl FnMut(&mut Arena, Label) -> Option<Id>,
    ) {
        self.visit += 1;
        let mut todo: SmallVec<[Id; 16]> = terms.iter().rev().copied().collect();
        while let Some(&id) = todo.last() {
            self.work += 1;
            let waiting = todo.len();
            let result = if self.rebuilt(id).is_some() {
                todo.pop();
                continue;
            } else if self.args(id).is_empty() {
                match replace(self, self.at(id).label) {
                    Some(value) if chase => self.rebuilt(value).unwrap_or_else(|| {
                        todo.push(value);
                        value
                    }),
                    value => value.unwrap_or(id),
                }
            } else {
                todo.extend(self.args(id).iter().rev().copied().filter(|&arg| self.rebuilt(arg).is_none()));
                if todo.len() > waiting {
                    continue;
                }
                let args: Args = self.args(id).iter().filter_map(|&arg| self.rebuilt(arg)).collect();
                if args[..] == *self.args(id) { id } else { self.node(self.label(id), args) }
            };
            if todo.len() == waiting {
                self.remember(id, result);
                todo.pop();
            }
        }
        terms.iter_mut().for_each(|term| *term = self.rebuilt(*term).unwrap_or(*term));
    }

    fn rebuilt(&self, id: Id) -> Option<Id> {
        let node = self.at(id);
        if node.has_var || node.has_fresh { self.recalled(id) } else { Some(id) }
    }

    fn recalled(&self, id: Id) -> Option<Id> {
        Some(self.at(id).memo).filter(|_| self.at(id).visit == self.visit)
    }

    fn remember(&mut self, id: Id, memo: Id) {
        let node = &mut self.nodes[id.0 as usize];
        (node.memo, node.visit) = (memo, self.visit);
    }

    /// The most general matcher of `pattern` onto `term`, whose own variables act as constants.
    pub fn matching(&mut self, pattern: Id, term: Id) -> Option<Substitution> {
        self.visit += 1;
        let mut matcher = Substitution::default();
        let mut todo: SmallVec<[(Id, Id); 16]> = smallvec![(pattern, term)];
        while let Some((pattern, term)) = todo.pop() {
            self.work += 1;
            // One subpattern can stand for only one term, and a ground one only for itself.
            match if self.at(pattern).has_var { self.recalled(pattern) } else { Some(pattern) } {
                Some(earlier) if earlier == term => continue,
                Some(_) => return None,
                None => self.remember(pattern, term),
            }
            match self.as_var(pattern) {
                Some(variable) => matcher.set(variable, term),
                None if self.same_root(pattern, term) => todo.extend(self.argument_pairs(pattern, term)),
                None => return None,
            }
        }
        Some(matcher)
    }

    pub fn argument_pairs(&self, left: Id, right: Id) -> impl Iterator<Item = (Id, Id)> {
        self.args(left).iter().copied().zip(self.args(right).iter().copied())
    }

    /// The most general unifier, with the occurs check. Of two variables it binds the right one.
    pub fn unifier(&mut self, left: Id, right: Id) -> Option<Substitution> {
        let (mut unifier, mut met) = (Substitution::default(), PairsMet::default());
        let mut todo: SmallVec<[(Id, Id); 16]> = smallvec![(left, right)];
        while let Some((left, right)) = todo.pop() {
            self.work += 1;
            let (left, right) = (self.chase(left, &unifier), self.chase(right, &unifier));
            if left == right || !met.is_new((left, right)) {
                continue;
            }
            let (variable, number, value) = match (self.as_var(left), self.as_var(right)) {
                (_, Some(number)) => (right, number, left),
                (Some(number), _) => (left, number, right),
                _ if self.same_root(left, right) => {
                    todo.extend(self.argument_pairs(left, right));
                    continue;
                }
                _ => return None,
            };
            if self.occurs(variable, value, &unifier) {
                return None;
            }
            unifier.set(number, value);
        }
        Some(unifier)
    }

    fn chase(&self, mut term: Id, unifier: &Substitution) -> Id {
        while let Some(value) = self.as_var(term).and_then(|variable| unifier.get(variable)) {
            term = value;
        }
        term
    }

    /// Whether `leaf`, a variable or a constant, is inside `term`.
    pub fn contains(&mut self, term: Id, leaf: Id) -> bool {
        self.occurs(leaf, term, &Substitution::default())
    }

    fn occurs(&mut self, leaf: Id, term: Id, unifier: &Substitution) -> bool {
        self.visit += 1;
        let mut todo: SmallVec<[Id; 16]> = smallvec![term];
        while let Some(term) = todo.pop() {
            self.work += 1;
            let term = self.chase(term, unifier);
            if term == leaf {
                return true;
            }
            if self.recalled(term).is_none() && (self.at(term).has_var || !self.at(leaf).has_var) {
                self.remember(term, term);
                todo.extend_from_slice(self.args(term));
            }
        }
        false
    }
}
