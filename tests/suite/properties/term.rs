//! Small terms for the oracles, which share no code with corecur.

use std::collections::HashMap;
use std::fmt;

use fastrand::Rng;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Term {
    Var(String),
    /// An integer is a constant whose name is its digits.
    App(String, Vec<Term>),
}

pub type Values = HashMap<String, Term>;

pub const CONS: &str = "[|]";

pub fn app(name: &str, args: impl IntoIterator<Item = Term>) -> Term {
    Term::App(name.into(), args.into_iter().collect())
}

pub fn list(elements: Vec<Term>, tail: Term) -> Term {
    elements.into_iter().rfold(tail, |rest, element| app(CONS, [element, rest]))
}

impl Term {
    /// Over the variables `_A`, `_B`, ... and the constructors `a`, `b`, `f/1` and `g/2`.
    pub fn random(rng: &mut Rng, depth: usize, variables: u8) -> Term {
        match rng.usize(..if depth == 0 { 6 } else { 11 }) {
            0..4 if variables > 0 => Term::Var(format!("_{}", char::from(b'A' + rng.u8(..variables)))),
            0..6 => app(["a", "b"][rng.usize(..2)], []),
            6..9 => app("f", [Term::random(rng, depth - 1, variables)]),
            _ => app("g", [0; 2].map(|_| Term::random(rng, depth - 1, variables))),
        }
    }

    pub fn as_integer(&self) -> Option<i128> {
        if let Term::App(name, _) = self { name.parse().ok() } else { None }
    }

    pub fn map(&self, replace: &mut impl FnMut(&str) -> Term) -> Term {
        match self {
            Term::Var(name) => replace(name),
            Term::App(name, args) => app(name, args.iter().map(|arg| arg.map(replace)).collect::<Vec<_>>()),
        }
    }

    /// With its variables named in order of appearance.
    pub fn canonical(&self) -> Term {
        let mut names = HashMap::new();
        self.map(&mut |name| {
            let next = names.len();
            Term::Var(format!("V{}", names.entry(name.to_owned()).or_insert(next)))
        })
    }

    pub fn size(&self) -> usize {
        if let Term::App(_, args) = self { 1 + args.iter().map(Term::size).sum::<usize>() } else { 1 }
    }

    /// Whether `other` is an instance of this, by `values`.
    pub fn matches(&self, other: &Term, values: &mut Values) -> bool {
        match (self, other) {
            (Term::Var(name), _) => values.entry(name.clone()).or_insert_with(|| other.clone()) == other,
            (Term::App(f, xs), Term::App(g, ys)) => {
                f == g && xs.len() == ys.len() && xs.iter().zip(ys).all(|(x, y)| x.matches(y, values))
            }
            _ => false,
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::App(name, cell) if name == CONS => {
                let (first, rest) = (&cell[0], cell[1].to_string());
                match rest.strip_prefix('[') {
                    Some("]") => write!(f, "[{first}]"),
                    Some(others) => write!(f, "[{first}, {others}"),
                    None => write!(f, "[{first}|{rest}]"),
                }
            }
            Term::App(name, args) if !args.is_empty() => {
                let name = if name == "," { "','" } else { name };
                write!(f, "{name}({})", args.iter().map(Term::to_string).collect::<Vec<_>>().join(", "))
            }
            Term::App(name, _) | Term::Var(name) => f.write_str(name),
        }
    }
}

pub fn program_text(clauses: &[(Term, Term)]) -> String {
    clauses.iter().map(|(head, body)| format!("{head} :- {body}.\n")).collect()
}
