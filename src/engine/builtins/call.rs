//! What call/N comes to. A control construct is compiled, once for each form that is called.

use smallvec::SmallVec;

use super::{Attempt, Context, Interrupt, unsupported};
use crate::engine::agenda::asserted::{self, Occasion};
use crate::engine::code::{Helper, ProcedureId};
use crate::engine::store::{Cell, tag};
use crate::program::{
    Builtin, Pack, is_connective, is_control, is_private, unknown_predicate, unsupported_feature,
};
use crate::term::{Functor, Symbol, Term};

pub type Arguments = SmallVec<[Cell; 6]>;

pub enum Callee {
    Procedure(ProcedureId),
    Builtin(Builtin),
}

/// Stands for a variable among the functors of a construct.
const VARIABLE_GOAL: Cell = Cell::VAR;

impl Context<'_> {
    /// Turns `args`, a closure and its extra arguments, into the arguments of what it calls.
    pub fn resolve_closure(&mut self, args: &mut Arguments) -> Attempt<Callee> {
        // Only a cyclic term can nest call/N or modules more deeply than there are cells.
        for _ in 0..self.heap.top() {
            let closure = self.require(args.remove(0))?;
            let Some(functor) = self.heap.functor(closure) else {
                return Err(self.type_error("callable", closure));
            };
            let own = self.heap.arguments(closure);
            if functor == Functor::new(Symbol::COLON, 2) {
                if let Some(resolver) = self.resolver_for(self.heap.value_at(own.start), args.len())? {
                    args.insert_many(0, own.map(|address| self.heap.value_at(address)));
                    return Ok(Callee::Procedure(resolver));
                }
                args.insert(0, self.heap.value_at(own.start + 1));
                continue;
            }
            args.insert_many(0, own.map(|address| self.heap.value_at(address)));
            let functor = Functor::new(functor.name, args.len());
            if let Some(procedure) = self.code.named(functor) {
                return Ok(Callee::Procedure(procedure));
            }
            if let Some(builtin) = Builtin::named(functor).filter(|_| !is_private(functor)) {
                return Ok(Callee::Builtin(builtin));
            }
            if !is_control(functor) {
                if let Some(callee) = self.defined_late(functor, args)? {
                    return Ok(callee);
                }
                if !self.may_fail_unknown(functor) {
                    return Err(self.unknown_procedure(functor));
                }
                return self.construct(Cell::atom(Symbol::FAIL), args).map(Callee::Procedure);
            }
            if functor.name != Symbol::CALL {
                let goal = self.heap.apply(functor.name, args);
                return self.construct(goal, args).map(Callee::Procedure);
            }
        }
        Err(Interrupt::Limit("this goal is a cyclic term that calls nothing".into()))
    }

    /// What resolves a closure of `module` with `extra` arguments, unless the module makes no difference.
    fn resolver_for(&mut self, module: Cell, extra: usize) -> Attempt<Option<ProcedureId>> {
        if module.tag() == tag::ATOM && !self.code.program.heeds(module.symbol()) {
            return Ok(None);
        }
        let resolver = Functor::named("$in_module", extra + 2);
        if self.code.named(resolver).is_none() {
            self.add_pack_of(Functor { arity: 2, ..resolver })?;
        }
        let missing = || unsupported("calling a closure of a module with more than 8 arguments");
        self.code.named(resolver).map(Some).ok_or_else(missing)
    }

    /// The procedure for the control construct `whole`. The arguments of its goals become `args`.
    fn construct(&mut self, whole: Cell, args: &mut Arguments) -> Attempt<ProcedureId> {
        let (mut functors, mut todo): (SmallVec<[Cell; 16]>, Arguments) =
            (SmallVec::new(), smallvec::smallvec![whole]);
        args.clear();
        while let Some(goal) = todo.pop().map(|goal| self.heap.deref(goal)) {
            if functors.len().is_power_of_two() && functors.len() >= 1024 {
                self.afford(functors.len() * 512)?;
                if self.heap.is_cyclic(&[whole]) && functors.len() > self.heap.top() {
                    return Err(Interrupt::Limit("this goal is a cyclic term, and has no end".into()));
                }
            }
            let parts = self.heap.arguments(goal).map(|address| self.heap.load(address));
            match self.heap.functor(goal) {
                None if !goal.is_ref() => return Err(self.type_error("callable", whole)),
                None => args.push(goal),
                Some(functor) if is_connective(functor) => todo.extend(parts.rev()),
                Some(_) => args.extend(parts),
            }
            functors.push(self.heap.functor(goal).map_or(VARIABLE_GOAL, Cell::header));
        }
        self.charge(functors.len() / 16);
        Ok(self.code.construct(&functors, || spell(&functors)))
    }

    /// For a predicate that the program did not have when the query began.
    fn defined_late(&mut self, functor: Functor, args: &mut Arguments) -> Attempt<Option<Callee>> {
        let resolve = self.code.helper(Helper::Resolve);
        if functor == self.code.procedure(resolve).predicate.functor {
            return Ok(Some(Callee::Procedure(resolve)));
        }
        let may_be_asserted = self.effects.world.is_some() || self.code.program.may_act();
        if may_be_asserted && self.world()?.database.has_changed(functor) {
            let occasion =
                Occasion { now: self.clock.now(), limits: self.limits, has_streams: self.has_streams };
            if let Some(world) = &mut self.effects.world
                && let Some(id) =
                    asserted::compiled(self.code, self.heap, &mut world.database, functor, occasion)
            {
                return Ok(Some(Callee::Procedure(id)));
            }
            *args = smallvec::smallvec![self.heap.apply(functor.name, args), Cell::index(0)];
            return Ok(Some(Callee::Procedure(resolve)));
        }
        self.add_pack_of(functor)?;
        // A module that has not asserted a name of its own means that of `user`.
        let written = functor.as_written();
        match self.code.named(written) {
            None if written != functor => self.defined_late(written, args),
            found => Ok(found.map(Callee::Procedure)),
        }
    }

    pub(super) fn add_pack_of(&mut self, functor: Functor) -> Attempt<()> {
        let pack = Pack::exporting(functor).filter(|pack| !pack.must_be_asked_for());
        pack.map_or(Ok(()), |pack| self.add_pack(pack))
    }

    pub(super) fn add_pack(&mut self, pack: &'static Pack) -> Attempt<()> {
        let fits = self.code.with_constants(self.heap, |code| code.add_packs(&[pack]));
        let too_late =
            || format!("library({}) is needed too late; name what it defines in the program", pack.name);
        fits.then_some(()).ok_or_else(|| Interrupt::Limit(too_late().into()))
    }

    /// A feature that is missing ends the query, as a catch/3 would only hide it.
    pub(super) fn unknown_procedure(&mut self, functor: Functor) -> Interrupt {
        if is_missing_feature(functor) {
            return Interrupt::Limit(unknown_predicate(&self.code.program, functor).into());
        }
        let mut indicator = self.heap.put(&Term::indicator(functor.as_written()), &mut Vec::new());
        if let Some((module, _)) = functor.name.owner() {
            indicator = self.heap.apply(Symbol::COLON, &[Cell::atom(module), indicator]);
        }
        let formal = self.heap.named("existence_error", &[Cell::atom(Symbol::new("procedure")), indicator]);
        Interrupt::Throw(self.heap.apply(Symbol::ERROR, &[formal, indicator]))
    }
}

pub(super) fn is_missing_feature(functor: Functor) -> bool {
    unsupported_feature(functor.name.name()).is_some() || Pack::exporting(functor).is_some()
}

/// The construct with `functors` in prefix order, and the number of its variables, which are in order.
fn spell(functors: &[Cell]) -> (Term, usize) {
    let parameters = |&cell: &Cell| match cell {
        VARIABLE_GOAL => 1,
        _ if is_connective(cell.functor()) => 0,
        _ => cell.functor().arity,
    };
    let count: u32 = functors.iter().map(parameters).sum();
    let (mut goals, mut end) = (Vec::new(), count);
    for cell in functors.iter().rev() {
        let variables = (end - parameters(cell)..end).map(Term::Var);
        end -= parameters(cell);
        let goal = match cell.functor() {
            _ if *cell == VARIABLE_GOAL => Term::apply(Symbol::CALL, variables),
            functor if is_connective(functor) => {
                Term::apply(functor.name, goals.drain(goals.len() - functor.arity as usize..).rev())
            }
            functor => Term::apply(functor.name, variables),
        };
        goals.push(goal);
    }
    (goals.pop().unwrap_or(Term::TRUE), count as usize)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::analysis::link;
    use crate::engine::vm::Vm;
    use crate::engine::{Advice, Limits, Variant, compile};
    use crate::program::Pack;

    #[test]
    fn there_is_room_for_every_pack_while_a_query_runs() {
        let program = Arc::new(link(&[], Default::default(), &[]).0);
        let code = compile(&program, &|_| Advice::default(), Variant::default(), false);
        let mut vm = Vm::new(code, Limits::default());
        for pack in Pack::all().iter().filter(|pack| !pack.must_be_asked_for()) {
            assert!(vm.code.with_constants(&mut vm.heap, |code| code.add_packs(&[pack])), "{}", pack.name);
        }
    }
}
