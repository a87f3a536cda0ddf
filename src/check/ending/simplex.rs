//! Finds small numbers that meet linear inequalities. It computes in floats, so its caller checks the result.

use crate::check::{Spent, Work};

const TOLERANCE: f64 = 1e-9;

/// A point at which each row times the point is at least that row's bound, and whose coordinates are as small
/// as may be in their weighted sum. `costs` are positive.
pub fn smallest(rows: &[(Vec<f64>, f64)], costs: &[f64], work: &Work) -> Result<Option<Vec<f64>>, Spent> {
    // Each coordinate is the difference of two that are not negative. At 0 the cost is least, which is
    // where the dual simplex method starts. A row of the tableau gives a basic variable by the others.
    let width = 2 * costs.len();
    let both_ways =
        |(row, bound): &(Vec<f64>, f64)| row.iter().flat_map(|&own| [own, -own]).chain([-bound]).collect();
    let mut tableau: Vec<Vec<f64>> = rows.iter().map(both_ways).collect();
    let mut costs: Vec<f64> = costs.iter().flat_map(|&cost| [cost, cost * 1.001]).chain([0.0]).collect();
    let (mut others, mut basic): (Vec<usize>, Vec<usize>) =
        ((0..width).collect(), (width..width + rows.len()).collect());
    // Taking the lowest variable each time rules out cycles.
    while let Some(leaving) =
        (0..rows.len()).filter(|&row| tableau[row][width] < -TOLERANCE).min_by_key(|&row| basic[row])
    {
        work.spend(8 + rows.len() * width / 16)?;
        let ratio = |column: usize| costs[column] / tableau[leaving][column];
        let by_ratio = |&one: &usize, &other: &usize| {
            ratio(one).total_cmp(&ratio(other)).then(others[one].cmp(&others[other]))
        };
        let Some(entering) =
            (0..width).filter(|&column| tableau[leaving][column] > TOLERANCE).min_by(by_ratio)
        else {
            return Ok(None);
        };
        let rate = tableau[leaving][entering];
        let mut solved: Vec<f64> = tableau[leaving].iter().map(|own| -own / rate).collect();
        solved[entering] = 1.0 / rate;
        for row in tableau.iter_mut().chain([&mut costs]) {
            let times = std::mem::take(&mut row[entering]);
            if times != 0.0 {
                row.iter_mut().zip(&solved).for_each(|(own, added)| *own += times * added);
            }
        }
        tableau[leaving] = solved;
        std::mem::swap(&mut basic[leaving], &mut others[entering]);
    }
    let mut point = vec![0.0; width / 2];
    for (row, variable) in tableau.iter().zip(basic).filter(|&(_, variable)| variable < width) {
        point[variable / 2] += if variable % 2 == 0 { row[width] } else { -row[width] };
    }
    Ok(Some(point))
}

/// The least multiple of `point` that is nearly whole.
pub fn whole_multiple(point: &[f64]) -> Option<Vec<i64>> {
    let is_whole = |number: f64| (number - number.round()).abs() < 1e-5 && number.abs() < 1e13;
    let times = (1..=720).map(f64::from).find(|times| point.iter().all(|own| is_whole(own * times)))?;
    Some(point.iter().map(|own| (own * times).round() as i64).collect())
}
