//! Shows that linear constraints have no solution in the integers, by Fourier and Motzkin's elimination.

use rustc_hash::FxHashMap;

use crate::check::Work;
use crate::check::model::linear::{Constraint, Row, constant, sum};

const MOST_ROWS: usize = 4000;

/// Whether every solution of `given` meets `claim`.
pub fn implies(given: &[Constraint], claim: &Constraint, work: &Work) -> bool {
    let cannot_pass = |sign: i64| {
        sum([(sign, &claim.row), (-1, &constant(1))]).is_some_and(|beyond| {
            is_impossible(given.iter().chain([&Constraint::at_least_zero(beyond)]), work)
        })
    };
    given.contains(claim) || cannot_pass(-1) && (!claim.is_equation || cannot_pass(1))
}

pub fn is_impossible<'c>(constraints: impl IntoIterator<Item = &'c Constraint>, work: &Work) -> bool {
    eliminate(constraints.into_iter().cloned().collect(), work) == Some(true)
}

fn at(row: &Row, column: usize) -> i64 {
    row.get(column).copied().unwrap_or(0)
}

fn eliminate(constraints: Vec<Constraint>, work: &Work) -> Option<bool> {
    let (equations, rows): (Vec<_>, Vec<_>) = constraints.into_iter().partition(|own| own.is_equation);
    let [mut equations, mut rows] =
        [equations, rows].map(|all| all.into_iter().map(|own| own.row).collect::<Vec<Row>>());
    while let Some(equation) = equations.pop() {
        work.spend(equations.len() + rows.len()).ok()?;
        let columns = (1..equation.len()).filter(|&column| equation[column] != 0);
        let Some(column) = columns.min_by_key(|&column| equation[column].abs()) else {
            if equation[0] != 0 {
                return Some(true);
            }
            continue;
        };
        for row in equations.iter_mut().chain(&mut rows).filter(|row| at(row, column) != 0) {
            *row = sum([
                (equation[column].abs(), &*row),
                (-equation[column].signum() * row[column], &equation),
            ])?;
        }
    }
    loop {
        work.spend(rows.iter().map(|row| 2 + row.len() / 2).sum()).ok()?;
        // Of the rows with the same coefficients, only the least constant matters.
        let mut tightest = FxHashMap::<Row, i64>::default();
        for mut row in rows {
            let factor = row[1..].iter().fold(0, |factor, own| greatest_divisor(factor, own.abs()));
            if factor == 0 && row[0] < 0 {
                return Some(true);
            } else if factor > 0 {
                row.iter_mut().for_each(|own| *own = own.div_euclid(factor));
                row.truncate(row.iter().rposition(|&own| own != 0)? + 1);
                let own = std::mem::take(&mut row[0]);
                tightest.entry(row).and_modify(|least| *least = own.min(*least)).or_insert(own);
            }
        }
        rows = tightest
            .into_iter()
            .map(|(row, least)| [least].into_iter().chain(row[1..].iter().copied()).collect())
            .collect();
        let count = |column: usize, sign: i64| {
            rows.iter().filter(|row| at(row, column).signum() == sign).count() as i64
        };
        let growth =
            |column: usize| Some((count(column, 1), count(column, -1))).filter(|&counts| counts != (0, 0));
        let columns =
            (1..rows.iter().map(Row::len).max()?).filter_map(|column| Some((column, growth(column)?)));
        let (column, _) = columns.min_by_key(|&(_, (above, below))| above * below - above - below)?;
        let (bounds, mut next): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| at(row, column) != 0);
        for lower in bounds.iter().filter(|row| row[column] > 0) {
            for upper in bounds.iter().filter(|row| row[column] < 0) {
                next.push(sum([(-upper[column], lower), (lower[column], upper)])?);
            }
            if next.len() > MOST_ROWS {
                return None;
            }
        }
        rows = next;
    }
}

fn greatest_divisor(mut one: i64, mut other: i64) -> i64 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}
