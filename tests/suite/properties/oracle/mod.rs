//! The engine does what a naive reference interpreter does, on generated programs.

mod comparison;
mod generator;
mod reference;
mod relations;

use std::collections::BTreeMap;

use corecur::Options;

use super::{engine, seeds};
use crate::support::rational;
use comparison::{Comparison, Disagreement};
use generator::{Data, generate};

const STACK_BYTES: usize = 256 << 20;
/// Pending goals run ahead before each answer, which is slow while collecting all the time.
const STREAM_ROUNDS: u64 = if cfg!(feature = "gc-stress") { 30 } else { 150 };

struct Case {
    /// One clause or directive a line.
    program: String,
    query: String,
    /// How many goals and clauses the generator can be asked to omit.
    parts: usize,
}

struct Oracle {
    /// Makes the case of a seed, without some of its parts.
    generate: fn(u64, &[usize]) -> Case,
    comparison: Comparison,
    options: Options,
    /// Whether a run is not held to the reference, as it says what it rests on.
    is_excused: fn(&engine::Transcript) -> bool,
}

impl Oracle {
    fn new(generate: fn(u64, &[usize]) -> Case, comparison: Comparison) -> Oracle {
        Oracle { generate, comparison, options: Options::default(), is_excused: |_| false }
    }

    /// With the engine's thresholds multiplied by two to the power of `exponent`.
    fn scaled(mut self, exponent: i8) -> Oracle {
        self.options.scale_thresholds(exponent);
        self
    }

    /// The reference's transcript and the engine's, unless the reference gives up.
    fn run(&self, Case { program, query, .. }: &Case) -> Option<[engine::Transcript; 2]> {
        let expected = reference::run(program, query, &self.options)?;
        Some([
            expected,
            Some(engine::run(program, query, self.options)).filter(|run| !(self.is_excused)(run))?,
        ])
    }

    /// The case of `seed`, without the parts that its disagreement does not need.
    fn shrink(&self, seed: u64, kind: Disagreement) -> Case {
        let mut omitted = Vec::new();
        for part in (0..(self.generate)(seed, &[]).parts).rev() {
            omitted.push(part);
            let runs = self.run(&(self.generate)(seed, &omitted));
            if runs.and_then(|[expected, found]| self.comparison.of(&expected, &found)) != Some(kind) {
                omitted.pop();
            }
        }
        (self.generate)(seed, &omitted)
    }

    fn report(&self, kind: Disagreement, seeds: &[u64]) -> String {
        let (count, some) = (seeds.len(), &seeds[..seeds.len().min(10)]);
        let heading = format!("{kind:?} in {count} cases, with seeds {some:?}. Seed {}", seeds[0]);
        if kind == Disagreement::Hang {
            let Case { program, query, .. } = (self.generate)(seeds[0], &[]);
            return format!("{heading}:\n{program}?- {query}.\n");
        }
        let case = self.shrink(seeds[0], kind);
        let runs = self.run(&case).expect("the reference finished this before");
        let [expected, found] = runs.map(|run| self.comparison.describe(&run));
        format!(
            "{heading}, shrunk:\n{}?- {}.\nexpected {expected}\n   found {found}\n",
            case.program, case.query
        )
    }

    fn compare(&self, rounds: u64) {
        let (mut cases, mut answered) = (0, 0);
        let mut failures: BTreeMap<Disagreement, Vec<u64>> = BTreeMap::new();
        for seed in seeds(rounds) {
            let Some([expected, found]) = self.run(&(self.generate)(seed, &[])) else { continue };
            cases += 1;
            answered += u64::from(!expected.answers.is_empty());
            if let Some(kind) = self.comparison.of(&expected, &found) {
                failures.entry(kind).or_default().push(seed);
                if kind == Disagreement::Hang {
                    break;
                }
            }
        }
        let summary = format!("{cases} cases were compared, and {answered} had answers");
        let reports: Vec<String> = failures.iter().map(|(&kind, seeds)| self.report(kind, seeds)).collect();
        assert!(reports.is_empty(), "{summary}\n\n{}", reports.join("\n"));
        assert!(answered * 8 > seeds(rounds).count() as u64, "only {summary}");
        println!("{summary}");
    }

    fn check(self, rounds: u64) {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || self.compare(rounds));
        thread.unwrap().join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
}

#[test]
fn finite_programs_run_as_in_prolog() {
    let generate = |seed, omitted: &[usize]| generate(Data::Finite, seed, omitted);
    Oracle::new(generate, Comparison::Exact).check(600);
}

/// The first law, and the second on lists that end.
#[test]
fn a_query_that_ends_in_prolog_has_the_same_answers_errors_and_effects() {
    Oracle::new(|seed, omitted| generate(Data::Ending, seed, omitted), Comparison::Exact).check(600);
}

/// The fourth law.
#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn no_threshold_decides_a_result_that_is_not_marked() {
    for (exponent, rounds) in [(-20, STREAM_ROUNDS), (-14, STREAM_ROUNDS), (6, STREAM_ROUNDS / 3)] {
        let oracle = Oracle::new(|seed, omitted| generate(Data::Ending, seed, omitted), Comparison::Exact);
        Oracle { is_excused: |run| run.is_undecided || run.has_pending, ..oracle }
            .scaled(exponent)
            .check(300);
        let generate_streams = |seed, omitted: &[usize]| generate(Data::Streams, seed, omitted);
        Oracle::new(generate_streams, Comparison::Exact).scaled(exponent).check(rounds);
        let generate_branches = |seed, omitted: &[usize]| generate(Data::BranchingStreams, seed, omitted);
        Oracle::new(generate_branches, Comparison::DistinctAnswers).scaled(exponent).check(rounds);
    }
}

#[test]
fn rational_mode_leaves_finite_programs_as_they_are() {
    let oracle = Oracle::new(|seed, omitted| generate(Data::Finite, seed, omitted), Comparison::Exact);
    Oracle { options: rational(), ..oracle }.check(STREAM_ROUNDS);
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn fair_search_has_the_same_answers() {
    for generate in [
        |seed, omitted: &[usize]| generate(Data::Finite, seed, omitted),
        |seed, omitted: &[usize]| generate(Data::BranchingStreams, seed, omitted),
    ] {
        let mut oracle = Oracle::new(generate, Comparison::DistinctAnswers);
        // It cannot go back past an effect, and then says so.
        oracle.is_excused = |run| run.is_undecided;
        oracle.options.fair = true;
        oracle.check(STREAM_ROUNDS / 2);
    }
}

/// The second law. A stream that may fail runs ahead before an effect, so that is kept short here.
#[test]
fn a_stream_is_read_as_if_it_were_already_there() {
    let generate = |seed, omitted: &[usize]| generate(Data::Streams, seed, omitted);
    Oracle::new(generate, Comparison::Exact).scaled(-5).check(STREAM_ROUNDS);
}

#[test]
fn no_reader_prunes_a_stream_that_branches() {
    let generate = |seed, omitted: &[usize]| generate(Data::BranchingStreams, seed, omitted);
    Oracle::new(generate, Comparison::DistinctAnswers).scaled(-5).check(STREAM_ROUNDS);
}

/// Without recursion or cuts, laziness may change the order of the answers but not which there are.
#[test]
fn lazy_predicates_have_the_same_answers() {
    Oracle::new(|seed, _| relations::generate(seed), Comparison::DistinctAnswers).check(1500);
}

/// In these rare cases the woken goals leave choice points, or collect, in the middle of the head.
#[test]
fn a_head_starts_over_after_it_has_woken_other_goals() {
    for seed in [140_470, 5_010_020, 5_020_602] {
        let [expected, found] = Oracle::new(|seed, _| relations::generate(seed), Comparison::DistinctAnswers)
            .run(&relations::generate(seed))
            .unwrap();
        assert_eq!(Comparison::DistinctAnswers.of(&expected, &found), None, "seed {seed}");
    }
}
