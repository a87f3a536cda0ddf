//! Calls of tables of facts.

use super::{Exit, Next, Vm};
use crate::engine::code::{Pc, Procedure, ProcedureId, RowCursor, Slot, frame};
use crate::engine::store::Packed;

impl Vm {
    /// `Instruction::Row`.
    pub(super) fn match_row(&mut self, pc: Pc, id: ProcedureId, is_first: bool) -> Result<Next, Exit> {
        let (arity, size) = (self.code.procedure(id).arity, self.code.procedure(id).frame);
        let cursor = (frame::HEADER + arity) as Slot;
        let known = (!is_first).then(|| RowCursor::unpack(self.stack.slot(cursor)));
        self.clock.charge(usize::from(!is_first));
        let Procedure { rows, predicate, .. } = &mut self.code.procedures[id as usize];
        let (view, args) = (self.heap.plain().view, self.stack.arguments(arity));
        let Some((found, next)) =
            rows.as_mut().and_then(|rows| rows.find(&predicate.clauses, view, args, known))
        else {
            return Ok(Next::FAIL);
        };
        // Before the choice point, or each row would have the argument produced again.
        let mut args = self.stack.arguments(arity).iter().map(|&arg| self.heap.deref(arg));
        if is_first
            && self.has_streams
            && let Some(stream) = args.find(|arg| arg.is_ref() && self.heap.awaited(arg.payload()).is_some())
        {
            return Err(Exit::Await(pc, stream.payload()));
        }
        if let Some(next) = next {
            self.stack.set_slot(cursor, next.pack());
            self.push_choice(if is_first { pc + 2 } else { pc }, size);
        }
        let Vm { code, heap, stack, .. } = self;
        let row = code.procedure(id).predicate.clauses[found.row].head.args();
        for (&arg, term) in stack.arguments(arity).iter().zip(row) {
            let value = heap.put(term, &mut Vec::new());
            if !heap.unify(arg, value) {
                heap.attention.clear();
                return Ok(Next::FAIL);
            }
        }
        if heap.attention.is_needed() { Err(Exit::Attention(pc)) } else { Ok(Next::run(pc + 1)) }
    }
}
