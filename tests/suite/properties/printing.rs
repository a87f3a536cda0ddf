//! Every printed term reads back as itself.

use fastrand::Rng;

use super::rounds;
use crate::support::{results, session};

const OPERATORS: &str = ":- op(200, xf, !), op(500, fy, neg), op(500, xfy, then), op(700, yf, done), op(500, xf, ++), op(400, yfx, ++), op(300, xfx, 'A b').";
const NAMES: &str = r"a 'A' [] {} '[|]' ',' '|' ; ! - + * ^ ** = :- '\\+' '\\' --> mod is table dynamic neg then done ++ $ '.' '/*' '' '\n' '\'' é ⊕ : -> '$VAR'";
const CONSTANTS: &str =
    r#"0 1 -1 2.5 -0.0 1.0e100 123456789012345678901234567890 -9223372036854775808 "s" "\"" 1.0Inf"#;

/// In canonical notation, which needs no operators to read.
fn random_term(rng: &mut Rng, depth: usize) -> String {
    let mut pick =
        |words: &'static str| rng.choice(words.split(' ').chain(["'A b'"]).collect::<Vec<_>>()).unwrap();
    let (name, constant) = (pick(NAMES), pick(CONSTANTS));
    match if depth == 0 { 0 } else { [0, 1, 1, 2, 2, 2, 3][rng.usize(..7)] } {
        0 if rng.bool() => constant.to_owned(),
        0 => name.to_owned(),
        arity => format!(
            "{name}({})",
            (0..arity).map(|_| random_term(rng, depth - 1)).collect::<Vec<_>>().join(",")
        ),
    }
}

#[test]
fn printed_terms_read_back() {
    let session = session(OPERATORS);
    for mut rng in rounds(5000) {
        let term = random_term(&mut rng, 3);
        let answer = session.query(&format!("X = ({term})")).unwrap().next().unwrap().unwrap();
        let (compact, spaced) = (answer.bindings().get("X").unwrap(), answer.bindings().to_string());
        let goal = format!("{spaced}, ({compact}) == X, X == ({term})");
        assert!(
            session.query(&goal).is_ok() && results(&session, &goal, 1).len() == 1,
            "{term} printed as {compact} and {spaced}"
        );
    }
}
