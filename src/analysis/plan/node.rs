//! One goal of a conjunction, as a part of a network of streams.

use crate::program::{Body, Builtin, Clause, Extent, Mark, Origin, Predicate, Program, Target, positions};
use crate::term::Term;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Role {
    /// Builds streams, for as long as its extent says.
    Builder(Extent),
    /// Puts elements in front of a list, as `S = [0|T]`.
    Tie,
    /// Takes a list apart, as `S = [_|T]` or drop/3.
    Pattern,
    /// Computes a value, as `N is M + 1`.
    Value,
    #[default]
    Other,
}

#[derive(Default)]
pub struct PlanNode {
    pub role: Role,
    /// The variables that it defines.
    pub gives: Vec<u32>,
    /// The rests of the lists that it goes through.
    pub reads: Vec<u32>,
    /// Its other variables.
    pub parameters: Vec<u32>,
    /// It does its work at once, and so needs its inputs at once.
    pub is_eager: bool,
    pub is_coinductive: bool,
    /// It cannot guess at what it reads.
    pub tests: bool,
    /// It makes a loop that it is in a definition of streams, and not a search for lists.
    pub drives: bool,
    pub is_recursive_call: bool,
    /// For a tie or a pattern, how many elements it names, and whether it ignores them all.
    pub cells: usize,
    pub skips: bool,
    /// For a tie such as append/3, the lists that it puts in front.
    pub front: Vec<u32>,
}

/// The variable that a list ends in.
fn rest(term: &Term) -> Option<u32> {
    term.spine().last()?.as_var()
}

impl PlanNode {
    /// A unification is taken for a tie. Only the network can tell that it is a pattern.
    pub fn of(program: &Program, owner: &Predicate, clause: &Clause, resolved: &Body) -> PlanNode {
        let written = resolved.term();
        let Some(goal) = resolved.call() else { return PlanNode::default().with_rest_of(written) };
        // The grammar's own variables are numbered beyond the clause's, and so are left out below.
        let mut unseen = clause.names.len() as u32..;
        let parsing = program.phrase_goal(goal, Origin::User, &mut || Term::Var(unseen.next().unwrap_or(0)));
        let target = parsing.as_ref().map_or(resolved.target(), |goal| program.target(goal, Origin::User));
        let goal = parsing.as_ref().unwrap_or(goal);
        let uses = |variable: u32| clause.body.variables().filter(|&other| other == variable).count();
        let is_unused = |term: &Term| term.as_var().is_some_and(|variable| uses(variable) <= 1);
        let node = match (target, goal.args()) {
            (Target::Builtin(Builtin::Unify), [Term::Var(whole), value] | [value, Term::Var(whole)]) => {
                PlanNode::equation(*whole, value, is_unused)
            }
            (Target::Builtin(Builtin::Is), [Term::Var(result), _]) => {
                PlanNode { role: Role::Value, gives: vec![*result], ..PlanNode::default() }
            }
            (Target::Predicate(callee), args) => {
                let callee = &program.predicates[callee];
                match callee
                    .only_fact()
                    .and_then(|fact| as_equation(&fact.head, args, clause.names.len() as u32))
                {
                    Some((whole, value)) => PlanNode::equation(whole, &value, is_unused),
                    None => PlanNode::call(callee, args, callee.recurs_with(owner), &clause.head),
                }
            }
            _ => PlanNode::default(),
        };
        node.with_rest_of(written)
    }

    fn with_rest_of(mut self, goal: &Term) -> PlanNode {
        let mentioned = goal.distinct_variables();
        self.gives.retain(|variable| mentioned.contains(variable));
        self.reads.retain(|variable| mentioned.contains(variable));
        let is_listed = |variable: &u32| self.gives.contains(variable) || self.reads.contains(variable);
        self.parameters = mentioned.iter().copied().filter(|variable| !is_listed(variable)).collect();
        self
    }

    fn equation(whole: u32, value: &Term, is_unused: impl Fn(&Term) -> bool) -> PlanNode {
        let (elements, _) = value.elements();
        match rest(value).filter(|_| value.is_var() || !elements.is_empty()) {
            None => PlanNode { role: Role::Value, gives: vec![whole], ..PlanNode::default() },
            Some(rest) => PlanNode {
                role: Role::Tie,
                gives: vec![whole],
                reads: vec![rest],
                drives: !elements.is_empty(),
                cells: elements.len(),
                skips: !elements.is_empty() && elements.into_iter().all(is_unused),
                ..PlanNode::default()
            },
        }
    }

    pub fn may_bind(&self, variable: u32) -> bool {
        self.gives.contains(&variable) || self.parameters.contains(&variable)
    }

    /// The tie `S = [X|T]` the other way round: it reads `S` and gives the others.
    pub fn reverse(&mut self) {
        std::mem::swap(&mut self.gives, &mut self.reads);
        self.gives.append(&mut self.parameters);
        (self.role, self.is_eager, self.drives) = (Role::Pattern, true, false);
    }

    /// What is put after a stream is never reached.
    pub fn read_front(&mut self) {
        self.parameters.retain(|variable| !self.front.contains(variable));
        self.parameters.append(&mut self.reads);
        (self.role, self.reads, self.is_eager) =
            (Role::Builder(Extent::Follows), std::mem::take(&mut self.front), true);
    }

    fn call(callee: &Predicate, args: &[Term], is_recursive_call: bool, head: &Term) -> PlanNode {
        let modes = &callee.modes;
        let rests = |set| positions(set).filter_map(|position| rest(&args[position])).collect::<Vec<u32>>();
        let (inputs, is_eager) = (modes.walks & !modes.builds, callee.mark != Mark::Waits);
        let joined =
            modes.endings().find(|&(whole, rest)| modes.outputs() >> whole & !modes.builds >> rest & 1 == 1);
        if let Some((whole, last)) = joined.filter(|&(_, last)| is_eager && rest(&args[last]).is_some()) {
            let (gives, reads, front) = (rests(1 << whole), rests(1 << last), rests(inputs));
            let drives = front.iter().all(|&variable| head.mentions(variable));
            return PlanNode { role: Role::Tie, gives, reads, front, drives, ..PlanNode::default() };
        }
        let (role, gives) = match modes.left_over() {
            _ if modes.extent != Extent::Ends => (Role::Builder(modes.extent), modes.outputs()),
            Some((_, rest)) if is_eager => (Role::Pattern, 1 << rest),
            _ => (Role::Other, 0),
        };
        let has_start = positions(inputs).any(|input| !args[input].args().is_empty());
        let tests = modes.tests & inputs != 0;
        let drives = role != Role::Pattern && (tests || has_start || !is_eager);
        let skips = role == Role::Pattern;
        PlanNode {
            role,
            gives: rests(gives),
            reads: rests(inputs),
            is_eager,
            is_coinductive: !is_eager,
            tests,
            drives,
            is_recursive_call,
            skips,
            cells: usize::MAX,
            ..PlanNode::default()
        }
    }
}

/// A call of a fact such as `tail([_|T], T)`, as the one equation that it amounts to.
fn as_equation(head: &Term, args: &[Term], first_unseen: u32) -> Option<(u32, Term)> {
    let mut patterns = head.args().iter().zip(args).filter(|(formal, _)| !formal.is_var());
    let (Some((pattern, Term::Var(whole))), None) = (patterns.next(), patterns.next()) else { return None };
    let actual = |variable: u32| head.args().iter().position(|formal| *formal == Term::Var(variable));
    let value = pattern.map_variables(|variable| {
        actual(variable).map_or(Term::Var(first_unseen + variable), |at| args[at].clone())
    });
    Some((*whole, value))
}
