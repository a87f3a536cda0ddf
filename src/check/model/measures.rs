//! Turns the terms and facts of a path into linear constraints on their sizes and values.

use smallvec::SmallVec;

use super::classes::{Class, Comparison, Fact, Filter, Node, Path, Pattern};
use super::linear::{Constraint, LARGEST, Region, Row, constant, sum, variable};
use crate::analysis::order::{EQUAL, GREATER, LESS};
use crate::analysis::{Spent, Work};
use crate::term::{Functor, Term};

/// Further distinctions of cases are dropped, which only loses knowledge.
const MOST_CASES: usize = 32;

/// A way to give a term an integer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Norm {
    /// The number of compounds in it.
    Size,
    /// The same, outside the arguments that the filter hides.
    Skeleton,
    /// The depth along this argument of each compound, or its last if it has fewer.
    Depth(usize),
    /// Its arithmetic value. A term without one is given some integer.
    Value,
}

impl Norm {
    /// The length of a list.
    pub const LENGTH: Norm = Norm::Depth(usize::MAX);

    fn measures(self, class: Class) -> bool {
        match self {
            Norm::Value => class <= Class::Whole,
            Norm::Size => (Class::Whole..=Class::Ground).contains(&class),
            Norm::Skeleton | Norm::Depth(_) => (Class::Whole..=Class::Rigid).contains(&class),
        }
    }

    fn counts(self, compound: &Term, position: usize, filter: &Filter) -> bool {
        match self {
            Norm::Depth(along) if position != along.min(compound.args().len() - 1) => false,
            Norm::Size => true,
            _ => !filter.hides(compound, position),
        }
    }
}

/// Some norms, to be used together.
pub type Norms = &'static [Norm];

/// What `view` measures of a term in `pattern`: each norm with each variable whose value cannot change it.
pub fn dimensions(view: Norms, pattern: &Pattern) -> impl Iterator<Item = (Norm, usize)> {
    view.iter().flat_map(move |&norm| {
        let variables = 0..pattern.classes.len();
        variables
            .filter(move |&variable| norm.measures(pattern.classes[variable]))
            .map(move |variable| (norm, variable))
    })
}

/// Collects constraints. Its variables stand for the norms of the terms that it cannot look into.
#[derive(Clone)]
pub struct Measurer<'m> {
    view: Norms,
    filter: &'m Filter,
    work: &'m Work,
    unknowns: Vec<(Norm, Term)>,
    certain: Vec<Constraint>,
    /// Of each, one case is true.
    distinctions: Vec<Vec<Vec<Constraint>>>,
    /// Nodes that have answered, with the dimensions of their answers.
    answered: Vec<(usize, Vec<Row>)>,
}

/// A path in numbers.
pub struct Measured<'m> {
    pub measurer: Measurer<'m>,
    /// The dimensions of its goal, and of its end.
    pub start: Vec<Row>,
    pub end: Vec<Row>,
}

impl<'m> Measurer<'m> {
    pub fn new(view: Norms, filter: &'m Filter, work: &'m Work) -> Measurer<'m> {
        let (unknowns, certain, distinctions, answered) = Default::default();
        Measurer { view, filter, work, unknowns, certain, distinctions, answered }
    }

    pub fn of_values(work: &'m Work) -> Measurer<'m> {
        Measurer::new(&[Norm::Value], &Filter::Nothing, work)
    }

    /// `end` is the pattern of the end of the path. Without `uses_answers`, answered goals are ignored.
    pub fn path(
        mut self,
        path: &Path,
        nodes: &[Node],
        end: &Pattern,
        uses_answers: bool,
    ) -> Result<Measured<'m>, Spent> {
        self.learn(&path.facts, if uses_answers { nodes } else { &[] })?;
        let (start, end) = (self.measure(&nodes[path.from].goal, &path.goal)?, self.measure(end, &path.end)?);
        Ok(Measured { measurer: self, start, end })
    }

    /// The highest variable.
    pub fn variables(&self) -> usize {
        self.unknowns.len()
    }

    /// The dimensions of `pattern` in its `instance`.
    pub fn measure(&mut self, pattern: &Pattern, instance: &Term) -> Result<Vec<Row>, Spent> {
        self.work.spend(8 + 2 * pattern.term.size())?;
        let values = pattern.values_in(instance).ok_or(Spent)?;
        dimensions(self.view, pattern).map(|(norm, variable)| self.norm(norm, &values[variable])).collect()
    }

    pub fn require(&mut self, constraints: impl IntoIterator<Item = Option<Constraint>>) {
        self.certain.extend(constraints.into_iter().flatten());
    }

    pub fn learn(&mut self, facts: &[Fact], nodes: &[Node]) -> Result<(), Spent> {
        let (view, has) = (self.view, |norm| self.view.contains(&norm));
        let (has_values, has_sizes, has_lengths) = (has(Norm::Value), has(Norm::Size), has(Norm::LENGTH));
        for fact in facts {
            match fact {
                Fact::Either(tests) if has_values => {
                    let cases: Result<Vec<_>, _> = tests.iter().map(|test| self.cases_of(test)).collect();
                    self.distinguish(cases?.concat());
                }
                Fact::Computed(result, expression) if has_values => {
                    let sides = (self.value(result, true)?, self.value(expression, true)?);
                    self.require([Constraint::equal(&sides.0, &sides.1)]);
                }
                Fact::Answered(node, goal)
                    if let Some(Node { answer: Some(answer), .. }) = nodes.get(*node) =>
                {
                    let dimensions = self.measure(answer, goal)?;
                    self.answered.push((*node, dimensions));
                }
                Fact::Inside { part, whole } if has_sizes => self.bound(Norm::Size, whole, part, 1)?,
                Fact::Among { sorted, list } => {
                    for &norm in view.iter().filter(|&&norm| norm == Norm::Size || norm == Norm::LENGTH) {
                        self.bound(norm, list, sorted, 0)?;
                    }
                }
                Fact::Cells { list, count, tail } if has_values && has_lengths => {
                    let (list, tail) = (self.norm(Norm::LENGTH, list)?, self.norm(Norm::LENGTH, tail)?);
                    let whole = sum([(1, &self.value(count, true)?), (1, &tail)]);
                    self.require([whole.and_then(|whole| Constraint::equal(&list, &whole))]);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Convex cases, one of which is true, if each node's answers lie in its region of `answers`.
    pub fn cases(&self, answers: &[Region]) -> Result<Vec<Vec<Constraint>>, Spent> {
        let mut certain = self.certain.clone();
        for (node, dimensions) in &self.answered {
            let Some(constraints) = &answers[*node] else { return Ok(Vec::new()) };
            certain.extend(constraints.iter().filter_map(|constraint| constraint.of(dimensions)));
        }
        let mut cases = vec![certain];
        for distinction in &self.distinctions {
            if cases.len() * distinction.len() <= MOST_CASES {
                let refine =
                    |case| distinction.iter().map(move |added: &Vec<Constraint>| [case, &added[..]].concat());
                cases = cases.iter().map(Vec::as_slice).flat_map(refine).collect();
            }
        }
        self.work.spend(cases.iter().map(|case| 4 + 2 * case.len()).sum())?;
        Ok(cases)
    }

    /// Convex cases, one of which is true exactly if `test` is, unless its numbers are too large.
    pub fn cases_of(&mut self, test: &Comparison) -> Result<Vec<Vec<Constraint>>, Spent> {
        let (left, right) = (self.value(&test.sides[0], true)?, self.value(&test.sides[1], true)?);
        let gap = i64::from(test.accepted & EQUAL == 0);
        let mut cases = Vec::from_iter((test.accepted == EQUAL).then(|| Constraint::equal(&left, &right)));
        cases.extend((test.accepted & LESS != 0).then(|| Constraint::exceeds(&right, &left, gap)));
        cases.extend((test.accepted & GREATER != 0).then(|| Constraint::exceeds(&left, &right, gap)));
        Ok(cases.into_iter().map(|case| case.into_iter().collect()).collect())
    }

    fn distinguish(&mut self, mut cases: Vec<Vec<Constraint>>) {
        match &mut cases[..] {
            [only] => self.certain.append(only),
            _ => self.distinctions.push(cases),
        }
    }

    fn bound(&mut self, norm: Norm, larger: &Term, smaller: &Term, gap: i64) -> Result<(), Spent> {
        let (larger, smaller) = (self.norm(norm, larger)?, self.norm(norm, smaller)?);
        self.require([Constraint::exceeds(&larger, &smaller, gap)]);
        Ok(())
    }

    /// The variable for `term`, and whether it is new.
    fn unknown(&mut self, norm: Norm, term: &Term) -> (Row, bool) {
        let known = self.unknowns.iter().position(|known| known.0 == norm && known.1 == *term);
        self.unknowns.extend(known.is_none().then(|| (norm, term.clone())));
        (variable(known.map_or(self.unknowns.len(), |known| known + 1)), known.is_none())
    }

    fn norm(&mut self, norm: Norm, term: &Term) -> Result<Row, Spent> {
        if norm == Norm::Value {
            return self.value(term, false);
        }
        self.work.spend(term.size() * (2 + self.unknowns.len() / 4))?;
        let (mut total, mut todo): (Row, SmallVec<[&Term; 8]>) = (constant(0), smallvec::smallvec![term]);
        while let Some(term) = todo.pop() {
            if let Term::Var(_) = term {
                let (own, is_new) = self.unknown(norm, term);
                total = sum([(1, &total), (1, &own)]).ok_or(Spent)?;
                self.certain.extend(is_new.then(|| Constraint::at_least_zero(own)));
            }
            total[0] += i64::from(!term.args().is_empty());
            let args = term.args().iter().enumerate();
            todo.extend(args.filter(|arg| norm.counts(term, arg.0, self.filter)).map(|arg| arg.1));
        }
        Ok(total)
    }

    /// `was_evaluated` says that no divisor in `expression` is 0.
    fn value(&mut self, expression: &Term, was_evaluated: bool) -> Result<Row, Spent> {
        self.work.spend(expression.size() * (4 + self.unknowns.len() / 4))?;
        let is_function = |term: &Term| match term.functor().map(Functor::spelling) {
            Some(("+" | "-" | "*" | "//" | "div" | "mod" | "rem" | ">>" | "min" | "max", 2)) => true,
            other => matches!(other, Some(("+" | "-" | "abs", 1))),
        };
        Ok(expression.fold(is_function, |term, args: &mut [Row]| {
            let name = term.functor().map_or("", |functor| functor.name.name());
            linear(term, name, args).unwrap_or_else(|| {
                let (own, is_new) = self.unknown(Norm::Value, term);
                if let Some(cases) = is_new.then(|| describe(name, args, &own, was_evaluated)).flatten() {
                    self.distinguish(cases);
                }
                own
            })
        }))
    }
}

fn as_constant(row: &Row) -> Option<i64> {
    row[1..].iter().all(|&coefficient| coefficient == 0).then_some(row[0])
}

fn linear(term: &Term, name: &str, args: &[Row]) -> Option<Row> {
    match (name, args) {
        (_, []) if let Term::Int(value) = term => {
            (value.unsigned_abs() <= LARGEST as u64).then(|| constant(*value))
        }
        ("+", [only]) => Some(only.clone()),
        ("-", [only]) => sum([(-1, only)]),
        ("+", [left, right]) => sum([(1, left), (1, right)]),
        ("-", [left, right]) => sum([(1, left), (-1, right)]),
        ("*", [left, right]) => as_constant(left)
            .map_or_else(|| sum([(as_constant(right)?, left)]), |times| sum([(times, right)])),
        _ => None,
    }
}

/// Cases, one of which is true of the `result` of a function that is not linear.
fn describe(name: &str, args: &[Row], result: &Row, was_evaluated: bool) -> Option<Vec<Vec<Constraint>>> {
    let (zero, one, over, equal) = (&constant(0), &constant(1), Constraint::exceeds, Constraint::equal);
    let either = |first: &Row, second: &Row, if_first: Option<Constraint>, if_second: Option<Constraint>| {
        Some(vec![vec![if_first?, equal(result, first)?], vec![if_second?, equal(result, second)?]])
    };
    let mut cases = match (name, args) {
        ("abs", [x]) => either(x, &sum([(-1, x)])?, over(x, zero, 0), over(zero, x, 1))?,
        ("min", [x, y]) => either(x, y, over(y, x, 0), over(x, y, 1))?,
        ("max", [x, y]) => either(x, y, over(x, y, 0), over(y, x, 1))?,
        ("*", [x, y]) => {
            let both = sum([(1, x), (1, y)])?;
            let positive = vec![over(x, one, 0)?, over(y, one, 0)?, over(result, &both, -1)?];
            match x == y {
                true => vec![positive, vec![over(zero, x, 0)?, over(result, &sum([(-1, x)])?, 0)?]],
                false => vec![
                    positive,
                    vec![over(zero, x, 0)?],
                    vec![over(x, one, 0)?, over(zero, y, 0)?, over(y, result, 0)?],
                ],
            }
        }
        ("//" | "div" | ">>", [x, y])
            if let Some(by @ 1..=1_000_000) = as_constant(y).filter(|&by| name != ">>" || by < 20) =>
        {
            let by = if name == ">>" { 1 << by } else { by };
            let whole = sum([(by, result)])?;
            let down = vec![over(x, &whole, 0)?, over(&whole, x, 1 - by)?];
            let up = vec![over(zero, x, 1)?, over(&whole, x, 0)?, over(x, &whole, 1 - by)?];
            return Some(if name == "//" {
                vec![[down, vec![over(x, zero, 0)?]].concat(), up]
            } else {
                vec![down]
            });
        }
        ("//" | "div", [x, y]) => vec![
            vec![
                over(x, zero, 0)?,
                over(y, one, 1)?,
                over(result, zero, 0)?,
                over(x, &sum([(2, result)])?, 0)?,
            ],
            vec![equal(y, one)?, equal(result, x)?],
            vec![over(zero, x, 1)?, over(y, one, 1)?],
            vec![over(zero, y, 1)?],
        ],
        ("mod", [_, y]) => vec![
            vec![over(result, zero, 0)?, over(y, result, 1)?],
            vec![over(zero, result, 0)?, over(result, y, 1)?],
        ],
        ("rem", [x, y]) => vec![
            vec![over(result, zero, 0)?, over(x, result, 0)?, over(y, result, 1)?],
            vec![
                over(zero, x, 1)?,
                over(y, one, 0)?,
                over(zero, result, 0)?,
                over(result, &sum([(-1, y)])?, 1)?,
            ],
            vec![over(zero, y, 1)?],
        ],
        _ => return None,
    };
    if matches!(name, "//" | "div" | "mod" | "rem") && !was_evaluated {
        cases.push(vec![equal(&args[1], zero)?]);
    }
    // With a constant divisor, some cases are plainly false.
    let is_false = |case: &Constraint| {
        as_constant(&case.row).is_some_and(|value| value < 0 || case.is_equation && value > 0)
    };
    cases.retain(|case| !case.iter().any(is_false));
    Some(cases)
}
