//! The ways to write one network. The first choice of each is the plainest.

use fastrand::Rng;

/// Where a clause takes its inputs apart.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Input {
    Head,
    Body,
}

/// How a clause builds its output.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Output {
    Head,
    BeforeRecursion,
    AfterRecursion,
    Append,
    Helper,
    GrammarRule,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Choice {
    Guards,
    IfThenElse,
    Cut,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Test {
    Arithmetic,
    StandardOrder,
    Compare,
    Unifiable,
    TypeFirst,
    Closure,
}

/// What stands for a node that the library can express.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Library {
    Unused,
    Streams,
    Lists,
    OtherLists,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Order {
    ProducersFirst,
    ConsumersFirst,
    Shuffled,
}

/// Where the goals of the network stand.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Place {
    Clause,
    ClauseWithTake,
    Query,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub input: Input,
    pub output: Output,
    pub choice: Choice,
    pub test: Test,
    pub has_base_clauses: bool,
    pub library: Library,
    pub order: Order,
    pub place: Place,
    pub takes_anywhere: bool,
}

impl Style {
    /// Each choice leaves the plainest with probability `daring`.
    pub fn random(rng: &mut Rng, daring: f64) -> Style {
        fn pick<T: Copy>(rng: &mut Rng, daring: f64, plainest: T, others: &[T]) -> T {
            if rng.f64() < daring { others[rng.usize(..others.len())] } else { plainest }
        }
        let outputs = [
            Output::BeforeRecursion,
            Output::AfterRecursion,
            Output::Append,
            Output::Helper,
            Output::GrammarRule,
        ];
        let tests = [Test::StandardOrder, Test::Compare, Test::Unifiable, Test::TypeFirst, Test::Closure];
        Style {
            input: pick(rng, daring, Input::Head, &[Input::Body]),
            output: pick(rng, daring, Output::Head, &outputs),
            choice: pick(rng, daring, Choice::Guards, &[Choice::IfThenElse, Choice::Cut]),
            test: pick(rng, daring, Test::Arithmetic, &tests),
            has_base_clauses: pick(rng, daring, false, &[true]),
            library: pick(
                rng,
                daring,
                Library::Unused,
                &[Library::Streams, Library::Lists, Library::OtherLists],
            ),
            order: pick(rng, daring, Order::ProducersFirst, &[Order::ConsumersFirst, Order::Shuffled]),
            place: pick(rng, daring, Place::Clause, &[Place::ClauseWithTake, Place::Query]),
            takes_anywhere: pick(rng, daring, false, &[true]),
        }
    }
}
