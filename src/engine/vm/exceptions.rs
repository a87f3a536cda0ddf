//! Throwing and catching, and whom an error blames.

use super::{Next, Vm};
use crate::engine::code::{Pc, Slot};
use crate::engine::store::{Cell, Packed, Register, Root, Stored};
use crate::program::{Builtin, Origin, is_private};
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// The height of the choice point of the innermost active catch/3.
const CATCHER: Register<Option<usize>> = Register::at(Root::Catcher);

/// A clause of the user's: its predicate, its number from 1, and its text.
pub type Culprit = (Functor, usize, Place);

/// What ended a query.
#[derive(Clone, Debug)]
pub struct Fault {
    pub cause: Cause,
    /// The innermost clause that was running.
    pub clause: Option<Culprit>,
}

#[derive(Clone, Debug)]
pub enum Cause {
    Uncaught(Term),
    Limit(String),
    LeftRecursion(String),
    Stall(Box<Stall>),
}

/// An element that is needed to compute itself.
#[derive(Clone, Debug)]
pub struct Stall {
    /// The predicate whose stream stops, and how many elements that has.
    pub stream: Option<Functor>,
    pub given: Option<usize>,
    /// The position of the element in its own stream, from 0.
    pub needed: Option<usize>,
    /// From the goal that is to build it to the one that needs it, each with its clause.
    pub circle: Vec<(Functor, Option<Place>)>,
    /// The clause of `stream`, if that is not in the circle.
    pub outside: Option<Place>,
}

/// The exception on its way to a catch, and where it came from.
#[derive(Default)]
pub struct Exceptions {
    ball: Stored,
    is_error: bool,
    clause: Option<Culprit>,
}

impl Vm {
    /// The innermost built-in or library predicate that is running at `pc`, and the innermost clause of
    /// the user's.
    pub fn blame(&self, pc: Pc, within: Option<Builtin>) -> (Option<Functor>, Option<Culprit>) {
        let public = |functor: Functor| Some(functor).filter(|&functor| !is_private(functor));
        let mut builtin =
            within.filter(|&builtin| builtin != Builtin::Throw).and_then(|builtin| public(builtin.functor()));
        for clause in self.stack.frames(pc, self.stack.fp).filter_map(|(pc, _)| self.code.clause_at(pc)) {
            let procedure = self.code.procedure(clause.procedure);
            if procedure.is_users() {
                let culprit =
                    (procedure.predicate.functor, clause.number as usize, clause.source.place.clone());
                return (builtin, Some(culprit));
            }
            if procedure.predicate.origin != Origin::User {
                builtin = builtin.or(public(procedure.predicate.functor));
            }
        }
        (builtin, None)
    }
}

impl Exceptions {
    /// Takes `ball` off the heap, with the built-in that raised it as its context if it has none.
    pub fn throw(&mut self, vm: &mut Vm, pc: Pc, mut ball: Cell, within: Option<Builtin>) {
        let (builtin, clause) = vm.blame(pc, within);
        let heap = &mut vm.heap;
        let is_error = heap.functor(ball) == Some(Functor::new(Symbol::ERROR, 2));
        if let Some(builtin) = builtin
            && is_error
            && heap.value_at(ball.payload() + 2).is_ref()
        {
            let context =
                heap.put(&Term::named("context", [Term::indicator(builtin), Term::Var(0)]), &mut Vec::new());
            ball = heap.apply(Symbol::ERROR, &[heap.load(ball.payload() + 1), context]);
        }
        *self = Exceptions { ball: Stored::default(), is_error, clause };
        heap.store(ball, &mut self.ball);
    }

    /// Whether the ball in hand is `error(_, _)`.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    pub fn catcher(vm: &Vm) -> Option<usize> {
        CATCHER.get(&vm.heap)
    }

    /// Goes back to the catch at `height`, which then tries its catcher.
    pub fn unwind(vm: &mut Vm, height: usize) -> Next {
        Next::run(vm.back_to(height) + 1)
    }

    pub fn set_catcher(vm: &mut Vm, height: Option<usize>) {
        CATCHER.set(&mut vm.heap, height);
    }

    /// A copy of the one in hand.
    pub fn ball(&self, vm: &mut Vm) -> Cell {
        vm.heap.restore(&self.ball)[0]
    }

    pub fn matches(&self, vm: &mut Vm, catcher: Cell) -> bool {
        let ball = self.ball(vm);
        vm.heap.unify(catcher, ball)
    }

    pub fn uncaught(&mut self, vm: &mut Vm) -> Fault {
        let ball = self.ball(vm);
        Fault { cause: Cause::Uncaught(vm.heap.plain_term(ball)), clause: self.clause.take() }
    }

    /// The catch's choice point is the newest.
    pub fn enter_catch(vm: &mut Vm, outer: Slot) {
        vm.stack.set_slot(outer, CATCHER.get(&vm.heap).pack());
        CATCHER.set(&mut vm.heap, Some(vm.choices.height() - 1));
    }

    pub fn leave_catch(vm: &mut Vm, mark: Slot, outer: Slot) {
        CATCHER.set(&mut vm.heap, Packed::unpack(vm.stack.slot(outer)));
        if vm.height_at(mark) + 1 == vm.choices.height() {
            vm.cut_to(vm.height_at(mark));
        }
    }
}
