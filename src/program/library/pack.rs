//! Packs: files of the library that are read only once one of their exports is mentioned.
//!
//! What a pack does not export is renamed throughout it, data included, so that closures need no analysis.

use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::FILES;
use crate::program::link::Linker;
use crate::program::{Builtin, Clause, Origin, Program, Target, Unit, is_control, is_private};
use crate::term::{Functor, Symbol, Term};

pub struct Pack {
    pub name: &'static str,
    /// Its `module` directive.
    pub header: &'static str,
    exports: Vec<Functor>,
    content: OnceLock<Content>,
}

struct Content {
    unit: Arc<Unit>,
    /// The other packs that it calls.
    needs: Vec<&'static Pack>,
    may_act: bool,
}

static PACKS: LazyLock<Vec<Pack>> = LazyLock::new(|| {
    let pack = |name, header| Pack { name, header, exports: exports_in(header), content: OnceLock::new() };
    FILES.iter().filter_map(|file| Some(pack(file.name, file.header?))).collect()
});

/// The arities that each name is exported with, and by which pack.
type Exports = FxHashMap<Symbol, SmallVec<[(u32, &'static Pack); 2]>>;

static EXPORTS: LazyLock<Exports> = LazyLock::new(|| {
    let mut exports = Exports::default();
    for (pack, export) in PACKS.iter().flat_map(|pack| pack.exports.iter().map(move |export| (pack, export)))
    {
        exports.entry(export.name).or_default().push((export.arity, pack));
    }
    exports
});

/// Every program needs these names, and the reader would take several times as long over them.
fn exports_in(header: &str) -> Vec<Functor> {
    let export = |item: &str| {
        let (name, arity) = item.trim_end_matches([']', ')', '.', ' ']).rsplit_once('/')?;
        let (name, arity) = (name.trim_start_matches(['[', ' ']), arity.parse::<usize>().ok()?);
        let (name, arity) = name.strip_suffix('/').map_or((name, arity), |rule| (rule, arity + 2));
        Some(Functor::named(name.trim_matches(['(', ')', '\'']), arity))
    };
    header.split(',').filter_map(export).collect()
}

impl PartialEq for Pack {
    fn eq(&self, other: &Pack) -> bool {
        self.name == other.name
    }
}

impl Pack {
    pub fn all() -> &'static [Pack] {
        &PACKS
    }

    pub fn named(name: &str) -> Option<&'static Pack> {
        PACKS.iter().find(|pack| pack.name == name)
    }

    pub fn exporting(functor: Functor) -> Option<&'static Pack> {
        EXPORTS.get(&functor.name)?.iter().find(|export| export.0 == functor.arity).map(|export| export.1)
    }

    pub fn exports(&self) -> &[Functor] {
        &self.exports
    }

    /// Whether it can change what outlasts a query.
    pub fn may_act(&self) -> bool {
        self.content().may_act
    }

    /// One that has operators changes how programs are read, so it waits for `use_module/1`.
    pub fn must_be_asked_for(&self) -> bool {
        self.header.contains(" op(") || self.header.contains("[op(")
    }

    /// The packs that `term` may call, as a goal or as a closure, if the functors that are `defined` are not theirs.
    pub fn mentioned_in(term: &Term, defined: impl Fn(Functor) -> bool, found: &mut Vec<&'static Pack>) {
        for functor in term.subterms().filter_map(Term::functor) {
            for &(arity, pack) in EXPORTS.get(&functor.name).into_iter().flatten() {
                let is_meant = || !defined(functor) && !defined(Functor { arity, ..functor });
                if arity >= functor.arity && !found.contains(&pack) && !pack.must_be_asked_for() && is_meant()
                {
                    found.push(pack);
                }
            }
        }
    }

    fn content(&self) -> &Content {
        self.content.get_or_init(|| {
            let mut unit = super::read(self.name);
            self.hide_helpers(&mut unit);
            let bodies = || unit.clauses.iter().map(|clause| &clause.body);
            let mut needs = Vec::new();
            let is_known = |functor| is_common(functor) || self.exports.contains(&functor);
            bodies().for_each(|body| Pack::mentioned_in(body, is_known, &mut needs));
            let functors = bodies().flat_map(Term::subterms).filter_map(Term::functor);
            let may_act = functors.filter_map(Builtin::named).any(Builtin::may_act);
            Content { unit: Arc::new(unit), needs, may_act }
        })
    }

    fn hide_helpers(&self, unit: &mut Unit) {
        let defined = unit.clauses.iter().filter_map(|clause| clause.head.functor());
        let helpers: FxHashSet<Functor> =
            defined.filter(|functor| !self.exports.contains(functor) && !is_private(*functor)).collect();
        let mut hidden: FxHashMap<Functor, Symbol> = FxHashMap::default();
        for helper in &helpers {
            let name = Symbol::new(&format!("${}:{}", self.name, helper.name.name()));
            let is_free = |closure: &Functor| !is_common(*closure) && Pack::exporting(*closure).is_none();
            let closures = (0..helper.arity).map(|arity| Functor { arity, ..*helper }).filter(is_free);
            hidden.extend(closures.chain([*helper]).map(|functor| (functor, name)));
        }
        let visit = |term: &Term, args: &mut [Term]| match term.functor().and_then(|own| hidden.get(&own)) {
            Some(&name) => Term::apply(name, args.iter().cloned()),
            None => term.rebuilt(args),
        };
        for clause in &mut unit.clauses {
            let Clause { head, body, .. } = Arc::make_mut(clause);
            (*head, *body) = (head.fold(|_| true, visit), body.fold(|_| true, visit));
        }
        for declaration in &mut unit.declarations {
            let functor = Functor { name: declaration.name, arity: declaration.arity.unwrap_or(0) };
            declaration.name = *hidden.get(&functor).unwrap_or(&functor.name);
        }
    }
}

/// Whether every program has `functor`.
pub fn is_common(functor: Functor) -> bool {
    is_control(functor) || super::program().resolve(functor, Origin::Core) != Target::Undefined
}

impl Program {
    /// Adds the predicates of those `packs` that it lacks, and of the packs that they need.
    pub fn link_packs(&mut self, packs: &[&'static Pack]) {
        let mut todo = packs.to_vec();
        while let Some(pack) = todo.pop() {
            if !self.packs.contains(&pack) {
                self.packs.push(pack);
                Linker::new(self).add(std::slice::from_ref(&pack.content().unit), Origin::Library);
                todo.extend(&pack.content().needs);
            }
        }
    }

    /// The packs that `goal` mentions and that are yet to be added.
    pub fn packs_missing_for(&self, goal: &Term) -> Vec<&'static Pack> {
        let mut missing = Vec::new();
        Pack::mentioned_in(goal, |own| self.resolve(own, Origin::User) != Target::Undefined, &mut missing);
        missing.retain(|pack| !self.packs.contains(pack));
        missing
    }

    /// Whether it, or a pack that `goal` needs, has a hook to run when a variable is bound.
    pub fn has_delays(&self, goal: &Term) -> bool {
        let is_hook = |functor: Functor| {
            let name = functor.as_written().name.name();
            functor.arity == 2 && (name == "attr_unify_hook" || name.starts_with("$unified "))
        };
        let missing = self.packs_missing_for(goal);
        let clauses = missing.iter().flat_map(|pack| &pack.content().unit.clauses);
        let linked = self.predicates[self.first_of_packs..].iter().map(|predicate| predicate.functor);
        linked.chain(clauses.filter_map(|clause| clause.head.functor())).any(is_hook)
    }

    pub fn first_of_packs(&self) -> usize {
        self.first_of_packs
    }

    /// Whether it mentions a predicate that changes what outlasts a query.
    pub fn may_act(&self) -> bool {
        self.packs.iter().any(|pack| pack.may_act())
    }
}
