//! Single queries of a form that may well run for ever. They are guesses, for a witness to start from.

use itertools::{Itertools, iproduct};

use super::polyhedron::Cone;
use crate::check::model::classes::{Advance, Class, Fact, Filter, Inquiry, Obstacle, Pattern};
use crate::check::model::linear::Row;
use crate::check::model::measures::Measurer;
use crate::check::{Given, Question, Spent, parsed_list};
use crate::term::{Substitution, Symbol, Term};

/// A search for so few has no room for a second way of filling in the arguments.
const FEW: usize = 8;
const DEPTHS: [usize; 5] = [2, 3, 5, 7, 10];

/// At most `most` of them, the simplest first.
pub fn proposals(inquiry @ Inquiry { question, .. }: Inquiry<'_>, most: usize) -> Vec<Question> {
    if question.is_concrete() {
        return vec![question.clone()];
    }
    let mut proposer = Proposer { inquiry, found: Vec::new(), most };
    let open = question.given.contains(&Given::Anything).then_some(Class::Whole);
    for (depth, anything) in iproduct!(DEPTHS, [Class::Free].into_iter().chain(open)) {
        let mut pattern = question.pattern();
        pattern.classes.iter_mut().filter(|class| **class == Class::Any).for_each(|class| *class = anything);
        if proposer.found.len() < most {
            // An obstacle ends only this search.
            _ = proposer.narrow(&pattern, depth);
        }
    }
    proposer.found.truncate(most);
    proposer.found
}

struct Proposer<'p> {
    inquiry: Inquiry<'p>,
    found: Vec<Question>,
    most: usize,
}

impl Proposer<'_> {
    /// Proposes the instances that come to a call within a call of the same predicate.
    fn narrow(&mut self, pattern: &Pattern, depth: usize) -> Result<(), Obstacle> {
        let mut run = self.inquiry.run_of(None, pattern.clone(), &Filter::Nothing);
        // The calls around the present one. A tag is how many of them are around a call.
        let mut entered: Vec<(Term, usize, usize)> = vec![(Term::NIL, 0, 0)];
        while self.found.len() < self.most {
            let call = match run.advance()? {
                Advance::Exhausted => break,
                Advance::Call(call) => call,
                _ => continue,
            };
            let around = std::iter::successors(Some(call.site.tag), |&tag| Some(entered[tag].1))
                .take_while(|&tag| tag != 0);
            if let Some(ancestor) = around.map(|tag| &entered[tag].0).find(|goal| goal.same_root(&call.goal))
            {
                let (goal, facts) = (run.goal(), run.conditions().0);
                let is_given = |variable: u32| !run.is_free(&Term::Var(variable));
                let (ancestor, call) = (run.store.resolve(ancestor), run.store.resolve(&call.goal));
                self.inquiry.work.spend(0)?;
                let given = |goal: &Term| {
                    let args =
                        goal.args().iter().zip(call.args()).filter(|pair| pair.1.variables().all(is_given));
                    Term::list(args.map(|pair| pair.0.clone()).collect::<Vec<_>>().into_iter(), Term::NIL)
                };
                let closed =
                    Substitution::unifier(&given(&ancestor), &given(&call)).map(|same| same.apply(&goal));
                for goal in closed.iter().chain([&goal]) {
                    self.propose(pattern, goal, &facts)?;
                }
            }
            let level = entered[call.site.tag].2 + usize::from(self.inquiry.clauses.recurs(call.predicate));
            if level > depth {
                run.require(false);
            } else {
                entered.push((call.goal.clone(), call.site.tag, level));
                run.enter(call, entered.len() - 1);
            }
        }
        Ok(())
    }

    /// `goal` is an instance of `pattern`. Its given arguments are completed so that `facts` hold.
    fn propose(&mut self, pattern: &Pattern, goal: &Term, facts: &[Fact]) -> Result<(), Spent> {
        let values = pattern.values_in(goal).ok_or(Spent)?;
        let is_given = |variable: usize| pattern.classes[variable] != Class::Free;
        let given = Term::apply(
            Symbol::CURLY,
            (0..values.len()).filter(|&own| is_given(own)).map(|own| values[own].clone()),
        );
        let unknowns = given.distinct_variables();
        let numbers =
            if facts.is_empty() { vec![vec![0; unknowns.len()]] } else { self.solutions(&unknowns, facts)? };
        let cells =
            given.subterms().filter_map(Term::parts).filter(|own| own.0 == Symbol::CONS && own.1.len() == 2);
        let tails =
            cells.map(|(_, args)| &args[1]).chain(self.parsed(goal)).filter_map(Term::as_var).collect_vec();
        let filler =
            |(variable, number)| if tails.contains(variable) { Term::NIL } else { Term::Int(number) };
        let numbers = numbers.into_iter().map(|numbers| unknowns.iter().zip(numbers).map(filler).collect());
        let lists = (facts.is_empty() && self.most > FEW).then(|| vec![Term::NIL; unknowns.len()]);
        for fillers in numbers.chain(lists) {
            let fill = |variable: u32| fillers[unknowns.partition_point(|&known| known < variable)].clone();
            let value = |variable| is_given(variable).then(|| values[variable].map_variables(fill));
            let query = self.inquiry.question.instance(self.inquiry.clauses.program, value);
            self.inquiry.work.spend(query.goal.size() * (4 + self.found.len() / 4))?;
            if self.found.iter().all(|known| known.goal != query.goal) {
                self.found.push(query);
            }
        }
        Ok(())
    }

    /// The list that `goal` is given, if it is a call of a grammar rule.
    fn parsed<'g>(&self, goal: &'g Term) -> Option<&'g Term> {
        let program = self.inquiry.clauses.program;
        goal.args().get(parsed_list(&program.predicates[program.callee(goal)?])?)
    }

    /// Integers for `unknowns` at the corners of the region of `facts`, and a step inside it.
    fn solutions(&self, unknowns: &[u32], facts: &[Fact]) -> Result<Vec<Vec<i64>>, Spent> {
        let (mut measurer, work) = (Measurer::of_values(self.inquiry.work), self.inquiry.work);
        let term = Term::list((0..unknowns.len() as u32).map(Term::Var), Term::NIL);
        let all = Pattern { term, classes: vec![Class::Number; unknowns.len()] };
        let rows = measurer.measure(&all, &Term::list(unknowns.iter().copied().map(Term::Var), Term::NIL))?;
        measurer.learn(facts, &[])?;
        let mut solutions = Vec::new();
        for case in measurer.cases(&[])? {
            let region = Cone::of(measurer.variables(), case.iter(), work)?.image(rows.iter(), work)?;
            let (corners, directions): (Vec<&Row>, Vec<&Row>) =
                region.rays.iter().partition(|ray| ray[0] > 0);
            let steps = [(0, 0), (1, 0), (0, -1), (1, 1)];
            for (corner, (inwards, sideways)) in iproduct!(corners.into_iter().take(2), steps) {
                let coordinate = |column: usize| {
                    corner[column].div_euclid(corner[0])
                        + inwards * directions.iter().map(|ray| ray[column]).sum::<i64>()
                        + sideways * region.lines.iter().map(|line| line[column]).sum::<i64>()
                };
                solutions.push((1..=unknowns.len()).map(coordinate).collect());
            }
        }
        Ok(solutions)
    }
}
