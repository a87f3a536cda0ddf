//! `cargo bench --bench workloads`: runs each workload beside `swipl -O` and GHC, if those are installed,
//! then measures memory, growth and start-up. Fails if a result is wrong.

mod measure;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use measure::{best_of, best_of_each, corecur};

const RUNS: usize = 7;
const TABLE_ROWS: u64 = 100_000;

#[derive(Clone, Copy)]
enum Source {
    /// A file of `programs` and its counterpart for SWI-Prolog, each with `bench_NAME/1`.
    Files([&'static str; 2]),
    /// The file of that name in `programs/ordinary`, and how often its `top/1` is run.
    Rounds(u32),
}

use Source::{Files, Rounds};

/// With its name and its result.
type Workload = (&'static str, Source, &'static str);

const STREAMS: Source = Files(["streams.pl", "streams_swi.pl"]);
const SHAPES: Source = Files(["shapes.pl", "shapes_swi.pl"]);

/// The geometric mean is of these.
const ORDINARY: [Workload; 12] = [
    ("analyser", Rounds(600), "13"),
    ("combinators", Rounds(2000), "34"),
    ("digits", Rounds(1500), "158746-28"),
    ("inspection", Rounds(5000), "126"),
    ("interpreter", Rounds(4000), "94"),
    ("numbering", Rounds(8000), "3770"),
    ("parser", Rounds(10_000), "12"),
    ("patterns", Rounds(1200), "66"),
    ("polynomials", Rounds(1000), "1953125"),
    ("puzzle", Rounds(400), "ed"),
    ("rewriting", Rounds(300), "902"),
    ("sorting", Rounds(4000), "1-3"),
];

const OTHERS: [Workload; 14] = [
    ("tabling", Rounds(20), "10000-25"),
    ("database", Rounds(250), "303-111"),
    ("constraints", Rounds(30), "1-2"),
    ("nrev", Files(["finite.pl"; 2]), "400"),
    ("queens", Files(["finite.pl"; 2]), "2680"),
    ("tak", Files(["finite.pl"; 2]), "17"),
    ("derivative", Files(["symbolic.pl"; 2]), "624"),
    ("table", Files(["symbolic.pl"; 2]), "47996850"),
    ("ring", Files(["rational.pl"; 2]), "ok"),
    ("from", STREAMS, "3000000"),
    ("sieve", STREAMS, "17389"),
    ("hamming", STREAMS, "4479571262811807241115438439905203543080960000000"),
    ("peano", SHAPES, "1000000"),
    ("tree", SHAPES, "137438691328"),
];

/// The workloads of `streams.hs`.
const IN_HASKELL: [&str; 3] = ["from", "sieve", "hamming"];

struct Peers {
    has_swipl: bool,
    haskell: Option<PathBuf>,
}

impl Peers {
    fn find(folder: &Path) -> Peers {
        let (mut ghc, binary) = (Command::new("ghc"), folder.join("streams"));
        ghc.arg("-O2").arg(program("streams.hs")).arg("-outputdir").arg(folder).arg("-o").arg(&binary);
        Peers {
            has_swipl: Command::new("swipl").arg("--version").output().is_ok(),
            haskell: ghc.output().is_ok_and(|output| output.status.success()).then_some(binary),
        }
    }
}

fn program(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs").join(name)
}

fn query(files: &[PathBuf], goal: &str, flags: &[&str]) -> Command {
    corecur("run", files, &[&["-q", goal], flags].concat())
}

/// Returns the ratio of SWI-Prolog's time to ours.
fn compare(&(name, source, result): &Workload, table: &Path, peers: &Peers) -> Result<Option<f64>> {
    let ([ours, theirs], goal) = match source {
        Files(files) => (files.map(program), format!("bench_{name}(X)")),
        Rounds(rounds) => {
            let file = program(&format!("ordinary/{name}.pl"));
            ([file.clone(), file], format!("( between(2, {rounds}, _), once(top(_)), fail ; top(X) )"))
        }
    };
    let files = |main| -> Vec<PathBuf> {
        [main].into_iter().chain((name == "table").then(|| table.to_owned())).collect()
    };
    let flags: &[&str] = if name == "ring" { &["-n", "1", "--rational"] } else { &["-n", "1"] };
    let mut commands = vec![query(&files(ours), &goal, flags)];
    if peers.has_swipl {
        let mut swipl = Command::new("swipl");
        swipl.args(["-O", "-g", &format!("{goal}, print(X), nl"), "-t", "halt"]).args(files(theirs));
        commands.push(swipl);
    }
    if let Some(binary) = peers.haskell.as_ref().filter(|_| peers.has_swipl && IN_HASKELL.contains(&name)) {
        let mut haskell = Command::new(binary);
        haskell.arg(name);
        commands.push(haskell);
    }
    let measured = best_of_each(RUNS, &mut commands)?;
    let own = &measured[0];
    ensure!(own.output.starts_with(&format!("X = {result}.")), "corecur's {name} gave {}", own.output);
    print!("{name:11} {:7.3} s {:5.0} MB", own.seconds, own.megabytes);
    for peer in &measured[1..] {
        ensure!(peer.output.trim() == result, "a peer's {name} gave {}", peer.output);
        print!("   {:7.3} s {:5.0} MB {:7.2}", peer.seconds, peer.megabytes, peer.seconds / own.seconds);
    }
    println!();
    Ok(measured.get(1).map(|swipl| swipl.seconds / own.seconds))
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

    let peers = Peers::find(folder.path());
    println!("workload         corecur              swipl -O       ratio        ghc -O2        ratio");
    let mut ratios = Vec::new();
    for workload in &ORDINARY {
        ratios.extend(compare(workload, &table, &peers)?);
    }
    if !ratios.is_empty() {
        println!("geometric mean {:.2}\n", ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64));
    }
    for workload in &OTHERS {
        compare(workload, &table, &peers)?;
    }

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
    growth(
        "suffixes of variables",
        |count| query(&shapes, &format!("suffixes({count})"), &["-n", "1"]),
        100_000,
    )?;

    let small = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/sieve.pl");
    let start_up = best_of(20, query(&[small], "primes(P)", &["-n", "1"]))?;
    println!("\nstart-up, check and first result: {:.1} ms", start_up.seconds * 1e3);
    Ok(())
}
