//! The instructions for the goals and control constructs of one clause.

use super::cuts::cuts_ahead;
use super::flatten::{Construct, Step, escaping_variables, exporting, is_test};
use super::terms::Emitter;
use crate::engine::code::{
    Commitment, Instruction, Operand, Outcomes, Pc, ProcedureId, Routine, Slot, Supplied, frame,
};
use crate::program::{Builtin, Clause, Mark, Origin, Predicate, Program, Target, is_private};
use crate::term::Term;

pub struct Context<'p> {
    pub program: &'p Program,
    pub id: ProcedureId,
    pub predicate: &'p Predicate,
    pub source: &'p Clause,
    /// For `Instruction::Exclusive`.
    pub supplied: Option<Box<[Supplied]>>,
    pub is_last: bool,
    pub is_traced: bool,
}

/// What a cut at the place being compiled prunes.
#[derive(Clone, Copy)]
struct Reach {
    mark: Slot,
    /// Whether the mark's choice point is that of a construct. That stays, and has opened the scope.
    is_enclosed: bool,
    start: Pc,
    /// Whether an `Instruction::Reach` is in force.
    is_open: bool,
}

struct OpenConstruct {
    construct: Construct,
    last: bool,
    mark: Slot,
    /// For a catch: the slot that holds the one around it.
    outer_catch: Slot,
    start: Pc,
    outer_cut: Reach,
    variables_before: usize,
    /// The instructions that lead to the second branch, or after `Else` to the end.
    jumps: Vec<Pc>,
    in_condition: bool,
}

struct Compiler<'c, 'p> {
    out: Emitter<'c>,
    context: Context<'p>,
    origin: Origin,
    open: Vec<OpenConstruct>,
    cut: Reach,
}

/// Emits the clause, and returns where its body starts and the size of its frame.
pub fn compile_clause(mut out: Emitter<'_>, context: Context<'_>, steps: &[Step]) -> (Pc, u32) {
    let start = out.pc();
    out.receive_arguments();
    out.emit(Instruction::Retry { procedure: context.id, is_last: context.is_last });
    let cut =
        Reach { mark: frame::CUT_BARRIER as Slot, is_enclosed: false, start: start + 1, is_open: false };
    let mut compiler = Compiler { out, origin: context.predicate.origin, context, open: Vec::new(), cut };
    let guards = compiler.head_and_guards(steps);
    let body = compiler.out.pc();
    if let Some(supplied) = compiler.context.supplied.take() {
        supplied.iter().for_each(|part| _ = compiler.out.read(frame::HEADER as Slot + part.path[0]));
        compiler.out.emit(Instruction::Exclusive { supplied });
    }
    let cuts_ahead = cuts_ahead(steps);
    let has_constructs = steps.iter().any(|step| matches!(step, Step::Open { .. }));
    let source = compiler.context.source;
    let escaping =
        if has_constructs { escaping_variables(&source.head, steps, source.names.len()) } else { Vec::new() };
    let exports =
        if has_constructs { exporting(&source.head, steps, source.names.len()) } else { Vec::new() };
    for (position, step) in steps.iter().enumerate().skip(guards) {
        if !matches!(step, Step::Cut) {
            compiler.follow_reach(cuts_ahead[position]);
        }
        escaping.get(position).into_iter().flatten().for_each(|&variable| _ = compiler.out.create(variable));
        compiler.step(step, steps.get(position + 1), exports.get(position) == Some(&true));
    }
    let mut out = compiler.out;
    out.emit(Instruction::Proceed);
    let size = out.frame();
    for instruction in &mut out.code.instructions[start as usize..] {
        use Instruction::{Call, LastCall, Try};
        if let Call { frame, .. } | LastCall { frame, .. } | Try { frame, .. } = instruction {
            *frame = size;
        }
    }
    (body, size)
}

impl Compiler<'_, '_> {
    /// Emits the head and the goals after it that bind nothing of the caller's, and counts those.
    fn head_and_guards(&mut self, steps: &[Step]) -> usize {
        if self.context.is_traced {
            self.out.emit(Instruction::TraceGoal);
        }
        self.out.match_head(&self.context.predicate.modes);
        let mut guards = 0;
        while let Some((builtin, args)) = steps.get(guards).and_then(Step::builtin)
            && let is_harmless = (|result: &Term| result.is_ground() || self.out.as_new(result).is_some())
            && (builtin.is_test() || builtin == Builtin::Is && is_harmless(&args[0]))
        {
            self.call_builtin(builtin, args);
            guards += 1;
        }
        if self.context.is_traced {
            self.out.emit(Instruction::TraceStep);
        }
        guards
    }

    /// `exports` says that the step ends goals whose bindings may be used after it.
    fn step(&mut self, step: &Step, next: Option<&Step>, exports: bool) {
        let (mark, start) = self.open.last().map_or((0, 0), |open| (open.mark, open.start));
        let instruction = match step {
            Step::Call { goal, target, mark, last } => return self.call(goal, *target, *mark, *last),
            Step::Open { construct, last } => return self.open(*construct, *last, next),
            Step::Then => return self.end_condition(exports),
            Step::Else => return self.start_second_branch(exports),
            Step::Close => return self.close(),
            Step::Meta { call, last } => {
                Instruction::MetaCall { args: self.values(call.args()), last: *last }
            }
            Step::Fail => Instruction::Fail,
            Step::Cut => {
                let Reach { mark, is_enclosed, start, is_open } = self.cut;
                if is_enclosed || is_open {
                    self.settle(
                        start,
                        mark,
                        Commitment { closes: !is_enclosed, catches: false, exports: true },
                    );
                }
                self.cut.is_open = false;
                Instruction::CutTo { mark: self.out.read(mark), keep: is_enclosed.into() }
            }
            Step::Gather(template) => {
                let template = self.out.value(template);
                self.settle(start, mark, Commitment::default());
                Instruction::Gather { template: self.out.use_operand(template) }
            }
            Step::Results(results) => {
                let slot = self.out.new_slot();
                self.out.emit(Instruction::CloseBag { slot });
                return self.unify_slot(slot, results);
            }
            Step::Caught(catcher) => {
                Instruction::Caught { catcher: self.values(std::slice::from_ref(catcher))[0] }
            }
        };
        self.out.emit(instruction);
    }

    /// Keeps the scope of a cut open for just as long as one may still be met.
    fn follow_reach(&mut self, is_cut_ahead: bool) {
        let Reach { mark, is_enclosed, start, is_open } = self.cut;
        if is_enclosed || is_open == is_cut_ahead || self.open.last().is_some_and(|open| open.in_condition) {
            return;
        }
        self.cut.is_open = is_cut_ahead;
        if is_cut_ahead {
            self.emit_with(mark, |mark| Instruction::Reach { mark });
        } else {
            self.end_scope(start, mark, Instruction::Leave { mark });
        }
    }

    fn settle(&mut self, start: Pc, mark: Slot, commitment: Commitment) {
        self.end_scope(start, mark, Instruction::Settle { mark, commitment });
    }

    fn end_scope(&mut self, start: Pc, mark: Slot, instruction: Instruction) {
        self.emit_with(mark, |_| instruction);
        let end = self.out.pc();
        self.out.code.scopes.push((start..=end, mark));
    }

    fn emit_with(&mut self, slot: Slot, instruction: impl FnOnce(Slot) -> Instruction) {
        self.out.read(slot);
        self.out.emit(instruction(slot));
    }

    /// Operands for an instruction that may run again after a demand, so none may create a variable.
    fn values(&mut self, terms: &[Term]) -> Box<[Operand]> {
        let values: Vec<Operand> = terms.iter().map(|term| self.out.value(term)).collect();
        values.into_iter().map(|value| self.out.use_operand(value)).collect()
    }

    fn call(&mut self, goal: &Term, target: Target, mark: Mark, last: bool) {
        let program = self.context.program;
        let id = match (target, goal.functor()) {
            (Target::Predicate(id), _) => id,
            (Target::Builtin(builtin), _) => return self.call_builtin(builtin, goal.args()),
            // It may be defined by the time that it is called.
            (Target::Undefined, functor) => {
                let name = functor.map_or_else(|| goal.clone(), |functor| Term::Atom(functor.name));
                let args = self.values(&[&[name], goal.args()].concat());
                return self.out.emit(Instruction::MetaCall { args, last });
            }
        };
        let (procedure, args) = (id as u32, self.out.operands(goal.args()));
        // An error names the user's clause and the library predicate that it called, so both keep their frames.
        let (caller, callee) = (self.context.predicate, &program.predicates[id]);
        let keeps_frame = match self.origin {
            Origin::User => callee.origin != Origin::User && !is_private(caller.functor),
            _ => is_private(callee.functor) && !is_private(caller.functor),
        };
        let is_unread = mark == Mark::Unread;
        if !last || keeps_frame || is_unread {
            return self.out.emit(Instruction::Call { procedure, args, frame: 0, is_unread });
        }
        self.out.emit(Instruction::LastCall { procedure, args, frame: 0 });
    }

    fn call_builtin(&mut self, builtin: Builtin, args: &[Term]) {
        let otherwise = Routine::Fail.pc();
        let instruction = match (builtin, args) {
            (Builtin::Unify, [left, right]) => return self.unify(left, right),
            (Builtin::Is, [result, expression]) => {
                let slot = self.out.number(expression);
                return self.unify_slot(slot, result);
            }
            (_, [left, right]) if builtin.is_comparison() => {
                let sides = [left, right].map(|side| self.out.expression(side, builtin));
                let [left, right] = sides.map(|side| self.out.use_operand(side));
                Instruction::Compare {
                    outcomes: Outcomes::of(builtin),
                    left,
                    right,
                    otherwise,
                    within: builtin,
                }
            }
            _ if is_test(builtin) => Instruction::Builtin { builtin, args: self.values(args), otherwise },
            _ => Instruction::Builtin { builtin, args: self.out.operands(args), otherwise },
        };
        if let Some(open) =
            self.open.last_mut().filter(|open| open.in_condition && open.construct == Construct::Test)
        {
            open.jumps.push(self.out.pc());
        }
        self.out.emit(instruction);
    }

    fn unify(&mut self, left: &Term, right: &Term) {
        let swap = self.out.as_new(left).is_some() || self.out.place_of(right).is_some();
        let (given, pattern) = if swap { (right, left) } else { (left, right) };
        let value = self.out.value(given);
        let slot = self.out.in_slot(value);
        self.unify_slot(slot, pattern);
    }

    fn unify_slot(&mut self, slot: Slot, pattern: &Term) {
        match self.out.as_new(pattern) {
            Some(variable) => self.out.place(variable, Operand::Slot(slot)),
            None => self.out.unify(slot, pattern),
        }
    }

    fn open(&mut self, construct: Construct, last: bool, first: Option<&Step>) {
        if let Some((Builtin::Unify, args)) = first.and_then(Step::builtin)
            && construct != Construct::Catch
            && let [variable @ Term::Var(_), pattern] | [pattern, variable] = args
            && let (Some(Operand::Slot(slot)), false) =
                (self.out.place_of(variable), matches!(pattern, Term::Var(_)))
        {
            self.emit_with(slot, |slot| Instruction::Force { slot });
        }
        let (outer_cut, variables_before) = (self.cut, self.out.placed.len());
        let in_condition = matches!(construct, Construct::Test | Construct::If | Construct::SoftIf);
        let mut open = OpenConstruct {
            construct,
            last,
            mark: 0,
            outer_catch: 0,
            start: self.out.pc(),
            outer_cut,
            variables_before,
            jumps: Vec::new(),
            in_condition,
        };
        if construct != Construct::Test {
            let mark = self.out.new_slot();
            open.mark = mark;
            let own = Reach {
                mark,
                is_enclosed: construct != Construct::Opaque,
                start: open.start + 1,
                is_open: false,
            };
            self.cut = if construct == Construct::Or { self.cut } else { own };
            open.start = own.start;
            if construct == Construct::Opaque {
                self.out.emit(Instruction::Mark { mark });
            } else {
                open.jumps.push(self.out.pc());
                self.out.emit(Instruction::Try {
                    mark,
                    otherwise: 0,
                    frame: 0,
                    opens: construct != Construct::Or,
                });
            }
        }
        if construct == Construct::FindAll {
            self.emit_with(open.mark, |mark| Instruction::OpenBag { mark });
        } else if construct == Construct::Catch {
            open.outer_catch = self.out.new_slot();
            self.out.emit(Instruction::EnterCatch { outer: open.outer_catch });
        }
        self.open.push(open);
    }

    fn end_condition(&mut self, exports: bool) {
        let Some(open) = self.open.last_mut() else { return };
        (open.in_condition, self.cut) = (false, open.outer_cut);
        let (construct, mark, start) = (open.construct, open.mark, open.start);
        if construct != Construct::Test {
            self.settle(start, mark, Commitment { closes: true, catches: false, exports });
            let soft = construct == Construct::SoftIf;
            self.emit_with(mark, |mark| {
                if soft { Instruction::SoftCut { mark } } else { Instruction::CutTo { mark, keep: 0 } }
            });
        }
    }

    fn start_second_branch(&mut self, exports: bool) {
        let Some(mut open) = self.open.pop() else { return };
        if open.construct == Construct::Catch {
            self.settle(open.start, open.mark, Commitment { closes: true, catches: true, exports });
            let outer = self.out.read(open.outer_catch);
            self.emit_with(open.mark, |mark| Instruction::LeaveCatch { mark, outer });
        }
        let exit = self.out.pc();
        self.out.emit(if open.last { Instruction::Proceed } else { Instruction::Jump { to: 0 } });
        self.land(&std::mem::replace(&mut open.jumps, vec![exit]));
        if open.construct == Construct::Catch {
            self.out.emit(Instruction::Fail);
            self.cut = Reach { mark: open.mark, is_enclosed: false, start: self.out.pc(), is_open: false };
        } else if open.construct.passes_cuts() {
            self.cut = open.outer_cut;
        }
        self.out.forget_since(open.variables_before);
        self.open.push(open);
    }

    fn close(&mut self) {
        let Some(open) = self.open.pop() else { return };
        self.land(&open.jumps);
        self.out.forget_since(open.variables_before);
        if !open.construct.passes_cuts() {
            self.cut = open.outer_cut;
        }
    }

    /// Makes `jumps` lead to the next instruction.
    fn land(&mut self, jumps: &[Pc]) {
        let here = self.out.pc();
        for &jump in jumps {
            use Instruction::{Builtin, Compare, Jump, Try};
            if let Jump { to }
            | Try { otherwise: to, .. }
            | Compare { otherwise: to, .. }
            | Builtin { otherwise: to, .. } = &mut self.out.code.instructions[jump as usize]
            {
                *to = here;
            }
        }
    }
}
