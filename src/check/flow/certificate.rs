//! The proof that every stream of a system can be read to any depth.

/// Slopes and starts are counted in parts of this, which every small number divides.
pub const UNIT: i64 = 27_720 * 48;

/// The lower bound `slope * n + start` on a depth. Where there is none to give, the depth is infinite.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Line {
    pub slope: i64,
    pub start: i64,
}

pub type Bound = Option<Line>;

/// The *sources* of a form are its inputs and then its *fuel*: how deep its recursion may go. An output is
/// as deep as the least of its bounds, each taken at the depth of its source. The proof is by induction on
/// the fuel, of which a real run has no end.
#[derive(Clone, Debug)]
pub struct Rates {
    /// For each form, output and source.
    pub bounds: Vec<Vec<Vec<Bound>>>,
    /// For each form. A call of a lower level starts with all the fuel that it wants.
    pub levels: Vec<usize>,
    /// For each form and step.
    pub steps: Vec<Vec<StepProof>>,
}

#[derive(Clone, Debug)]
pub struct StepProof {
    /// For each source of the form, a bound on each stream of the step.
    pub streams: Vec<Vec<Bound>>,
    pub ray: Ray,
}

/// Shows that the loops among a step's calls gain, given endless sources. After `rounds` every stream is as
/// deep as its line starts, and from any point on the lines the calls lead strictly further.
#[derive(Clone, Debug)]
pub struct Ray {
    pub rounds: usize,
    /// For each stream of the step.
    pub lines: Vec<Bound>,
}
