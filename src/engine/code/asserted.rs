//! The code of predicates whose clauses a query has changed.

use std::sync::Arc;

use super::{Advice, Code, Gates, ProcedureId};
use crate::analysis;
use crate::engine::store::Heap;
use crate::program::{Origin, Target};
use crate::term::{Functor, Term};

#[derive(Clone, Default)]
pub struct Version {
    /// `None` if there was no room for its constants.
    pub procedure: Option<ProcedureId>,
    /// Each as its head and its body.
    pub clauses: Vec<[Term; 2]>,
    /// That of the database, when they were taken from there.
    pub generation: u64,
    /// The time then, and how many versions there have been.
    pub since: u64,
    pub count: u32,
}

impl Code {
    /// Analyses and compiles `predicates`, which may call one another.
    pub fn add_asserted(&mut self, heap: &mut Heap, predicates: &[(Functor, Vec<[Term; 2]>)]) {
        let bodies = predicates.iter().flat_map(|(_, clauses)| clauses).map(|[_, body]| body);
        let packs: Vec<_> = bodies.flat_map(|body| self.program.packs_missing_for(body)).collect();
        let fits = self.with_constants(heap, |code| {
            code.add_packs(&packs);
            let (first, program) = (code.procedures.len(), code.program_to_extend());
            predicates.iter().for_each(|(functor, clauses)| program.add_asserted(*functor, clauses));
            analysis::analyse(program);
            // There is little room for constants once a query runs.
            let (program, builds_anew) =
                (code.program.clone(), std::mem::replace(&mut code.builds_anew, true));
            for predicate in &program.predicates[first..] {
                let id = code.add(predicate, Advice { is_uncertified: true, ..Advice::default() }, false);
                code.procedures[id as usize].is_asserted = true;
                code.asserted.entry(predicate.functor).or_default().procedure = Some(id);
                Arc::make_mut(&mut code.by_functor).insert(predicate.functor, id);
            }
            code.builds_anew = builds_anew;
        });
        predicates.iter().filter(|_| !fits).for_each(|(functor, _)| self.forget_asserted(*functor));
    }

    /// Calls of `functor` go where they went when the query began.
    pub fn forget_asserted(&mut self, functor: Functor) {
        self.asserted.entry(functor).and_modify(|own| (own.procedure, own.clauses) = (None, Vec::new()));
        let by_functor = Arc::make_mut(&mut self.by_functor);
        match self.program.resolve(functor, Origin::User) {
            Target::Predicate(id) => by_functor.insert(functor, id as ProcedureId),
            _ => by_functor.remove(&functor),
        };
    }

    /// The next call of `functor`, or of any asserted predicate, is to see whether its code is current.
    pub fn doubt_asserted(&mut self, functor: Option<Functor>) {
        let mut doubt = |version: &Version| {
            let procedure = version.procedure.map(|id| &mut self.procedures[id as usize]);
            procedure.into_iter().for_each(|own| own.gates = own.gates.and(Gates::DYNAMIC));
        };
        match functor {
            Some(functor) => self.asserted.get(&functor).into_iter().for_each(&mut doubt),
            None => self.asserted.values().for_each(doubt),
        }
    }
}
