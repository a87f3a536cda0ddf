//! Decides for each predicate whether all of its rewriting trees are finite. A verdict is recorded
//! only here, and only after its certificate has passed the verifier.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::certificate::{Evidence, ProofStep, Witness};
use super::model::arena::Arena;
use super::model::budget::Budget;
use super::model::chain::Chain;
use super::model::horn::Horn;
use super::termination::{Methods, prove};
use super::verify;
use super::witness::{Compositions, find_family, find_long_loop, find_loop, loop_in};
use crate::program::Components;
use crate::syntax::source::Place;

const RESERVE: u64 = 12_000_000;
/// The work that each search gets for each node of its rules.
const WORK_PER_NODE: u64 = 40;
/// A caller is tried against this many witnesses of each predicate that it calls.
const MOST_WITNESSES_EACH: usize = 3;

#[derive(Clone)]
pub enum Finding {
    /// With the proof for its own recursion, which is empty if it has none.
    Finite(Arc<[ProofStep]>),
    /// Indices into `Observability::witnesses`, the one to report first.
    Infinite(Vec<usize>),
    /// A clause that it reaches calls something which shows only at run time.
    Opaque(Place),
    Undecided,
}

impl Finding {
    pub fn is_finite(&self) -> bool {
        matches!(self, Finding::Finite(_))
    }
}

pub struct Observability {
    /// For each predicate of the `Horn` program.
    pub findings: Vec<Finding>,
    pub witnesses: Vec<Witness>,
}

pub struct Decider<'a> {
    horn: &'a Horn,
    components: &'a Components,
    budget: Budget,
    no_recursion: Arc<[ProofStep]>,
    pub result: Observability,
}

impl<'a> Decider<'a> {
    pub fn new(horn: &'a Horn, components: &'a Components) -> Decider<'a> {
        let findings = vec![Finding::Undecided; horn.predicates.len()];
        let (result, budget) =
            (Observability { findings, witnesses: Vec::new() }, Budget::with_reserve(RESERVE));
        Decider { horn, components, budget, no_recursion: Arc::new([]), result }
    }

    /// Decides one component. Those that it calls must have been decided.
    pub fn decide(&mut self, arena: &mut Arena, component: usize) {
        arena.clear();
        let (horn, components) = (self.horn, self.components);
        let members = &components.members[component];
        let rules = members.iter().flat_map(|&member| horn.predicates[member].rules.clone());
        let (inner, outer): (Vec<usize>, Vec<usize>) =
            rules.partition(|&rule| components.of[horn.rules[rule].callee] == component);
        let proof = if inner.is_empty() {
            Some(self.no_recursion.clone())
        } else {
            self.prove_or_refute(arena, &inner)
        };
        let opaque = members.iter().find_map(|&member| horn.predicates[member].opaque_call.clone());
        if let Some(proof) = proof.filter(|_| opaque.is_none())
            && outer.iter().all(|&rule| self.result.findings[horn.rules[rule].callee].is_finite())
        {
            return members
                .iter()
                .for_each(|&member| self.result.findings[member] = Finding::Finite(proof.clone()));
        }
        self.spread_witnesses(arena, &outer, &inner);
        for &member in members {
            if matches!(self.result.findings[member], Finding::Undecided) {
                self.decide_alone(arena, member, inner.len());
            }
        }
    }

    /// A verified proof for `rules`, or else, if one is found, a witness put on record.
    fn prove_or_refute(&mut self, arena: &mut Arena, rules: &[usize]) -> Option<Arc<[ProofStep]>> {
        let (horn, before) = (self.horn, arena.work);
        let chains: Vec<Chain> = rules.iter().map(|&rule| Chain::of_rule(arena, horn, rule)).collect();
        let own = WORK_PER_NODE * (arena.work - before) / 4;
        // Cheap attempts at either verdict go before costly attempts at the other.
        for (methods, extra) in [(Methods::Quick, 20_000), (Methods::Thorough, 1_500_000)] {
            if let Some(proof) = self.budget.spend(arena, own, extra, |arena| prove(arena, &chains, methods))
            {
                return verify::proves_termination(horn, rules, &proof).then(|| proof.into());
            }
            let mut witness = self.budget.spend(arena, own, extra / 2, |arena| find_loop(arena, &chains));
            if witness.is_none() {
                witness = self.budget.spend(arena, own, extra, |arena| match methods {
                    Methods::Quick => find_long_loop(arena, &chains),
                    Methods::Thorough => find_family(arena, horn, &chains),
                });
            }
            if let Some(witness) = witness {
                let first = rules.iter().find(|&&rule| horn.head_of(rule).same_root(&witness.atom))?;
                self.record(horn.caller_of(*first), witness);
                return None;
            }
        }
        None
    }

    fn record(&mut self, predicate: usize, witness: Witness) -> bool {
        let Observability { findings, witnesses } = &mut self.result;
        if !verify::is_witness(self.horn, &witness, witnesses) {
            return false;
        }
        match &mut findings[predicate] {
            Finding::Infinite(known) => known.push(witnesses.len()),
            other => *other = Finding::Infinite(vec![witnesses.len()]),
        }
        witnesses.push(witness);
        true
    }

    /// Gives a witness to each caller whose goal can be an instance of its callee's witness.
    fn spread_witnesses(&mut self, arena: &mut Arena, outer: &[usize], inner: &[usize]) {
        let mut by_callee = inner.to_vec();
        by_callee.sort_by_key(|&rule| self.horn.rules[rule].callee);
        let mut todo: Vec<usize> = inner.iter().chain(outer).rev().copied().collect();
        while let Some(rule) = todo.pop() {
            let caller = self.horn.caller_of(rule);
            let Finding::Infinite(targets) = self.result.findings[self.horn.rules[rule].callee].clone()
            else {
                continue;
            };
            let known =
                if let Finding::Infinite(known) = &self.result.findings[caller] { known.len() } else { 0 };
            let found = (known < MOST_WITNESSES_EACH).then(|| {
                let chain = Chain::of_rule(arena, self.horn, rule);
                targets.iter().find_map(|&target| self.leading_to(arena, &chain, target))
            });
            if found.flatten().is_some_and(|witness| self.record(caller, witness)) && known == 0 {
                let start = by_callee.partition_point(|&rule| self.horn.rules[rule].callee < caller);
                todo.extend(
                    by_callee[start..].iter().take_while(|&&rule| self.horn.rules[rule].callee == caller),
                );
            }
        }
    }

    /// The instance of the head of `chain` that rewrites to an instance of witness `target`.
    fn leading_to(&self, arena: &mut Arena, chain: &Chain, target: usize) -> Option<Witness> {
        let mut atom = [arena.import(&self.result.witnesses[target].atom)];
        let variables = arena.canonicalise(&mut atom);
        let joined = chain
            .then(arena, &Chain { head: atom[0], goal: atom[0], variables, path: Default::default() })?;
        let evidence = Evidence::Reaches { path: chain.path.to_vec(), witness: target };
        Some(Witness { atom: arena.export(joined.head), evidence })
    }

    /// For a predicate near trouble: looks only at the rules that its own can lead to.
    fn decide_alone(&mut self, arena: &mut Arena, predicate: usize, rules_tried: usize) {
        let Some((rules, chains)) = self.reachable_rules(arena, predicate) else { return };
        let horn = self.horn;
        let mut reached = std::iter::once(predicate).chain(rules.iter().map(|&rule| horn.rules[rule].callee));
        let opaque = reached.find_map(|reached| horn.predicates[reached].opaque_call.clone());
        let component = self.components.of[predicate];
        let is_inner = |&rule: &usize| self.components.of[horn.rules[rule].callee] == component;
        let already_tried = rules_tried > 0 && rules.len() == rules_tried && rules.iter().all(is_inner);
        if opaque.is_none() && !already_tried {
            let proof =
                self.budget.spend(arena, 2_000, 100_000, |arena| prove(arena, &chains, Methods::Thorough));
            let settled = |callee: usize| self.result.findings[callee].is_finite();
            let holds = |proof: &Vec<ProofStep>| {
                verify::is_closed(horn, predicate, &rules, &settled)
                    && verify::proves_termination(horn, &rules, proof)
            };
            if let Some(proof) = proof.filter(holds) {
                return self.result.findings[predicate] = Finding::Finite(proof.into());
            }
        }
        if !self.search_forward(arena, predicate, &chains)
            && let Some(place) = opaque
        {
            self.result.findings[predicate] = Finding::Opaque(place);
        }
    }

    /// The rules of `predicate` and all that can follow, except calls of predicates known to be finite.
    fn reachable_rules(&mut self, arena: &mut Arena, predicate: usize) -> Option<(Vec<usize>, Vec<Chain>)> {
        let (horn, findings) = (self.horn, &self.result.findings);
        let is_open = |&rule: &usize| !findings[horn.rules[rule].callee].is_finite();
        let rules_of = |predicate: usize| horn.predicates[predicate].rules.clone().filter(is_open);
        let mut rules: Vec<usize> = rules_of(predicate).collect();
        let mut chains: Vec<Chain> = rules.iter().map(|&rule| Chain::of_rule(arena, horn, rule)).collect();
        let mut included: FxHashSet<usize> = rules.iter().copied().collect();
        self.budget.spend(arena, 2_000, 100_000, |arena| {
            let mut done = 0;
            while done < rules.len() {
                for next in rules_of(horn.rules[rules[done]].callee) {
                    arena.work += 1;
                    if arena.is_spent() {
                        return None;
                    }
                    if !included.contains(&next) {
                        let chain = Chain::of_rule(arena, horn, next);
                        if chains[done].then(arena, &chain).is_some() {
                            included.insert(next);
                            rules.push(next);
                            chains.push(chain);
                        }
                    }
                }
                done += 1;
            }
            Some((rules, chains))
        })
    }

    /// Composes steps from `predicate` on until one reaches a known witness or a loop of its own.
    fn search_forward(&mut self, arena: &mut Arena, predicate: usize, chains: &[Chain]) -> bool {
        let horn = self.horn;
        let is_first = |chain: &&Chain| horn.caller_of(chain.path[0] as usize) == predicate;
        let firsts: Vec<Chain> = chains.iter().filter(is_first).cloned().collect();
        let mut budget = std::mem::replace(&mut self.budget, Budget::with_reserve(0));
        let found = budget.spend(arena, 2_000, 50_000, |arena| {
            let mut compositions = Compositions::new(arena, &firsts, chains);
            while let Some(chain) = compositions.next(arena) {
                let callee = horn.rules[chain.path[chain.path.len() - 1] as usize].callee;
                // The callee's witnesses may not fit this goal, while a loop that starts from it does.
                if let Some(witness) = self.loop_at_end(arena, chain) {
                    self.record(callee, witness);
                }
                let Finding::Infinite(targets) = &self.result.findings[callee] else { continue };
                if callee == predicate {
                    return true;
                }
                if let Some(witness) =
                    targets.iter().rev().take(8).find_map(|&target| self.leading_to(arena, chain, target))
                {
                    return self.record(predicate, witness);
                }
            }
            false
        });
        self.budget = budget;
        found
    }

    /// A loop made of the last few steps of `chain`.
    fn loop_at_end(&self, arena: &mut Arena, chain: &Chain) -> Option<Witness> {
        let mut suffix: Option<Chain> = None;
        for &rule in chain.path.iter().rev().take(4) {
            let step = Chain::of_rule(arena, self.horn, rule as usize);
            let longer = if let Some(suffix) = &suffix { step.then(arena, suffix)? } else { step };
            if let Some(witness) = loop_in(arena, &longer) {
                return Some(witness);
            }
            suffix = Some(longer);
        }
        None
    }
}
