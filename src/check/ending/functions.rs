//! Finds a linear function for each node of a group, such that no call raises it and some lower it.

use itertools::Itertools;

use super::polyhedron::{Cone, product};
use super::simplex::{smallest, whole_multiple};
use crate::check::model::classes::Path;
use crate::check::model::linear::Row;
use crate::check::{Spent, Work};

/// A constant costs less than a coefficient, so that a function mentions few arguments.
const COST_OF_CONSTANT: f64 = 0.01;

/// The function of each node, and the calls that lower it or cannot be made.
pub type Ranking = (Vec<(usize, Row)>, Vec<usize>);

/// Says that the product of `row` and the coefficients of all functions is at least `bound`.
#[derive(PartialEq)]
struct Demand {
    row: Vec<i64>,
    bound: i64,
}

impl Demand {
    fn is_met(&self, coefficients: &[i64]) -> bool {
        product(&self.row, coefficients) >= self.bound.into()
    }
}

/// Each call comes with its pieces, over the dimensions of its start and then those of its end.
pub fn find(
    calls: &[(&Path, &[Cone])],
    dimensions: impl Fn(usize) -> usize,
    work: &Work,
) -> Result<Option<Ranking>, Spent> {
    let impossible: Vec<usize> = calls.iter().positions(|call| call.1.is_empty()).collect();
    if !impossible.is_empty() {
        return Ok(Some((Vec::new(), impossible)));
    }
    let nodes: Vec<usize> = calls.iter().map(|call| call.0.from).sorted_unstable().dedup().collect();
    let (mut columns, mut costs) = (Vec::new(), Vec::new());
    for &node in &nodes {
        columns.push(costs.len()..costs.len() + 1 + dimensions(node));
        costs.extend([COST_OF_CONSTANT].into_iter().chain(std::iter::repeat_n(1.0, dimensions(node))));
    }
    let columns_of = |node: usize| columns[nodes.partition_point(|&known| known < node)].clone();
    let (mut of_all, mut to_lower): (Vec<Demand>, Vec<Vec<Demand>>) = (Vec::new(), Vec::new());
    for (call, pieces) in calls {
        let (from, to, mut own) = (columns_of(call.from), columns_of(call.to), Vec::new());
        let lines = pieces.iter().flat_map(|piece| &piece.lines).flat_map(|line| [(line, 1), (line, -1)]);
        for (generator, sign) in lines.chain(pieces.iter().flat_map(|piece| &piece.rays).map(|ray| (ray, 1)))
        {
            work.spend(4 + (of_all.len() + costs.len()) / 4)?;
            let mut value = vec![0; costs.len()];
            value[from.clone()].iter_mut().zip(generator).for_each(|(own, number)| *own = sign * number);
            let mut fall = value.clone();
            let end = generator[..1].iter().chain(&generator[from.len()..]);
            fall[to.clone()].iter_mut().zip(end).for_each(|(own, number)| *own -= sign * number);
            own.push(Demand { row: value, bound: 0 });
            own.extend((generator[0] > 0).then(|| Demand { row: fall.clone(), bound: generator[0] }));
            let never_raises = Demand { row: fall, bound: 0 };
            if never_raises.row.iter().any(|&own| own != 0) && !of_all.contains(&never_raises) {
                of_all.push(never_raises);
            }
        }
        to_lower.push(own);
    }
    // To lower all at once gives the plainest function.
    let targets = (calls.len() > 1).then_some(&to_lower[..]).into_iter().chain(to_lower.chunks(1));
    for target in targets {
        let demands = || of_all.iter().chain(target.iter().flatten());
        work.spend(demands().count() * (2 + costs.len() / 4))?;
        let as_floats =
            |demand: &Demand| (demand.row.iter().map(|&own| own as f64).collect(), demand.bound as f64);
        let point = smallest(&demands().map(as_floats).collect::<Vec<_>>(), &costs, work)?;
        if let Some(found) = point.as_deref().and_then(whole_multiple)
            && demands().all(|demand| demand.is_met(&found))
        {
            let is_lowered = |call: &usize| to_lower[*call].iter().all(|demand| demand.is_met(&found));
            let functions = nodes.iter().map(|&node| (node, found[columns_of(node)].into())).collect();
            return Ok(Some((functions, (0..calls.len()).filter(is_lowered).collect())));
        }
    }
    Ok(None)
}
