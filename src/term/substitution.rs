//! Matching and unification in their plainest form. The verifiers rely on these, so that they share
//! no code with the searches whose results they check.

use rustc_hash::FxHashMap;

use super::Term;

/// An idempotent substitution: no value mentions a variable that has a value, except after
/// [`Substitution::matching`], where the two sides' variables are apart.
#[derive(Clone, Default, Debug)]
pub struct Substitution(FxHashMap<u32, Term>);

impl Substitution {
    /// The substitution that turns `pattern` into `term`, whose own variables act as constants.
    pub fn matching(pattern: &Term, term: &Term) -> Option<Substitution> {
        let mut values: FxHashMap<u32, Term> = FxHashMap::default();
        let mut todo = vec![(pattern, term)];
        while let Some((pattern, term)) = todo.pop() {
            match pattern {
                Term::Var(variable) => match values.get(variable) {
                    Some(earlier) if earlier != term => return None,
                    Some(_) => {}
                    None => drop(values.insert(*variable, term.clone())),
                },
                _ if pattern.same_root(term) => todo.extend(pattern.args().iter().zip(term.args())),
                _ => return None,
            }
        }
        Some(Substitution(values))
    }

    /// The most general unifier, with the occurs check.
    pub fn unifier(left: &Term, right: &Term) -> Option<Substitution> {
        let mut unifier = Substitution::default();
        let mut todo = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = todo.pop() {
            match (unifier.at_root(left), unifier.at_root(right)) {
                (Term::Var(variable), value) | (value, Term::Var(variable)) => {
                    let value = unifier.apply(&value);
                    if value == Term::Var(variable) {
                        continue;
                    }
                    if value.mentions(variable) {
                        return None;
                    }
                    let single = Substitution::single(variable, value.clone());
                    unifier.0.values_mut().for_each(|earlier| *earlier = single.apply(earlier));
                    unifier.0.insert(variable, value);
                }
                (left, right) if left.same_root(&right) => {
                    todo.extend(left.args().iter().cloned().zip(right.args().iter().cloned()));
                }
                _ => return None,
            }
        }
        Some(unifier)
    }

    pub fn single(variable: u32, value: Term) -> Substitution {
        Substitution([(variable, value)].into_iter().collect())
    }

    pub fn get(&self, variable: u32) -> Option<&Term> {
        self.0.get(&variable)
    }

    pub fn apply(&self, term: &Term) -> Term {
        term.map_variables(|variable| self.at_root(Term::Var(variable)))
    }

    fn at_root(&self, term: Term) -> Term {
        term.as_var().and_then(|variable| self.get(variable)).cloned().unwrap_or(term)
    }
}
