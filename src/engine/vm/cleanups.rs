//! The cleanups of `setup_call_cleanup/3` that are owed. One is owed for as long as its goal may have another
//! solution, and runs once when that ends: by itself, by a cut, by a ball, or with the query.

use super::{Exceptions, Next, Vm};
use crate::engine::code::{Helper, Pc};
use crate::engine::store::{Cell, Register, Root, record};

const NEWEST: Register<Option<Debt>> = Register::at(Root::Cleanup);

record! {
    Debt {
        older: Option<Debt>,
        /// That of the choice point which is reached when its goal has failed.
        height: usize,
        cleanup: Cell,
    }
}

/// The next choice point is to be that of its goal.
pub fn owe(vm: &mut Vm, cleanup: Cell) {
    let older = NEWEST.get(&vm.heap);
    let debt = Debt::new(&mut vm.heap, older, vm.choices.height(), cleanup);
    NEWEST.set(&mut vm.heap, Some(debt));
    // No search may remember this goal, or run it again.
    vm.effects.stir();
}

/// The height of the newest that is owed.
pub fn height(vm: &Vm) -> Option<usize> {
    NEWEST.get(&vm.heap).map(|debt| debt.height(&vm.heap))
}

fn take(vm: &mut Vm) -> Option<Cell> {
    let debt = NEWEST.get(&vm.heap)?;
    let older = debt.older(&vm.heap);
    NEWEST.set(&mut vm.heap, older);
    Some(debt.cleanup(&vm.heap))
}

/// Runs the newest if a cut to `kept` choice points drops it, and then the instruction at `pc` again.
pub fn before_cut(vm: &mut Vm, kept: usize, pc: Pc) -> Option<Next> {
    let cleanup = height(vm).filter(|&height| height >= kept).and_then(|_| take(vm))?;
    Some(vm.call_helper(Helper::CleanUp, &[cleanup], pc))
}

/// Goes back to where the newest was set up, and runs it. `then` follows, under the catch at `catcher`.
pub fn go_back(vm: &mut Vm, catcher: Option<usize>, then: impl FnOnce(&mut Vm) -> Cell) -> Option<Next> {
    let return_to = vm.back_to(height(vm)?);
    Exceptions::set_catcher(vm, catcher);
    let args = [take(vm)?, then(vm)];
    Some(vm.call_helper(Helper::CleanUpThen, &args, return_to))
}
