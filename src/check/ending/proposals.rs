//! Single queries of a form that may well run for ever. They are guesses, for a witness to start from.

use super::polyhedron::Cone;
use crate::check::model::classes::{Class, Classes, Clauses, Fact, Filter, Obstacle, Pattern, Progress};
use crate::check::model::linear::Row;
use crate::check::model::measures::{Measurer, Norm};
use crate::check::{Given, Question, Spent, Work, parsed_list};
use crate::term::{Substitution, Symbol, Term};

/// A search for so few has no room for a second way of filling in the arguments.
const FEW: usize = 8;
const DEPTHS: [usize; 5] = [2, 3, 5, 7, 10];

/// At most `most` of them, the simplest first.
pub fn proposals(clauses: &Clauses<'_>, question: &Question, most: usize, work: &Work) -> Vec<Question> {
    if question.is_concrete() {
        return vec![question.clone()];
    }
    let mut proposer = Proposer { clauses, question, found: Vec::new(), most, work };
    let open = question.given.contains(&Given::Anything).then_some(Class::Whole);
    for (depth, anything) in DEPTHS
        .into_iter()
        .flat_map(|depth| [Class::Free].into_iter().chain(open).map(move |class| (depth, class)))
    {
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
    clauses: &'p Clauses<'p>,
    question: &'p Question,
    found: Vec<Question>,
    most: usize,
    work: &'p Work,
}

impl Proposer<'_> {
    /// Proposes the instances that come to a call within a call of the same predicate.
    fn narrow(&mut self, pattern: &Pattern, depth: usize) -> Result<(), Obstacle> {
        let mut run = Classes::run(self.clauses, self.question, pattern.clone(), &Filter::Nothing, self.work);
        run.start(None);
        // The calls around the present one. A tag is how many of them are around a call.
        let mut entered: Vec<(Term, usize, usize)> = vec![(Term::NIL, 0, 0)];
        while self.found.len() < self.most {
            let call = match run.advance()? {
                Progress::Exhausted => break,
                Progress::Call(call) => call,
                _ => continue,
            };
            let around = std::iter::successors(Some(call.site.tag), |&tag| Some(entered[tag].1))
                .take_while(|&tag| tag != 0);
            if let Some(ancestor) = around.map(|tag| &entered[tag].0).find(|goal| goal.same_root(&call.goal))
            {
                let (goal, facts) = (run.goal(), run.conditions().0);
                let is_given = |variable: u32| !run.is_free(&Term::Var(variable));
                let (ancestor, call) = (run.store.resolve(ancestor), run.store.resolve(&call.goal));
                self.work.spend(0)?;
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
            let level = entered[call.site.tag].2 + usize::from(self.clauses.recurs(call.predicate));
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
        let given_terms: Vec<&Term> =
            values.iter().enumerate().filter(|own| is_given(own.0)).map(|own| own.1).collect();
        let unknowns = Term::list(given_terms.iter().copied().cloned(), Term::NIL).distinct_variables();
        let numbers =
            if facts.is_empty() { vec![vec![0; unknowns.len()]] } else { self.solutions(&unknowns, facts)? };
        let parsed = self.parsed(goal);
        let is_tail = |variable: u32| {
            parsed == Some(&Term::Var(variable)) ||
            given_terms.iter().flat_map(|term| term.subterms()).any(|part| matches!(part.parts(), Some((Symbol::CONS, [_, tail])) if *tail == Term::Var(variable)))
        };
        let numbers = numbers.into_iter().map(|numbers| {
            unknowns
                .iter()
                .zip(numbers)
                .map(|(&variable, number)| if is_tail(variable) { Term::NIL } else { Term::Int(number) })
                .collect()
        });
        let lists = (facts.is_empty() && self.most > FEW).then(|| vec![Term::NIL; unknowns.len()]);
        for fillers in numbers.chain(lists) {
            let fill = |variable: u32| fillers[unknowns.partition_point(|&known| known < variable)].clone();
            let value = |variable| is_given(variable).then(|| values[variable].map_variables(fill));
            let query = self.question.instance(self.clauses.program, value);
            self.work.spend(query.goal.size() * (4 + self.found.len() / 4))?;
            if self.found.iter().all(|known| known.goal != query.goal) {
                self.found.push(query);
            }
        }
        Ok(())
    }

    /// The list that `goal` is given, if it is a call of a grammar rule.
    fn parsed<'g>(&self, goal: &'g Term) -> Option<&'g Term> {
        let program = self.clauses.program;
        goal.args().get(parsed_list(&program.predicates[program.callee(goal)?])?)
    }

    /// Integers for `unknowns` at the corners of the region of `facts`, and a step inside it.
    fn solutions(&self, unknowns: &[u32], facts: &[Fact]) -> Result<Vec<Vec<i64>>, Spent> {
        let mut measurer = Measurer::new(&[Norm::Value], &Filter::Nothing, self.work);
        let tuple = |variables: &mut dyn DoubleEndedIterator<Item = u32>| {
            Term::list(variables.map(Term::Var), Term::NIL)
        };
        let all = Pattern {
            term: tuple(&mut (0..unknowns.len() as u32)),
            classes: vec![Class::Number; unknowns.len()],
        };
        let rows = measurer.measure(&all, &tuple(&mut unknowns.iter().copied()))?;
        measurer.learn(facts, &[])?;
        let mut solutions = Vec::new();
        for case in measurer.cases(&[])? {
            let region =
                Cone::of(measurer.variables(), case.iter(), self.work)?.image(rows.iter(), self.work)?;
            let (corners, directions): (Vec<&Row>, Vec<&Row>) =
                region.rays.iter().partition(|ray| ray[0] > 0);
            for corner in corners.into_iter().take(2) {
                for (inwards, sideways) in [(0, 0), (1, 0), (0, -1), (1, 1)] {
                    let along = |rays: &mut dyn Iterator<Item = &Row>, column: usize| {
                        rays.map(|ray| ray[column]).sum::<i64>()
                    };
                    let coordinate = |column: usize| {
                        corner[column].div_euclid(corner[0])
                            + inwards * along(&mut directions.iter().copied(), column)
                            + sideways * along(&mut region.lines.iter(), column)
                    };
                    solutions.push((1..=unknowns.len()).map(coordinate).collect());
                }
            }
        }
        Ok(solutions)
    }
}
