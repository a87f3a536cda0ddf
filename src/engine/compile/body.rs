//! The instructions for the goals and control constructs of one clause.

use super::flatten::{Construct, Step, escaping_variables, is_test};
use super::terms::Emitter;
use crate::engine::code::{Instruction, Operand, Outcomes, Path, Pc, Routine, Slot, frame};
use crate::program::{Builtin, Clause, Origin, PredicateId, Program, Target, is_private};
use crate::term::Term;

const MOST_MOVES: usize = 32;

pub struct Context<'p> {
    pub program: &'p Program,
    pub id: PredicateId,
    pub source: &'p Clause,
    /// For `Instruction::Exclusive`.
    pub supplied: Option<Box<[Path]>>,
    pub is_last: bool,
    pub traced: bool,
}

/// Where a cut goes back to: a mark and how many choice points above it stay, or else the clause's barrier.
type CutScope = Option<(Slot, u32)>;

struct OpenConstruct {
    construct: Construct,
    last: bool,
    mark: Slot,
    /// For a catch: the slot that holds the one around it.
    outer_catch: Slot,
    outer_cut: CutScope,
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
    cut: CutScope,
}

/// Emits the clause, and returns the size of its frame.
pub fn compile_clause(mut out: Emitter<'_>, context: Context<'_>, steps: &[Step]) -> u32 {
    let (start, procedure) = (out.pc() as usize, context.id as u32);
    out.receive_arguments();
    let is_last = context.is_last;
    out.emit(Instruction::Retry { procedure, body: 0, is_last });
    let origin = context.program.predicates[context.id].origin;
    let mut compiler = Compiler { out, context, origin, open: Vec::new(), cut: None };
    let guards = compiler.head_and_guards(steps);
    compiler.out.code.instructions[start] =
        Instruction::Retry { procedure, body: compiler.out.pc(), is_last };
    if let Some(supplied) = compiler.context.supplied.take() {
        supplied.iter().for_each(|path| _ = compiler.out.read(frame::HEADER as Slot + path[0]));
        compiler.out.emit(Instruction::Exclusive { supplied });
    }
    let has_constructs = steps.iter().any(|step| matches!(step, Step::Open { .. }));
    let source = compiler.context.source;
    let escaping =
        if has_constructs { escaping_variables(&source.head, steps, source.names.len()) } else { Vec::new() };
    for (position, step) in steps.iter().enumerate().skip(guards) {
        escaping.get(position).into_iter().flatten().for_each(|&variable| _ = compiler.out.create(variable));
        compiler.step(step, steps.get(position + 1));
    }
    let mut out = compiler.out;
    out.emit(Instruction::Proceed);
    let size = out.frame();
    for instruction in &mut out.code.instructions[start..] {
        use Instruction::{Call, LastCall, MetaCall, Try};
        if let Call { frame, .. } | LastCall { frame, .. } | MetaCall { frame, .. } | Try { frame, .. } =
            instruction
        {
            *frame = size;
        }
    }
    size
}

impl Compiler<'_, '_> {
    fn builtin(&self, goal: &Term) -> Option<Builtin> {
        if let Target::Builtin(builtin) = self.context.program.target(goal, self.origin) {
            Some(builtin)
        } else {
            None
        }
    }

    /// Emits the head and the goals after it that bind nothing of the caller's, and counts those.
    fn head_and_guards(&mut self, steps: &[Step]) -> usize {
        if self.context.traced {
            self.out.emit(Instruction::TraceGoal);
        }
        self.out.match_head();
        let mut guards = 0;
        while let Some(Step::Call { goal, .. }) = steps.get(guards)
            && let Some(builtin) = self.builtin(goal)
            && (is_test(builtin) || builtin == Builtin::Is && self.out.as_new(&goal.args()[0]).is_some())
        {
            self.call_builtin(builtin, goal.args());
            guards += 1;
        }
        if self.context.traced {
            self.out.emit(Instruction::TraceStep);
        }
        guards
    }

    fn step(&mut self, step: &Step, next: Option<&Step>) {
        let mark = self.open.last().map_or(0, |open| open.mark);
        let instruction = match step {
            Step::Call { goal, last } => return self.call(goal, *last),
            Step::Open { construct, last } => return self.open(*construct, *last, next),
            Step::Then => return self.end_condition(),
            Step::Else => return self.start_second_branch(),
            Step::Close => return self.close(),
            Step::Meta { call, last } => {
                Instruction::MetaCall { args: self.values(call.args()), frame: 0, last: *last }
            }
            Step::Fail => Instruction::Fail,
            Step::Cut => self.cut.map_or(Instruction::Cut, |(mark, keep)| Instruction::CutTo {
                mark: self.out.read(mark),
                keep,
            }),
            Step::Gather(template) => {
                self.emit_with(mark, |mark| Instruction::Settle { mark });
                Instruction::Gather { template: self.values(std::slice::from_ref(template))[0] }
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

    fn emit_with(&mut self, slot: Slot, instruction: impl FnOnce(Slot) -> Instruction) {
        self.out.read(slot);
        self.out.emit(instruction(slot));
    }

    /// Operands for an instruction that may run again after a demand, so none may create a variable.
    fn values(&mut self, terms: &[Term]) -> Box<[Operand]> {
        let values: Vec<Operand> = terms.iter().map(|term| self.out.value(term)).collect();
        values.into_iter().map(|value| self.out.use_operand(value)).collect()
    }

    fn call(&mut self, goal: &Term, last: bool) {
        let program = self.context.program;
        let id = match (program.target(goal, self.origin), goal.functor()) {
            (Target::Predicate(id), _) => id,
            (Target::Builtin(builtin), _) => return self.call_builtin(builtin, goal.args()),
            (Target::Undefined, functor) => {
                return self
                    .out
                    .emit(functor.map_or(Instruction::Fail, |functor| Instruction::Unknown { functor }));
            }
        };
        let (procedure, args) = (id as u32, self.out.operands(goal.args()));
        // An error names the user's clause and the library predicate that it called, so both keep their frames.
        let (caller, callee) = (&program.predicates[self.context.id], &program.predicates[id]);
        let keeps_frame = match self.origin {
            Origin::User => callee.origin != Origin::User,
            _ => is_private(callee.functor) && !is_private(caller.functor),
        };
        if !last || keeps_frame {
            return self.out.emit(Instruction::Call { procedure, args, frame: 0 });
        }
        self.out.emit(Instruction::LastCall { procedure, moves: in_place(&args), args, frame: 0 });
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
            _ => Instruction::Builtin { builtin, args: self.values(args), otherwise },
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
            None => self.out.match_all([(slot, pattern)].into()),
        }
    }

    fn open(&mut self, construct: Construct, last: bool, first: Option<&Step>) {
        if let Some(Step::Call { goal, .. }) = first
            && self.builtin(goal) == Some(Builtin::Unify)
            && let [variable @ Term::Var(_), pattern] | [pattern, variable] = goal.args()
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
            outer_cut,
            variables_before,
            jumps: Vec::new(),
            in_condition,
        };
        if construct != Construct::Test {
            let mark = self.out.new_slot();
            open.mark = mark;
            if construct == Construct::Opaque {
                self.cut = Some((mark, 0));
                self.out.emit(Instruction::Mark { mark });
            } else {
                self.cut = if construct == Construct::Or { self.cut } else { Some((mark, 1)) };
                open.jumps.push(self.out.pc());
                self.out.emit(Instruction::Try { mark, otherwise: 0, frame: 0 });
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

    fn end_condition(&mut self) {
        let Some(open) = self.open.last_mut() else { return };
        (open.in_condition, self.cut) = (false, open.outer_cut);
        let (construct, mark) = (open.construct, open.mark);
        if construct != Construct::Test {
            self.emit_with(mark, |mark| Instruction::Settle { mark });
            let soft = construct == Construct::SoftIf;
            self.emit_with(mark, |mark| {
                if soft { Instruction::SoftCut { mark } } else { Instruction::CutTo { mark, keep: 0 } }
            });
        }
    }

    fn start_second_branch(&mut self) {
        let Some(mut open) = self.open.pop() else { return };
        if open.construct == Construct::Catch {
            // An early error of a goal that was left pending still belongs to this catch.
            self.emit_with(open.mark, |mark| Instruction::Settle { mark });
            let outer = self.out.read(open.outer_catch);
            self.emit_with(open.mark, |mark| Instruction::LeaveCatch { mark, outer });
        }
        let exit = self.out.pc();
        self.out.emit(if open.last { Instruction::Proceed } else { Instruction::Jump { to: 0 } });
        self.land(&std::mem::replace(&mut open.jumps, vec![exit]));
        if open.construct == Construct::Catch {
            self.out.emit(Instruction::Fail);
            self.cut = Some((open.mark, 0));
        }
        self.out.forget_since(open.variables_before);
        self.open.push(open);
    }

    fn close(&mut self) {
        let Some(open) = self.open.pop() else { return };
        self.land(&open.jumps);
        self.out.forget_since(open.variables_before);
        self.cut = open.outer_cut;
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

/// Moves, each to a slot from a slot, that put `args` in the first slots of the frame that they are in.
/// `None` if they are not all in slots, or some have to change places.
fn in_place(args: &[Operand]) -> Option<Box<[(Slot, Slot)]>> {
    let source =
        |(arg, to): (&Operand, Slot)| if let Operand::Slot(from) = *arg { Some((to, from)) } else { None };
    let mut left: Vec<(Slot, Slot)> =
        args.iter().zip(frame::HEADER as Slot..).map(source).collect::<Option<_>>()?;
    left.retain(|(to, from)| to != from);
    let mut moves = Vec::new();
    while !left.is_empty() && left.len() <= MOST_MOVES {
        let harmless = left.iter().position(|(to, _)| left.iter().all(|(_, from)| from != to))?;
        moves.push(left.remove(harmless));
    }
    left.is_empty().then(|| moves.into())
}
