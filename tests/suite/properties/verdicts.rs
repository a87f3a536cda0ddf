//! No `yes` hides a loop that brute force can reach, and no witness stops rewriting.

use std::collections::HashSet;

use corecur::Observable;
use fastrand::Rng;

use super::rounds;
use super::term::{Term, Values, app, program_text};
use crate::support::session;

const PREDICATES: [&str; 2] = ["p", "q"];

struct Rewriter<'p> {
    rules: &'p [(Term, Term)],
    fresh: usize,
}

impl Rewriter<'_> {
    fn successors(&mut self, atom: &Term) -> Vec<Term> {
        let step = |(head, goal): &(Term, Term)| {
            let mut values = Values::new();
            self.fresh += 1;
            let new = |name: &str| Term::Var(format!("{name}#{}", self.fresh));
            head.matches(atom, &mut values)
                .then(|| goal.map(&mut |name| values.get(name).cloned().unwrap_or_else(|| new(name))))
        };
        self.rules.iter().filter_map(step).collect()
    }

    /// Whether some short branch below the last of `path` reaches an instance of an atom above it.
    fn loops(&mut self, path: &mut Vec<Term>) -> bool {
        path.len() < 6
            && self.successors(&path[path.len() - 1]).into_iter().any(|next| {
                path.iter().any(|earlier| earlier.matches(&next, &mut Values::new())) || {
                    path.push(next);
                    let found = self.loops(path);
                    path.pop();
                    found
                }
            })
    }

    /// Whether some branch is `steps` long, or grows too large to follow.
    fn lasts(&mut self, atom: &Term, steps: usize, dead_ends: &mut HashSet<(Term, usize)>) -> bool {
        steps == 0
            || atom.size() > 2000
            || dead_ends.insert((atom.canonical(), steps))
                && self.successors(atom).iter().any(|next| self.lasts(next, steps - 1, dead_ends))
    }
}

fn random_atom(rng: &mut Rng, depth: usize, variables: u8) -> Term {
    app(PREDICATES[rng.usize(..3) / 2], [0; 2].map(|_| Term::random(rng, depth, variables)))
}

#[test]
fn verdicts_agree_with_brute_force() {
    let (mut proofs, mut witnesses, mut unknown) = (0, 0, 0);
    for mut rng in rounds(1000) {
        let rules: Vec<(Term, Term)> = (0..rng.usize(1..5))
            .map(|_| (random_atom(&mut rng, 2, 3), random_atom(&mut rng, 2, 4)))
            .collect();
        let (text, mut rewriter) = (program_text(&rules), Rewriter { rules: &rules, fresh: 0 });
        for verdict in session(&text).check().predicates {
            match verdict.observable {
                Observable::Yes => {
                    proofs += 1;
                    for (head, _) in rules
                        .iter()
                        .filter(|(head, _)| head.to_string().starts_with(&verdict.predicate[..1]))
                        .cycle()
                        .take(60)
                    {
                        let mut values = Values::new();
                        let atom = head.map(&mut |name| {
                            values.entry(name.into()).or_insert_with(|| Term::random(&mut rng, 2, 0)).clone()
                        });
                        assert!(!rewriter.loops(&mut vec![atom.clone()]), "{atom} loops in\n{text}");
                    }
                }
                Observable::No => {
                    witnesses += 1;
                    let witness = Term::parse(&verdict.witness.unwrap());
                    assert!(rewriter.lasts(&witness, 60, &mut HashSet::new()), "{witness} stops in\n{text}");
                }
                Observable::Unknown => unknown += 1,
            }
        }
    }
    assert!(
        proofs > 160 && witnesses > 160 && unknown * 50 < proofs,
        "{proofs} proofs, {witnesses} witnesses, {unknown} unknown"
    );
}
