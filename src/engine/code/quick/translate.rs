//! Gives the instructions of a procedure their quick forms, when it is first called.

use super::{NEAR_SLOTS, Near, Part, Passing, Quick, Site, Unpacked};
use crate::engine::code::{
    ClauseCode, Code, Gates, Instruction, Operand, Outcomes, Pc, ProcedureId, Slot, Supplied,
};
use crate::engine::store::arithmetic::Binary;
use crate::engine::store::tag;
use crate::program::{Builtin, Origin};
use crate::term::Term;

/// A quick instruction builds no structure with more arguments.
const MOST_ARGUMENTS: usize = 200;

fn near(slot: Slot) -> Option<Near> {
    slot.try_into().ok()
}

fn in_slot(operand: Operand) -> Option<Near> {
    if let Operand::Slot(slot) = operand { near(slot) } else { None }
}

fn part(operand: Operand) -> Option<Part> {
    Some(Part::pack(match operand {
        Operand::Slot(slot) => Unpacked::Slot(near(slot)?),
        Operand::Fresh(slot) => Unpacked::Fresh(near(slot)?),
        Operand::Constant(value) => Unpacked::Constant(value),
        Operand::Void => Unpacked::Void,
    }))
}

fn parts(operands: &[Operand]) -> Option<Box<[Part]>> {
    operands.iter().map(|&operand| part(operand).filter(|_| operands.len() <= MOST_ARGUMENTS)).collect()
}

/// For an instruction that takes its operands in any order, so none may read what another creates.
fn independent(operands: &[Operand]) -> Option<Box<[Part]>> {
    let is_read =
        |new: &Operand| matches!(*new, Operand::Fresh(slot) if operands.contains(&Operand::Slot(slot)));
    parts(operands).filter(|_| !operands.iter().any(is_read))
}

fn passing<const N: usize>(args: &[Operand]) -> Option<Passing<N>> {
    let mut call = Passing { fresh: 0, sources: [0; N] };
    for (source, arg) in call.sources.get_mut(..args.len())?.iter_mut().zip(args) {
        if let (Operand::Fresh(slot), 0) = (*arg, call.fresh) {
            call.fresh = near(slot)?;
            *source = call.fresh;
        } else {
            *source = in_slot(*arg)?;
        }
    }
    Some(call)
}

fn get_list(slot: Near, reads: bool, head: Operand, tail: Operand) -> Option<Quick> {
    let (head, tail) = (part(head)?, part(tail)?);
    Some(match (head.unpack(), tail.unpack()) {
        (Unpacked::Fresh(head), Unpacked::Fresh(tail)) => Quick::SplitList { slot, reads, head, tail },
        (Unpacked::Slot(head), Unpacked::Fresh(tail)) => Quick::ExtendList { slot, reads, head, tail },
        _ => Quick::GetList { slot, reads, head, tail },
    })
}

fn compute(slot: Near, function: Binary, left: Operand, right: Operand) -> Option<Quick> {
    let (left, right) = (part(left)?, part(right)?);
    Some(match (function, left.unpack(), right.unpack()) {
        (Binary::Add, Unpacked::Slot(left), Unpacked::Slot(right)) => Quick::Add { slot, left, right },
        (Binary::Subtract, Unpacked::Slot(left), Unpacked::Slot(right)) => {
            Quick::Subtract { slot, left, right }
        }
        (Binary::Add | Binary::Subtract, Unpacked::Slot(from), Unpacked::Constant(by))
            if let (true, Ok(by @ 0..)) = (by.is_int(), i32::try_from(by.int())) =>
        {
            Quick::Increment { slot, from, by: if function == Binary::Add { by } else { -by } }
        }
        _ => Quick::Compute { slot, function, left, right },
    })
}

fn compare(outcomes: Outcomes, left: Operand, right: Operand, otherwise: Pc) -> Option<Quick> {
    let (outcomes, left, right) = match left {
        Operand::Constant(_) => (outcomes.mirrored(), in_slot(right)?, left),
        _ => (outcomes, in_slot(left)?, right),
    };
    match right {
        Operand::Constant(right) => {
            right.is_int().then_some(Quick::CompareTo { outcomes, left, otherwise, right })
        }
        _ => Some(Quick::Compare { outcomes, left, right: in_slot(right)?, otherwise }),
    }
}

/// Boxed numbers aside.
fn tags_of(test: Builtin) -> Option<u16> {
    const COMPOUND: u16 = 0b1111 << tag::LIST;
    Some(match test {
        Builtin::Var => 1 << tag::REF,
        Builtin::Nonvar => !(1 << tag::REF),
        Builtin::Atom => 1 << tag::ATOM,
        Builtin::Number | Builtin::Integer => 1 << tag::INT,
        Builtin::Float => 0,
        Builtin::String => 1 << tag::TEXT,
        Builtin::Atomic => !(1 << tag::REF | COMPOUND),
        Builtin::Compound => COMPOUND,
        Builtin::Callable => 1 << tag::ATOM | COMPOUND,
        _ => return None,
    })
}

fn builtin(builtin: Builtin, args: &[Operand], otherwise: Pc) -> Option<Quick> {
    use Builtin as B;
    Some(match (builtin, &independent(args)?[..]) {
        (B::IsOpen | B::HasRun, _) => Quick::UnlessStreams { to: otherwise },
        (B::Identical | B::Distinct, &[left, right]) => {
            Quick::Identical { wanted: builtin == B::Identical, otherwise, left, right }
        }
        (B::Before | B::After | B::NotAfter | B::NotBefore, &[left, right]) => {
            Quick::InOrder { outcomes: Outcomes::of(builtin), otherwise, left, right }
        }
        (B::Compare, &[order, left, right]) => Quick::Order { order, left, right },
        (B::Functor, &[term, name, arity]) => Quick::Functor { term, name, arity },
        (B::Univ, &[term, list]) => Quick::Univ { term, list },
        (_, [_]) => Quick::HasType { slot: in_slot(args[0])?, tags: tags_of(builtin)?, otherwise },
        _ => return None,
    })
}

/// A form for the first of two neighbours that does the second as well. The second stays, for the cases
/// that the first leaves.
fn fused(first: &Quick, second: &Quick) -> Option<Quick> {
    use Quick::{Add, Compare, CompareSum, ExtendList, PassHead, SplitList, Subtract};
    match (first, second) {
        (&SplitList { slot, reads, head, tail }, &ExtendList { slot: to, head: same, tail: rest, .. }) => {
            (head == same).then_some(PassHead { slot, reads, head, tail, to, rest })
        }
        (
            &(Add { slot, left, right } | Subtract { slot, left, right }),
            &Compare { outcomes, left: one, right: other, otherwise },
        ) if (one == slot) != (other == slot) => {
            let (outcomes, with) = if other == slot { (outcomes, one) } else { (outcomes.mirrored(), other) };
            Some(CompareSum {
                outcomes,
                with,
                left,
                right,
                negated: matches!(first, Subtract { .. }),
                slot,
                otherwise,
            })
        }
        _ => None,
    }
}

impl Code {
    pub(in crate::engine::code) fn quicken(&mut self, id: ProcedureId) {
        self.quick.resize(self.instructions.len(), Quick::General);
        self.quick[self.procedures[id as usize].entry as usize] = Quick::Select { procedure: id };
        for number in self.procedure(id).clauses.clone() {
            let clause = self.clauses[number as usize].clone();
            let mut pc = clause.start;
            while self.owners.get(pc as usize) == Some(&number) {
                let (form, before) =
                    (self.quick_form(&clause, pc).unwrap_or(Quick::General), pc as usize - 1);
                if let Some(both) = fused(&self.quick[before], &form) {
                    self.quick[before] = both;
                }
                self.quick[pc as usize] = form;
                pc += 1;
            }
        }
    }

    fn quick_form(&self, clause: &ClauseCode, pc: Pc) -> Option<Quick> {
        use Instruction as I;
        Some(match self.instructions[pc as usize] {
            I::Retry { procedure, is_last } => Quick::Retry { procedure, is_last, start: pc + 1 },
            I::GetConstant { slot, value, .. } => Quick::GetConstant { slot: near(slot)?, value },
            I::GetList { slot, head, tail, reads } => get_list(near(slot)?, reads, head, tail)?,
            I::GetStruct { slot, header, ref args, reads } => match (near(slot)?, &args[..]) {
                (slot, &[Operand::Fresh(first), Operand::Fresh(second)]) => {
                    Quick::SplitPair { slot, reads, first: near(first)?, second: near(second)?, header }
                }
                (slot, _) => Quick::GetStruct { slot, reads, header, args: parts(args)? },
            },
            I::Unify { slot, with: Operand::Constant(value) } => {
                Quick::GetConstant { slot: near(slot)?, value }
            }
            I::Unify { slot, with } => Quick::Unify { slot: near(slot)?, with: in_slot(with)? },
            I::Exclusive { ref supplied } => Quick::Exclusive {
                by_numbers: self.goes_by_numbers(clause, supplied),
                supplied: supplied.clone(),
            },
            I::Assign { slot, value } => Quick::Assign { slot: near(slot)?, value: part(value)? },
            I::PutList { slot, head, tail } => {
                Quick::PutList { slot: near(slot)?, head: part(head)?, tail: part(tail)? }
            }
            I::PutStruct { slot, header, ref args } => {
                Quick::PutStruct { slot: near(slot)?, header, args: parts(args)? }
            }
            I::Evaluate { slot, expression } => {
                Quick::Evaluate { slot: near(slot)?, expression: part(expression)? }
            }
            I::Compute { slot, function, left, right, .. } => compute(near(slot)?, function, left, right)?,
            I::Compare { outcomes, left, right, otherwise, .. } => compare(outcomes, left, right, otherwise)?,
            I::Builtin { builtin: own, ref args, otherwise } => builtin(own, args, otherwise)?,
            I::Call { procedure, .. } | I::LastCall { procedure, .. }
                if self.procedure(procedure).frame > NEAR_SLOTS =>
            {
                return None;
            }
            I::Call { procedure, ref args, .. } if let Some(own) = self.library_call(procedure, args) => own,
            I::Call { procedure, ref args, frame, .. } => {
                let site = Site { procedure, frame: frame.try_into().ok()?, return_to: pc + 1 };
                (passing(args).map(|few| Quick::Call(site, few)))
                    .or_else(|| Some(Quick::LongCall(site, passing(args)?)))
                    .or_else(|| Some(Quick::AnyCall(site, parts(args)?)))?
            }
            I::LastCall { procedure, ref args, frame } => {
                let site = Site { procedure, frame: frame.try_into().ok()?, return_to: pc + 1 };
                (passing(args).map(|few| Quick::LastCall(site, few)))
                    .or_else(|| Some(Quick::LongLastCall(site, passing(args)?)))
                    .or_else(|| Some(Quick::AnyLastCall(site, parts(args)?)))?
            }
            I::MetaCall { ref args, last } => Quick::MetaCall {
                closure: in_slot(args[0])?,
                frame: clause.frame.try_into().ok()?,
                return_to: (!last).then_some(pc + 1),
                args: parts(&args[1..])?,
            },
            I::Proceed => Quick::Proceed,
            I::Fail => Quick::Fail,
            I::Jump { to } => Quick::Jump { to },
            I::Mark { mark } => Quick::Mark { mark: near(mark)? },
            I::Try { mark, otherwise, frame, opens } => {
                Quick::Try { mark: near(mark)?, opens, otherwise, frame }
            }
            I::CutTo { mark, keep } => Quick::CutTo { mark: near(mark)?, keep },
            I::Settle { .. } if let I::CutTo { mark, keep } = self.instructions[pc as usize + 1] => {
                Quick::Commit { mark: near(mark)?, keep, to: pc + 2 }
            }
            I::Reach { .. } | I::Settle { .. } | I::Leave { .. } => Quick::Scope,
            I::Force { slot } => Quick::Force { slot: near(slot)? },
            _ => return None,
        })
    }

    fn goes_by_numbers(&self, clause: &ClauseCode, supplied: &[Supplied]) -> bool {
        let guards = &self.instructions[clause.start as usize..clause.body as usize];
        supplied.iter().all(|part| matches!(clause.source.head.at(&part.path), Some(Term::Var(_))))
            && !guards.iter().any(|guard| matches!(guard, Instruction::Builtin { .. }))
    }

    fn library_call(&self, id: ProcedureId, args: &[Operand]) -> Option<Quick> {
        let callee = Some(self.procedure(id))
            .filter(|callee| callee.predicate.origin == Origin::Core && callee.gates == Gates::NONE)?;
        match (callee.predicate.functor.name.name(), &independent(args)?[..]) {
            ("arg", &[number, term, argument]) => Some(Quick::Arg { number, term, argument }),
            ("\\=", &[left, right]) => Some(Quick::Clash { left, right }),
            _ => None,
        }
    }
}
