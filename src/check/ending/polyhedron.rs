//! Convex regions by the double description method, which turns constraints into generators and back.

use crate::check::model::linear::{Constraint, LARGEST, Region, Row};
use crate::check::{Spent, Work};

const MOST_RAYS: usize = 400;

/// All sums of multiples of `lines` and positive multiples of `rays`. As a region, a ray whose first
/// number is positive is a vertex, and that number is its denominator.
#[derive(Clone, Default)]
pub struct Cone {
    pub lines: Vec<Row>,
    pub rays: Vec<Row>,
}

pub fn product(one: &[i64], other: &[i64]) -> i128 {
    one.iter().zip(other).map(|(&one, &other)| i128::from(one) * i128::from(other)).sum()
}

/// `numbers` without their common factor.
fn reduced(numbers: impl Iterator<Item = Option<i128>>) -> Result<Row, Spent> {
    let numbers: smallvec::SmallVec<[i128; 16]> = numbers.collect::<Option<_>>().ok_or(Spent)?;
    let mut factor = 0;
    for number in &numbers {
        let mut other = number.unsigned_abs();
        while other != 0 && factor != 1 {
            (factor, other) = (other, factor % other);
        }
    }
    let divided = |&number: &i128| if factor > 1 { number / factor as i128 } else { number };
    let fitted = |number: i128| (number.unsigned_abs() <= LARGEST as u128).then_some(number as i64);
    numbers.iter().map(divided).map(fitted).collect::<Option<_>>().ok_or(Spent)
}

fn combined(times: i128, one: &Row, other_times: i128, other: &Row) -> Result<Row, Spent> {
    let add = |(&one, &other): (&i64, &i64)| {
        times.checked_mul(one.into())?.checked_add(other_times.checked_mul(other.into())?)
    };
    reduced(one.iter().zip(other).map(add))
}

impl Cone {
    /// The region of `constraints`, whose highest variable is `variables`.
    pub fn of<'c>(
        variables: usize,
        constraints: impl Iterator<Item = &'c Constraint> + Clone,
        work: &Work,
    ) -> Result<Cone, Spent> {
        let positive = smallvec::smallvec![1];
        let rows = constraints.map(|own| (&own.row, own.is_equation));
        let (equations, others) = (rows.clone().filter(|row| row.1), rows.filter(|row| !row.1));
        let cone = Cone::solving(variables + 1, equations.chain([(&positive, false)]).chain(others), work)?;
        Ok(if cone.is_empty() { Cone::default() } else { cone })
    }

    fn solving<'r>(
        width: usize,
        rows: impl Iterator<Item = (&'r Row, bool)>,
        work: &Work,
    ) -> Result<Cone, Spent> {
        let mut lines: Vec<Row> =
            (0..width).map(|own| (0..width).map(|column| i64::from(column == own)).collect()).collect();
        // Each ray has a bit for each inequality that it meets exactly.
        let (mut rays, mut bits): (Vec<(Row, u128)>, u32) = (Vec::new(), 0);
        for (row, is_equation) in rows {
            work.spend(2 + (lines.len() + rays.len()) * width / 6)?;
            let bit = 1_u128.checked_shl(bits).ok_or(Spent)?;
            if let Some(crossing) = lines.iter().position(|line| product(row, line) != 0) {
                let mut pivot = lines.swap_remove(crossing);
                if product(row, &pivot) < 0 {
                    pivot.iter_mut().for_each(|number| *number = -*number);
                }
                let rate = product(row, &pivot);
                for other in lines.iter_mut().chain(rays.iter_mut().map(|ray| &mut ray.0)) {
                    match product(row, other) {
                        0 => {}
                        own => *other = combined(rate, other, -own, &pivot)?,
                    }
                }
                if !is_equation {
                    rays.iter_mut().for_each(|ray| ray.1 |= bit);
                    rays.push((pivot, bit - 1));
                    bits += 1;
                }
                continue;
            }
            let values: Vec<i128> = rays.iter().map(|ray| product(row, &ray.0)).collect();
            if !is_equation && values.iter().all(|&value| value >= 0) {
                continue;
            }
            let mut kept = Vec::new();
            for inside in (0..rays.len()).filter(|&ray| values[ray] > 0) {
                for outside in (0..rays.len()).filter(|&ray| values[ray] < 0) {
                    work.spend(1 + rays.len() / 16)?;
                    let shared = rays[inside].1 & rays[outside].1;
                    let is_between = |third: usize| {
                        third != inside && third != outside && rays[third].1 & shared == shared
                    };
                    if !(0..rays.len()).any(is_between) {
                        work.spend(width)?;
                        let ray =
                            combined(values[inside], &rays[outside].0, -values[outside], &rays[inside].0)?;
                        kept.push((ray, shared | bit));
                    }
                }
            }
            let stays = |(_, value): &(_, i128)| *value == 0 || *value > 0 && !is_equation;
            let marked =
                |((ray, met), value): ((Row, u128), i128)| (ray, if value == 0 { met | bit } else { met });
            kept.extend(rays.into_iter().zip(values).filter(stays).map(marked));
            (rays, bits) = (Some(kept).filter(|kept| kept.len() <= MOST_RAYS).ok_or(Spent)?, bits + 1);
        }
        Ok(Cone { lines, rays: rays.into_iter().map(|ray| ray.0).collect() })
    }

    pub fn is_empty(&self) -> bool {
        self.rays.iter().all(|ray| ray[0] == 0)
    }

    /// The region of the values that `rows` take in this one.
    pub fn image<'r>(&self, rows: impl Iterator<Item = &'r Row> + Clone, work: &Work) -> Result<Cone, Spent> {
        let of_all = |generators: &[Row]| {
            let mut images: Vec<Row> = Vec::new();
            for generator in generators {
                let values = rows.clone().map(|row| product(row, generator));
                let image = reduced([i128::from(generator[0])].into_iter().chain(values).map(Some))?;
                work.spend(2 + image.len() * generator.len() / 8 + images.len() / 4)?;
                images.extend(
                    (image.iter().any(|&number| number != 0) && !images.contains(&image)).then_some(image),
                );
            }
            Ok(images)
        };
        Ok(Cone { lines: of_all(&self.lines)?, rays: of_all(&self.rays)? })
    }

    /// Makes this the least convex region that includes `other` too.
    pub fn include(&mut self, other: Cone) {
        self.lines.extend(other.lines);
        self.rays.extend(other.rays);
    }

    pub fn meets(&self, constraint: &Constraint) -> bool {
        let is_allowed = |value: i128| value == 0 || value > 0 && !constraint.is_equation;
        self.lines.iter().all(|line| product(&constraint.row, line) == 0)
            && self.rays.iter().all(|ray| is_allowed(product(&constraint.row, ray)))
    }

    pub fn region(&self, work: &Work) -> Result<Region, Spent> {
        if self.is_empty() {
            return Ok(None);
        }
        let rows = self.lines.iter().map(|line| (line, true)).chain(self.rays.iter().map(|ray| (ray, false)));
        let dual = Cone::solving(self.rays[0].len(), rows, work)?;
        let equations = dual.lines.into_iter().map(|row| Constraint { row, is_equation: true });
        let says_something = |row: &Row| row[1..].iter().any(|&coefficient| coefficient != 0);
        let others = dual.rays.into_iter().filter(says_something).map(Constraint::at_least_zero);
        Ok(Some(equations.chain(others).collect()))
    }
}
