//! Linear expressions and constraints over the integers.

/// A constant, and then the coefficient of each variable. Variables are numbered from 1, and the
/// coefficients that are left out are 0.
pub type Row = smallvec::SmallVec<[i64; 8]>;

/// Says that a row is at least 0, or that it is 0.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Constraint {
    pub row: Row,
    pub is_equation: bool,
}

/// The points that meet all of some constraints. `None` has no points.
pub type Region = Option<Vec<Constraint>>;

/// No number in a row is larger, so that a product of two fits easily in an `i128`.
pub const LARGEST: i64 = 1 << 48;

pub fn constant(value: i64) -> Row {
    smallvec::smallvec![value]
}

pub fn variable(number: usize) -> Row {
    (0..=number).map(|column| i64::from(column == number)).collect()
}

/// The sum of some multiples of rows, unless it is too large.
pub fn sum<'r>(parts: impl IntoIterator<Item = (i64, &'r Row)>) -> Option<Row> {
    let mut total = constant(0);
    for (times, row) in parts.into_iter().filter(|part| part.0 != 0) {
        total.resize(total.len().max(row.len()), 0);
        for (own, added) in total.iter_mut().zip(row) {
            *own = own
                .checked_add(added.checked_mul(times)?)
                .filter(|sum| sum.unsigned_abs() <= LARGEST as u64)?;
        }
    }
    Some(total)
}

/// `row` with its variables replaced by `values`.
pub fn substitute(row: &Row, values: &[Row]) -> Option<Row> {
    sum(row.iter().copied().zip([&constant(1)].into_iter().chain(values)))
}

impl Constraint {
    pub fn at_least_zero(row: Row) -> Constraint {
        Constraint { row, is_equation: false }
    }

    /// `larger >= smaller + gap`.
    pub fn exceeds(larger: &Row, smaller: &Row, gap: i64) -> Option<Constraint> {
        sum([(1, larger), (-1, smaller), (-gap, &constant(1))]).map(Constraint::at_least_zero)
    }

    pub fn equal(one: &Row, other: &Row) -> Option<Constraint> {
        sum([(1, one), (-1, other)]).map(|row| Constraint { row, is_equation: true })
    }

    pub fn of(&self, values: &[Row]) -> Option<Constraint> {
        substitute(&self.row, values).map(|row| Constraint { row, is_equation: self.is_equation })
    }
}
