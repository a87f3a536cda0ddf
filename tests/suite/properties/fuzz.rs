//! Damaged programs either load and get a verdict, or are refused with places that lie in the text.

use corecur::{Error, Session};

use super::rounds;
use crate::support::{programs_under, project};

const PIECES: &str = r#"( ) [ ] { } , | . ' " ` \ % /* */ :- --> -> ; ! \+ = - 0' 0x 1.0e _ X é ← ‘ 𝒳 op(1200,fy,a) call( maplist( phrase( coinductive inductive : dynamic >> ^ \x \u findall( catch("#;

/// Inputs on the edges of the reader. Add whatever the fuzzer finds.
const EDGE_CASES: &[&str] = &[
    "a('\\",
    "0'",
    "p :- .",
    "é\u{301}(",
    "coinductive :",
    "p --> 1.",
    "p --> [a|_].",
    ":- X.",
    "[]('[]').",
    "p :- a:b:C.",
    "\0",
];

fn consult_and_check(text: &str) {
    let mut session = Session::new();
    match session.consult_text("fuzz.pl", text) {
        Ok(warnings) => {
            assert!(warnings.iter().all(|warning| warning.to_string().starts_with("warning")));
            let report = session.check();
            assert_eq!(report.witness.is_some(), report.observable == corecur::Observable::No, "{text}");
            assert!(session.query("true").unwrap().next().is_some());
        }
        Err(Error::Input(errors)) => {
            for error in errors {
                let (line, _) = error.line_and_column().unwrap();
                assert!(
                    line <= text.split(['\n', '\r']).count() && error.to_string().starts_with("error"),
                    "{text}"
                );
            }
        }
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn edge_cases() {
    EDGE_CASES.iter().for_each(|text| consult_and_check(text));
}

#[test]
fn damaged_programs() {
    let uncommented = |path| {
        std::fs::read_to_string(path)
            .unwrap()
            .lines()
            .filter(|line| !line.starts_with('%'))
            .collect::<Vec<_>>()
            .join("\n")
    };
    let programs: Vec<String> = programs_under(&project("examples")).into_iter().map(uncommented).collect();
    let pieces: Vec<&str> = PIECES.split(' ').chain([" ", "\n", "\r", "\u{a0}", "\u{1b}"]).collect();
    for mut rng in rounds(800) {
        let mut tokens: Vec<&str> =
            programs[rng.usize(..programs.len())].split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(..tokens.len()), rng.usize(..tokens.len()));
            match rng.u8(..4) {
                0 => tokens.insert(at, pieces[rng.usize(..pieces.len())]),
                1 => tokens[at] = "",
                // Tokens that end alike can trade places without a syntax error, which exercises the checker.
                _ => {
                    tokens[at] = tokens[other..]
                        .iter()
                        .find(|token| token.chars().last() == tokens[at].chars().last())
                        .unwrap_or(&"")
                }
            }
        }
        consult_and_check(&tokens.concat());
    }
}

#[test]
fn token_soup() {
    let pieces: Vec<&str> = PIECES.split(' ').chain([" ", " ", "p", "p(", ". ", ".\n"]).collect();
    for mut rng in rounds(5000) {
        consult_and_check(
            &(0..rng.usize(1..12))
                .map(|_| pieces[rng.usize(..pieces.len())])
                .chain(["."])
                .collect::<String>(),
        );
    }
}
