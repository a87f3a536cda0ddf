//! `portray_clause/1`: a clause laid out with one goal a line.

use unicode_width::UnicodeWidthStr;

use super::write::{add_full_stop, letters};
use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::syntax::Style;
use crate::term::{Symbol, Term};

const STYLE: Style = Style { like_write: true, numbered_variables: true, priority: 999, ..Style::SPACED };
const BODY_INDENT: usize = 4;

/// Each number is the column at which the lines of that part start.
enum Part<'t> {
    Text(&'static str),
    Line(usize),
    Term(&'t Term),
    /// Goals joined by commas.
    Body(&'t Term, usize),
    /// One goal, so a conjunction needs brackets.
    Goal(&'t Term, usize),
    /// What is inside the brackets of a disjunction or a conditional.
    Branches(&'t Term, usize),
}

use Part::{Body, Branches, Goal, Line, Text};

impl Context<'_> {
    pub(super) fn portray_clause(&mut self, stream: Option<Cell>, clause: Cell) -> Attempt<()> {
        let stream = self.destination(stream)?;
        self.force_all(clause)?;
        let clause = self.heap.plain_term(clause);
        let (names, mut text, mut todo) = (letters(&clause)?, String::new(), clause_parts(&clause));
        todo.reverse();
        while let Some(part) = todo.pop() {
            match part {
                Text(piece) => text.push_str(piece),
                Line(column) => {
                    // Deep nesting indents so far that the text grows with the square of the term.
                    self.afford(if column > 1 << 10 { text.len() } else { 0 })?;
                    text.extend(["\n", &" ".repeat(column)]);
                }
                Part::Term(term) => text.push_str(&self.written_with(term, STYLE, &names)?),
                Body(body, column) => todo.extend(body_parts(body, column).into_iter().rev()),
                Goal(goal, column) => todo.extend(goal_parts(goal, column).into_iter().rev()),
                Branches(goal, column) => todo.extend(branch_parts(goal, column).into_iter().rev()),
            }
        }
        add_full_stop(&mut text);
        self.emit(&stream, &(text + "\n"))
    }
}

fn clause_parts(clause: &Term) -> Vec<Part<'_>> {
    match clause.spelt() {
        (":-", [head, body]) if *body == Term::TRUE => vec![Part::Term(head)],
        (neck @ (":-" | "-->" | "=>"), [head, body]) => {
            vec![Part::Term(head), Text(" "), Text(neck), Line(BODY_INDENT), Body(body, BODY_INDENT)]
        }
        (":-", [directive]) => vec![Text(":- "), Body(directive, 3)],
        _ => vec![Body(clause, 0)],
    }
}

fn body_parts(body: &Term, column: usize) -> Vec<Part<'_>> {
    body.operands(Symbol::COMMA)
        .flat_map(|goal| [Text(","), Line(column), Goal(goal, column)])
        .skip(2)
        .collect()
}

fn goal_parts(goal: &Term, column: usize) -> Vec<Part<'_>> {
    let (name, args) = goal.spelt();
    let is_called = |index| is_goal(name, args.len(), index);
    match (name, args) {
        (",", [_, _]) => vec![Text("( "), Body(goal, column + 2), Line(column), Text(")")],
        (";" | "->" | "*->", [_, _]) => vec![Text("(   "), Branches(goal, column), Line(column), Text(")")],
        ("\\+", [negated]) => vec![Text("\\+ "), Goal(negated, column + 3)],
        ("{}", [inside]) => vec![Text("{ "), Body(inside, column + 2), Line(column), Text("}")],
        _ if args.iter().enumerate().any(|(index, arg)| is_called(index) && is_control(arg)) => {
            let column = column + name.width() + 1;
            let arguments = args.iter().enumerate().flat_map(|(index, arg)| {
                [Text(","), Line(column), if is_called(index) { Goal(arg, column) } else { Part::Term(arg) }]
            });
            [Text(name), Text("(")].into_iter().chain(arguments.skip(2)).chain([Text(")")]).collect()
        }
        _ => vec![Part::Term(goal)],
    }
}

fn branch_parts<'t>(goal: &'t Term, column: usize) -> Vec<Part<'t>> {
    let arm = |arm: &'t Term| match arm.spelt() {
        (arrow @ ("->" | "*->"), [condition, then]) => {
            let arrow = if arrow == "->" { "->  " } else { "*-> " };
            vec![Body(condition, column + 4), Line(column), Text(arrow), Body(then, column + 4)]
        }
        _ => vec![Body(arm, column + 4)],
    };
    match goal.spelt() {
        (";", [first, others]) => {
            arm(first).into_iter().chain([Line(column), Text(";   "), Branches(others, column)]).collect()
        }
        _ => arm(goal),
    }
}

fn is_control(term: &Term) -> bool {
    matches!(term.spelt(), ("," | ";" | "->" | "*->", [_, _]) | ("\\+", [_]))
}

/// Whether a built-in calls its argument at `index`.
fn is_goal(name: &str, arity: usize, index: usize) -> bool {
    matches!(
        (name, arity, index),
        ("call" | "once" | "ignore" | "not", 1, _)
            | ("forall", 2, _)
            | ("findall", 3 | 4, 1)
            | ("bagof" | "setof" | "aggregate_all", 3, 1)
            | ("catch", 3, 0 | 2)
    )
}
