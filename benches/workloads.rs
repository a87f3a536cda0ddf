//! `cargo bench --bench workloads`: runs each workload beside `swipl -O`, if that is installed, then
//! measures memory, growth and start-up. Fails if a result is wrong.

mod measure;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use measure::{best_of, best_of_each, corecur};

const RUNS: usize = 9;
const TABLE_ROWS: u64 = 100_000;

struct Workload {
    name: &'static str,
    ours: &'static str,
    theirs: &'static str,
    result: &'static str,
    /// The ratio of SWI-Prolog's time to ours that we hold ourselves to.
    target: Option<f64>,
}

const fn workload(
    name: &'static str,
    [ours, theirs]: [&'static str; 2],
    result: &'static str,
    target: Option<f64>,
) -> Workload {
    Workload { name, ours, theirs, result, target }
}

const STREAMS: [&str; 2] = ["streams.pl", "streams_swi.pl"];
const SHAPES: [&str; 2] = ["shapes.pl", "shapes_swi.pl"];

const WORKLOADS: [Workload; 11] = [
    workload("from", STREAMS, "3000000", Some(4.0)),
    workload("sieve", STREAMS, "17389", Some(4.0)),
    workload("hamming", STREAMS, "4479571262811807241115438439905203543080960000000", Some(4.0)),
    workload("nrev", ["finite.pl"; 2], "400", Some(1.25)),
    workload("queens", ["finite.pl"; 2], "2680", Some(1.25)),
    workload("tak", ["finite.pl"; 2], "17", Some(1.25)),
    workload("ring", ["rational.pl"; 2], "ok", Some(20.0)),
    workload("table", ["symbolic.pl"; 2], "47996850", None),
    workload("derivative", ["symbolic.pl"; 2], "624", None),
    workload("peano", SHAPES, "1000000", None),
    workload("tree", SHAPES, "137438691328", None),
];

fn program(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(name)
}

fn query(files: &[PathBuf], goal: &str, flags: &[&str]) -> Command {
    corecur("run", files, &[&["-q", goal], flags].concat())
}

fn compare(workload: &Workload, table: &Path, has_swipl: bool) -> Result<()> {
    let Workload { name, result, .. } = workload;
    let files = |main: &str| -> Vec<PathBuf> {
        [program(main)].into_iter().chain((*name == "table").then(|| table.to_owned())).collect()
    };
    let flags: &[&str] = if *name == "ring" { &["-n", "1", "--rational"] } else { &["-n", "1"] };
    let mut commands = vec![query(&files(workload.ours), &format!("bench_{name}(X)"), flags)];
    if has_swipl {
        let (mut peer, goal) = (Command::new("swipl"), format!("bench_{name}(X), print(X), nl"));
        peer.args(["-O", "-g", &goal, "-t", "halt"]).args(files(workload.theirs));
        commands.push(peer);
    }
    let measured = best_of_each(RUNS, &mut commands)?;
    let own = &measured[0];
    ensure!(own.output.starts_with(&format!("X = {result}.")), "corecur's {name} gave {}", own.output);
    print!("{name:11} {:7.3} s {:5.0} MB", own.seconds, own.megabytes);
    if let Some(peer) = measured.get(1) {
        ensure!(peer.output.trim() == *result, "SWI-Prolog's {name} gave {}", peer.output);
        let ratio = peer.seconds / own.seconds;
        let verdict = workload
            .target
            .map(|target| format!("{target:6}  {}", if ratio >= target { "met" } else { "MISSED" }));
        print!(
            "   {:7.3} s {:5.0} MB {ratio:7.1} {}",
            peer.seconds,
            peer.megabytes,
            verdict.unwrap_or_default()
        );
    }
    println!();
    Ok(())
}

/// Ten times the elements should take ten times as long.
fn growth(name: &str, sized: impl Fn(u64) -> Command, small: u64) -> Result<()> {
    let measured = best_of_each(3, &mut [sized(small), sized(10 * small)])?;
    let (short, long, megabytes) = (measured[0].seconds, measured[1].seconds, measured[1].megabytes);
    println!(
        "{name:24} {small:>8}: {short:6.3} s  {:>9}: {long:6.3} s {megabytes:4.0} MB  {:4.1} times",
        10 * small,
        long / short
    );
    Ok(())
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let table = folder.path().join("table.pl");
    let row = |from: u64| format!("link({from}, {}, {}).\n", (from * 7919 + 13) % TABLE_ROWS, from % 97);
    std::fs::write(&table, (0..TABLE_ROWS).map(row).collect::<String>())?;

    let has_swipl = Command::new("swipl").arg("--version").output().is_ok();
    println!(
        "workload         corecur{}",
        if has_swipl { "              swipl -O        ratio target" } else { "   (no swipl found)" }
    );
    WORKLOADS.iter().try_for_each(|workload| compare(workload, &table, has_swipl))?;

    println!();
    let (streams, shapes, rational) =
        ([program("streams.pl")], [program("shapes.pl")], [program("rational.pl")]);
    growth(
        "integers, --show mgu",
        |count| query(&streams, "from(0,S)", &["-n", &count.to_string(), "--show", "mgu"]),
        1_000_000,
    )?;
    growth(
        "integers, consumed",
        |count| query(&streams, &format!("from(0,_S), at({count},_S,X)"), &[]),
        1_000_000,
    )?;
    growth("Peano numbers, consumed", |count| query(&shapes, &format!("peano_at({count},X)"), &[]), 300_000)?;
    growth(
        "a cycle, recognised",
        |count| query(&rational, &format!("ring(0,{count},_L,_L), naturals(_L)"), &["--rational"]),
        30_000,
    )?;

    let machines = [program("bisimulation.pl")];
    for (name, form) in [("bisimulation, of rules", "rules"), ("bisimulation, of terms", "terms")] {
        growth(name, |count| query(&machines, &format!("bench_{form}({count})"), &["--rational"]), 10_000)?;
    }

    let small = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/sieve.pl");
    let start_up = best_of(20, query(&[small], "primes(P)", &["-n", "1"]))?;
    println!("\nstart-up, check and first result: {:.1} ms", start_up.seconds * 1e3);
    Ok(())
}
