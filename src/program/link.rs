//! Joins units and the library into one program.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::directive::{Declaration, Property};
use super::expansion::is_hook;
use super::modules::Modules;
use super::{Clause, Kind, Origin, Pack, Predicate, PredicateId, Program, Target, Unit, library, tabling};
use crate::syntax::Dialect;
use crate::syntax::diagnostic::Diagnostic;
use crate::term::{Functor, Symbol, Term};

/// The program of `units` and the common `library`, with its warnings. `chosen` kinds override what the files
/// declare.
pub fn link(
    library: &Program,
    units: &[Arc<Unit>],
    dialect: Dialect,
    chosen: &[(Functor, Kind)],
) -> (Program, Vec<Diagnostic>) {
    let mut program = Program { dialect, ..library.clone() };
    let mut warnings = Vec::new();
    program.modules = Modules::of(units, &mut program, &mut warnings).map(Arc::new);
    program.link_packs(&packs_for(units, program.modules.as_deref()));
    if let Some(tables) = program.modules.as_ref().map(|modules| Arc::new(modules.library_unit(&program))) {
        Linker::new(&mut program).add(&[tables], Origin::Library);
    }
    program.first_of_user = program.predicates.len();
    let units: Vec<Arc<Unit>> = units.iter().map(|unit| program.as_linked(unit)).collect();
    warnings.extend(Linker::new(&mut program).add(&units, Origin::User));
    for (id, kind) in chosen.iter().filter_map(|(functor, kind)| Some((program.user.get(functor)?, *kind))) {
        let predicate = Arc::make_mut(&mut program.predicates[*id]);
        (predicate.kind, predicate.is_declared) = (kind, true);
    }
    tabling::apply(&mut program);
    (program, warnings)
}

/// Those that the units ask for or mention, and those that run what they declare.
pub(super) fn packs_for(units: &[Arc<Unit>], modules: Option<&Modules>) -> Vec<&'static Pack> {
    let clauses = || units.iter().flat_map(|unit| &unit.clauses);
    let own: FxHashSet<Functor> = clauses().filter_map(|clause| clause.head.functor()).collect();
    let mut packs: Vec<&Pack> = units.iter().flat_map(|unit| &unit.packs).copied().collect();
    let is_own = |functor| modules.map_or_else(|| own.contains(&functor), |modules| modules.defines(functor));
    let is_defined = |functor| is_own(functor) || library::is_common(functor);
    let goals = units.iter().flat_map(|unit| &unit.goals).map(|directive| &directive.goal);
    for term in clauses().flat_map(|clause| [&clause.head, &clause.body]).chain(goals) {
        Pack::mentioned_in(term, is_defined, &mut packs);
    }
    packs.extend(modules.into_iter().flat_map(Modules::packs));
    for declaration in units.iter().flat_map(|unit| &unit.declarations) {
        match &declaration.property {
            Property::Tabled(_) => packs.extend(Pack::named("tabling")),
            Property::Cofact(clause) => {
                packs.extend(["tabling", "cofacts"].into_iter().filter_map(Pack::named));
                Pack::mentioned_in(clause, is_defined, &mut packs);
            }
            _ => {}
        }
    }
    packs
}

/// The clauses of each unit, by its number, with those of a file that it loads in their midst.
fn in_reading_order(units: &[Arc<Unit>]) -> Vec<(usize, &[Arc<Clause>])> {
    let number_of = |path| units.iter().position(|unit| unit.path.as_ref() == Some(path));
    let nested: FxHashSet<usize> =
        units.iter().flat_map(|unit| &unit.nested).filter_map(|(_, path)| number_of(path)).collect();
    // Each with how many of the files that it loads have been passed. The outermost files are taken first.
    let mut todo: Vec<(usize, usize)> = (0..units.len()).rev().map(|number| (number, 0)).collect();
    todo.sort_by_key(|(number, _)| !nested.contains(number));
    let (mut runs, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((number, passed)) = todo.pop() {
        if seen.insert((number, passed)) {
            let Unit { clauses, nested, .. } = &*units[number];
            let (start, next) = (nested[..passed].last().map_or(0, |last| last.0), nested.get(passed));
            runs.push((number, &clauses[start..next.map_or(clauses.len(), |next| next.0)]));
            todo.extend(next.map(|_| (number, passed + 1)));
            todo.extend(next.and_then(|(_, path)| number_of(path)).map(|inner| (inner, 0)));
        }
    }
    runs
}

fn success_hook() -> Diagnostic {
    Diagnostic::warning("coinductive_success_hook is Logtalk's, and is not called when a loop closes").with_help(
        "where the hook fails, declare the predicate inductive: it ends on cyclic terms. Where it binds or tests \
         the goal, write that as `:- cofact(Head).` or `:- cofact((Head :- Body)).`",
    )
}

pub(super) struct Linker<'p> {
    program: &'p mut Program,
    warnings: Vec<Diagnostic>,
    by_name: FxHashMap<Symbol, Vec<PredicateId>>,
}

impl Linker<'_> {
    pub fn new(program: &mut Program) -> Linker<'_> {
        Linker { program, warnings: Vec::new(), by_name: FxHashMap::default() }
    }

    /// Returns the warnings.
    pub fn add(&mut self, units: &[Arc<Unit>], origin: Origin) -> Vec<Diagnostic> {
        let declarations = || units.iter().flat_map(|unit| &unit.declarations);
        let multifile = declarations().filter(|own| own.property == Property::Multifile);
        let multifile: FxHashSet<_> = multifile.map(|own| (own.name, own.arity)).collect();
        let mut defining_unit: FxHashMap<PredicateId, usize> = FxHashMap::default();
        for (number, clauses) in in_reading_order(units) {
            for clause in clauses {
                let Some(functor) = clause.head.functor() else { continue };
                if origin == Origin::User && self.is_core(functor) {
                    let message = format!("this redefines the built-in {functor}; your definition is used");
                    self.warnings.push(Diagnostic::warning(message).at(&clause.place));
                }
                if matches!(functor.spelling(), ("coinductive_success_hook", 1 | 2))
                    && !self.program.user.contains_key(&functor)
                {
                    self.warnings.push(success_hook().at(&clause.place));
                }
                let id = self.predicate(functor, origin);
                let predicate = Arc::make_mut(&mut self.program.predicates[id]);
                let earlier = defining_unit.insert(id, number).filter(|&earlier| earlier != number);
                if let Some(earlier) = earlier.filter(|_| {
                    !multifile.contains(&(functor.name, Some(functor.arity))) && !is_hook(functor)
                }) {
                    let message =
                        format!("this replaces the definition of {functor} in {}", units[earlier].name);
                    let help = format!("declare `:- multifile {functor}.` to keep both");
                    self.warnings.push(Diagnostic::warning(message).at(&clause.place).with_help(help));
                    predicate.clauses.clear();
                }
                predicate.clauses.push(clause.clone());
            }
        }
        declarations().for_each(|declaration| self.declare(declaration, origin));
        std::mem::take(&mut self.warnings)
    }

    fn is_core(&self, functor: Functor) -> bool {
        match self.program.resolve(functor, Origin::User) {
            Target::Builtin(builtin) => !builtin.is_of_family(),
            Target::Predicate(id) => self.program.predicates[id].origin == Origin::Core,
            Target::Undefined => false,
        }
    }

    fn predicate(&mut self, functor: Functor, origin: Origin) -> PredicateId {
        let Program { predicates, library, user, .. } = self.program;
        *(if origin == Origin::User { user } else { library }).entry(functor).or_insert_with(|| {
            self.by_name.entry(functor.name).or_default().push(predicates.len());
            predicates.push(Arc::new(Predicate::new(functor, origin)));
            predicates.len() - 1
        })
    }

    fn declare(&mut self, declaration: &Declaration, origin: Origin) {
        let Declaration { property, name, arity, place } = declaration;
        if let Some(arity) = arity.filter(|_| property.defines() || *property == Property::Incremental) {
            self.predicate(Functor { name: *name, arity }, origin);
        }
        let namesakes = self.by_name.get(name).map_or(&[][..], Vec::as_slice);
        let mut found = false;
        for &id in namesakes {
            let predicate = Arc::make_mut(&mut self.program.predicates[id]);
            if arity.is_some_and(|arity| arity != predicate.functor.arity) {
                continue;
            }
            found = true;
            match property {
                Property::Runs(kind) => {
                    if std::mem::replace(&mut predicate.is_declared, true) && predicate.kind != *kind {
                        let message =
                            format!("{} is declared both inductive and coinductive", predicate.functor);
                        self.warnings.push(
                            Diagnostic::warning(message).at(place).with_help("this later declaration holds"),
                        );
                    }
                    (predicate.kind, predicate.declared_at) = (*kind, Some(place.clone()));
                }
                Property::Template(uncompared) => predicate.uncompared = *uncompared,
                Property::Cofact(clause) => {
                    // Its variables are apart from those of the others, and its head has the linked name.
                    let first = predicate.cofacts.iter().map(Term::variable_bound).max().unwrap_or(0);
                    let clause = clause.shifted(first);
                    let head = clause.args()[0].with_name(*name);
                    predicate.cofacts.push(Term::apply(Symbol::NECK, [head, clause.args()[1].clone()]));
                }
                Property::Mode(mode) => predicate.declared_mode = Some(*mode),
                Property::Meta(arguments) => predicate.meta_arguments.clone_from(arguments),
                Property::Dynamic => predicate.is_dynamic = true,
                Property::Tabled(tabling) => predicate.table = Some(tabling.clone()),
                Property::Matches(rules) => predicate.only_matches |= rules.complete(predicate, place),
                Property::Incremental => predicate.is_incremental = true,
                Property::Deterministic => predicate.is_deterministic = true,
                Property::Multifile => {}
            }
        }
        if !found && matches!(property, Property::Runs(_)) {
            let shown =
                arity.map_or(name.name().to_owned(), |arity| Functor { name: *name, arity }.to_string());
            let mut warning =
                Diagnostic::warning(format!("{shown} is declared but has no clauses")).at(place);
            warning.help =
                namesakes.first().map(|&id| format!("there is {}", self.program.predicates[id].functor));
            self.warnings.push(warning);
        }
    }
}
