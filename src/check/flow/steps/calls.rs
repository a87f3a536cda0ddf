//! What becomes of a call in a step: it waits, it is unfolded, or it is taken as a whole.

use super::ground::grounds;
use super::run::{Run, Task};
use super::store::{Pending, Position, Variable};
use crate::check::flow::system::{ANY_DEPTH, DoubtKind, Sort, Subject};
use crate::check::question::letter;
use crate::check::{Given, Question, surely_ends};
use crate::program::{ArgumentSet, Kind, Origin, Predicate, PredicateId, Span, Target, positions};
use crate::term::{Functor, Symbol, Term};

/// A recursion is unfolded along a list or a counter of at most this length.
const MOST_UNFOLDED: usize = 40;
/// A longer table of clauses is taken as a whole, where it can be.
const MOST_CLAUSES: usize = 12;

/// What is known of the goals on finite data that have been asked about.
#[derive(Default)]
pub struct Helpers(Vec<Summary>);

struct Summary {
    goal: Term,
    given: Vec<Given>,
    ends: bool,
    /// Whether each variable is ground once the goal has succeeded.
    ground: Vec<bool>,
}

impl Run<'_, '_> {
    pub fn call_predicate(&mut self, goal: &Term, id: PredicateId) -> bool {
        let callee = &*self.program.predicates[id];
        if callee.kind == Kind::Coinductive || self.is_own_recursion(callee) || self.is_trapped(goal, callee)
        {
            return self.wait(goal, id, false);
        }
        let is_users = callee.origin == Origin::User;
        if is_users {
            let test = self.note(Subject::Call(callee.functor));
            self.tasks.push(Task::Passed(test));
        }
        let has_stream = self.store.sort(goal) == Sort::Stream;
        if self.follows_stream(goal, callee) {
            return self.wait(goal, id, true);
        }
        if has_stream
            && (callee.is_recursive || !is_users)
            && !self.readers.iter().any(|known| known.functor() == goal.functor() && callee.is_recursive)
        {
            self.readers.extend(self.is_public(goal, id).then(|| goal.clone()));
        }
        if has_stream
            && !is_users
            && let Some(holds) = self.read_front(goal, callee.functor)
        {
            return holds;
        }
        let unfolds = match callee.is_recursive {
            true => self.has_known_length(goal, callee, has_stream),
            false if is_users => {
                has_stream || callee.clauses.len() <= MOST_CLAUSES || callee.flow.span != Span::Ends
            }
            false => has_stream || is_transparent(callee.functor) || !self.is_public(goal, id),
        };
        match (unfolds, has_stream) {
            (true, _) => self.unfold(goal, id),
            (false, true) => self.enter(goal, id),
            (false, false) if self.is_public(goal, id) => return self.summarize(goal),
            (false, false) => {
                self.store.doubt(DoubtKind::MayNotEnd(callee.functor));
                return self.assume(goal, true);
            }
        }
        true
    }

    fn is_public(&self, goal: &Term, id: PredicateId) -> bool {
        self.program.target(goal, Origin::User) == Target::Predicate(id)
    }

    /// The recursion of an inductive goal that waits does so too.
    fn is_own_recursion(&self, callee: &Predicate) -> bool {
        let may_wait = callee.flow.walks.count_ones() > 1 || !callee.flow.traps.is_empty();
        may_wait && self.owner.is_some_and(|owner| callee.recurs_with(&self.program.predicates[owner]))
    }

    /// Whether the call can only enter clauses that lead to no way out.
    fn is_trapped(&self, goal: &Term, callee: &Predicate) -> bool {
        let clashes = |(arg, pattern): (&Term, &Term)| {
            let arg = self.store.walk(arg);
            !matches!(arg, Term::Var(_)) && !matches!(pattern, Term::Var(_)) && !arg.same_root(pattern)
        };
        let is_trap = |number: usize| {
            callee.flow.traps.contains(&number)
                || goal.args().iter().zip(callee.clauses[number].head.args()).any(clashes)
        };
        !callee.flow.traps.is_empty()
            && self.has_open_outputs(goal, callee)
            && (0..callee.clauses.len()).all(is_trap)
    }

    fn has_open_outputs(&self, goal: &Term, callee: &Predicate) -> bool {
        let is_open = |position: usize| self.store.is_free(self.store.end(&goal.args()[position]).0);
        callee.flow.outputs() != 0 && positions(callee.flow.outputs()).all(is_open)
    }

    /// Whether an inductive call builds from what is a stream or may become one, and stops only with that.
    fn follows_stream(&self, goal: &Term, callee: &Predicate) -> bool {
        let is_endless = |&position: &usize| {
            matches!(
                self.store.variable(self.store.end(&goal.args()[position]).0),
                Some(Variable::Free | Variable::Stream(..))
            )
        };
        let streams: ArgumentSet =
            positions(callee.flow.inputs()).filter(is_endless).map(|position| 1 << position).sum();
        callee.is_recursive
            && streams != 0
            && !callee.flow.counts_down
            && callee.flow.exits.iter().all(|ended| ended & streams != 0)
            && self.has_open_outputs(goal, callee)
    }

    fn has_known_length(&self, goal: &Term, callee: &Predicate, has_stream: bool) -> bool {
        let is_short = |position: usize| {
            let (end, length) = self.store.end(&goal.args()[position]);
            !matches!(end, Term::Var(_)) && length <= MOST_UNFOLDED
        };
        let is_counter = |arg: &Term| matches!(self.store.walk(arg), Term::Int(count) if (0..=MOST_UNFOLDED as i64).contains(count));
        let handles_lists =
            has_stream || callee.flow.endings().next().is_some() || callee.flow.left_over().is_some();
        match callee.flow.counts_down {
            true => handles_lists && goal.args().iter().any(is_counter),
            false => {
                positions(callee.flow.inputs()).any(is_short)
                    && (!has_stream
                        || callee.flow.endings().next().is_some()
                        || positions(callee.flow.inputs()).all(is_short))
            }
        }
    }

    fn wait(&mut self, goal: &Term, predicate: PredicateId, needs_stream: bool) -> bool {
        let callee = &self.program.predicates[predicate];
        if !self.has_open_outputs(goal, callee) {
            self.store.doubt(DoubtKind::Checks(callee.functor));
            self.readers.push(goal.clone());
            return true;
        }
        let (outputs, first_root) = (callee.flow.outputs(), self.store.reads.len());
        let mut args = goal.args().to_vec();
        positions(outputs).for_each(|position| args[position] = self.store.add_root());
        let (own, site) = (Term::apply(callee.functor.name, args), self.store.site.clone());
        self.store.calls.push(Pending {
            predicate,
            goal: own.clone(),
            outputs,
            first_root,
            is_eager: false,
            needs_stream,
            site,
        });
        positions(outputs).all(|position| self.unify(&own.args()[position], &goal.args()[position]))
    }

    /// The call reads on in a stream for as long as it likes, so the step is followed no further.
    fn enter(&mut self, goal: &Term, predicate: PredicateId) {
        let (first_root, site) = (self.store.reads.len(), self.store.site.clone());
        let call = Pending {
            predicate,
            goal: goal.clone(),
            outputs: 0,
            first_root,
            is_eager: true,
            needs_stream: false,
            site,
        };
        // One that builds as it reads is made to wait after a while.
        let flow = &self.program.predicates[predicate].flow;
        self.is_uncertain |= flow.walks.count_ones() > 1
            && positions(flow.walks).any(|position| {
                let arg = &goal.args()[position];
                self.store.sort(arg) == Sort::Loose
                    || self.store.sort(arg) == Sort::Stream && flow.outputs() >> position & 1 == 1
            });
        self.store.calls.push(call);
        self.stop();
    }

    /// The library's take/3, drop/3, nth0/3 and nth1/3 read as far as their count says, whatever that is.
    fn read_front(&mut self, goal: &Term, functor: Functor) -> Option<bool> {
        let (name @ ("take" | "drop" | "nth0" | "nth1"), [count, stream, result]) =
            (functor.name.name(), goal.args())
        else {
            return None;
        };
        let is_short = matches!(self.store.walk(count), Term::Int(count) if *count <= MOST_UNFOLDED as i64);
        if self.store.sort(count) > Sort::Ground || is_short && matches!(name, "take" | "drop") {
            return None;
        }
        let (end, _) = self.store.end(stream);
        let &Variable::Stream(position, _) = self.store.variable(end)? else { return None };
        let element = *self.store.cells.arguments(Some(Functor::new(Symbol::CONS, 2)))?.first()?;
        let front = self
            .store
            .resolve(stream, Term::Var)
            .elements()
            .0
            .iter()
            .map(|item| self.store.sort(item))
            .fold(element, Sort::max);
        if front == Sort::Stream
            || !self.store.is_complete(position.root)
            || name == "drop" && self.store.cells.may_end()
        {
            return None;
        }
        let depth = match self.store.walk(count) {
            Term::Int(count) if (0..ANY_DEPTH).contains(count) => count + i64::from(name == "nth0"),
            _ => ANY_DEPTH,
        };
        self.store.note_read(position, depth);
        self.is_uncertain = true;
        let value = match name {
            "drop" => Variable::Stream(Position { depth: position.depth + depth, ..position }, None),
            "take" => Variable::Data(front.max(Sort::Ground)),
            _ => Variable::Data(front),
        };
        let value = self.store.add(value);
        Some(self.store.script.decide() && self.unify(result, &value))
    }

    /// Takes a goal on finite data as a whole. It has to end, and may succeed or fail.
    pub fn summarize(&mut self, goal: &Term) -> bool {
        let functor = goal.functor().unwrap_or(Functor::new(Symbol::CALL, 1));
        if self.store.sort(goal) == Sort::Stream {
            self.store.doubt(DoubtKind::Inspects(functor));
            self.readers.push(goal.clone());
            return self.assume(goal, true);
        }
        let mut variables = Vec::new();
        let general = self.store.resolve(goal, |variable| Term::Var(number(&mut variables, variable)));
        let given = |&variable: &u32| match self.store.variables[variable as usize] {
            Variable::Free => Given::Unbound,
            Variable::Data(Sort::Integer | Sort::Ground) => Given::Ground,
            _ => Given::Anything,
        };
        let given: Vec<Given> = variables.iter().map(given).collect();
        let has_loose = given.contains(&Given::Anything);
        let summary = self.summary(general, given);
        let Summary { ends, ground, .. } = &self.helpers.0[summary];
        for (&variable, &is_ground) in variables.iter().zip(ground) {
            if matches!(self.store.variables[variable as usize], Variable::Free) {
                let value =
                    self.store.add(Variable::Data(if is_ground { Sort::Ground } else { Sort::Loose }));
                self.store.bind(variable, value);
            }
        }
        if !ends {
            self.store.doubt(DoubtKind::MayNotEnd(functor));
        } else if has_loose && !goal.args().iter().any(|arg| self.store.is_lambda(arg)) {
            self.store.doubt(DoubtKind::Inspects(functor));
        }
        self.is_uncertain = true;
        self.store.script.decide()
    }

    fn summary(&mut self, goal: Term, given: Vec<Given>) -> usize {
        let (program, work) = (self.program, self.store.work);
        let covers =
            |known: &Summary| known.given == given && self.store.afford(goal.size()) && known.goal == goal;
        if let Some(known) = self.helpers.0.iter().position(covers) {
            return known;
        }
        let names = (0..given.len() as u32).map(letter).collect();
        let question = Question { goal, names, given, is_mode: false };
        // A rate says what is built for as long as the steps end.
        let ends = self.store.cells.is_assumed
            || work.lend(work.left() / 2, |work| surely_ends(program, &question, work));
        let ground = grounds(program, &question, work);
        self.helpers.0.push(Summary { goal: question.goal, given: question.given, ends, ground });
        self.helpers.0.len() - 1
    }

    /// Lets a goal fail, or succeed with ground or else loose values for its variables.
    pub fn assume(&mut self, goal: &Term, is_ground: bool) -> bool {
        for variable in self.store.leaves(goal).collect::<Vec<_>>() {
            if matches!(self.store.variables[variable as usize], Variable::Free) {
                let value =
                    self.store.add(Variable::Data(if is_ground { Sort::Ground } else { Sort::Loose }));
                self.store.bind(variable, value);
            }
        }
        self.is_uncertain = true;
        self.store.script.decide()
    }
}

/// The library's predicates that say more when they are unfolded than when they are taken as a whole.
fn is_transparent(functor: Functor) -> bool {
    matches!(
        functor.name.name(),
        ">>" | "phrase" | "plus" | "succ" | "drop" | "^" | "nl" | "write" | "writeln" | "print"
    )
}

/// The number of `variable` among those seen so far.
pub fn number(seen: &mut Vec<u32>, variable: u32) -> u32 {
    let position = seen.iter().position(|&known| known == variable).unwrap_or_else(|| {
        seen.push(variable);
        seen.len() - 1
    });
    position as u32
}
