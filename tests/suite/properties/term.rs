//! Small terms for the oracles, which share no code with corecur.

use std::collections::HashMap;
use std::fmt;

use fastrand::Rng;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Term {
    Var(String),
    App(String, Vec<Term>),
}

pub type Values = HashMap<String, Term>;

pub fn app(name: &str, args: impl IntoIterator<Item = Term>) -> Term {
    Term::App(name.into(), args.into_iter().collect())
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

    /// Reads a term that has no operators.
    pub fn parse(text: &str) -> Term {
        Term::parse_start(&mut &*text.replace(' ', ""))
    }

    fn parse_start(text: &mut &str) -> Term {
        let (name, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
        let (mut args, has_args) = (Vec::new(), rest.starts_with('('));
        *text = rest;
        while has_args && !std::mem::replace(text, &text[1..]).starts_with(')') {
            args.push(Term::parse_start(text));
        }
        if name.starts_with(char::is_lowercase) { app(name, args) } else { Term::Var(name.into()) }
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
