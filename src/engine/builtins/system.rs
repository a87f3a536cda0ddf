//! The built-ins on random numbers, clocks and the state of the system.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::{Attempt, Context, Interrupt};
use crate::engine::store::Cell;
use crate::engine::store::arithmetic::Reading;
use crate::engine::store::number::Number;
use crate::engine::world::files::Seal;
use crate::program::builtin::System;
use crate::term::Symbol;

/// A sleep lets the machine's owner in this often, in seconds, to show output and notice Ctrl-C.
const LONGEST_NAP: f64 = 0.02;

impl Context<'_> {
    pub(super) fn system(&mut self, builtin: System, args: &[Cell]) -> Attempt<bool> {
        self.effects.stir();
        let (result, value) = match builtin {
            System::RandomState => (args[0], IBig::from(self.world()?.random.get_seed()).into()),
            System::FreshSeed => (args[0], IBig::from(self.world()?.host.seed()).into()),
            System::SetRandomState => {
                let state = match self.integer(args[0]).map(|state| self.heap.number(state))? {
                    Number::Int(state) => u64::try_from(state).ok(),
                    Number::Big(state) => u64::try_from(state).ok(),
                    Number::Float(_) => None,
                };
                let state = state.ok_or_else(|| self.domain_error("random_state", args[0]))?;
                self.generator()?.seed(state);
                return Ok(true);
            }
            System::Gauge => (args[1], self.gauge(args[0])?),
            System::Lap => (args[2], self.lap(args[0], args[1])?),
            System::SleepUntil => return self.sleep_until(args[0]).map(|()| true),
            System::Family => {
                return Ok(self.unify(args[0], Cell::atom(Symbol::new(std::env::consts::FAMILY))));
            }
            System::DefineOperator => return self.define_operator(args[0], args[1], args[2]),
            System::SetDoubleQuotes => return self.set_double_quotes(args[0]),
            System::DoubleQuotes => {
                return Ok(self.unify(args[0], Cell::atom(Symbol::new(self.dialect().double_quotes.into()))));
            }
        };
        let value = self.heap.put_number(&value);
        Ok(self.unify(result, value))
    }

    /// The value of an arithmetic function without arguments that is no constant.
    pub(super) fn reading(&mut self, reading: Reading) -> Attempt<Number> {
        self.effects.stir();
        Ok(match reading {
            // The middle of one of 2^52 equal steps is neither 0 nor 1.
            Reading::RandomFloat => {
                Number::Float((self.generator()?.u64(..1 << 52) as f64 + 0.5) / (1_u64 << 52) as f64)
            }
            Reading::CpuTime => Number::Float(self.world()?.cpu_time()),
            Reading::RealTime => Number::Int(self.world()?.host.time() as i64),
        })
    }

    pub(super) fn random_below(&mut self, bound: Number) -> Attempt<Number> {
        let culprit = self.heap.put_number(&bound);
        match bound {
            Number::Int(bound @ 1..) => Ok(Number::Int(self.generator()?.i64(0..bound))),
            Number::Big(bound) if bound > IBig::ZERO => {
                // With 64 bits to spare, the remainder has no bias that could be measured.
                let mut bytes = vec![0; bound.bit_len() / 8 + 9];
                self.generator()?.fill(&mut bytes);
                Ok((IBig::from(UBig::from_le_bytes(&bytes)) % bound).into())
            }
            Number::Float(_) => Err(self.type_error("integer", culprit)),
            _ => Err(self.domain_error("not_less_than_one", culprit)),
        }
    }

    /// The generator, for one change.
    fn generator(&mut self) -> Attempt<&mut fastrand::Rng> {
        let state = self.world()?.random.get_seed();
        self.noted(move |world| world.random.seed(state));
        Ok(&mut self.world()?.random)
    }

    fn gauge(&mut self, name: Cell) -> Attempt<Number> {
        let (name, steps, bytes) = (self.atom_name(name)?, self.clock.now(), self.heap.bytes());
        let world = self.world()?;
        Ok(match name {
            "steps" => Number::Int(steps as i64),
            "used" => Number::Int(bytes as i64),
            "cpu" => Number::Float(world.cpu_time()),
            "elapsed" => Number::Float(world.elapsed()),
            "start" => Number::Float(world.host.time() - world.elapsed()),
            _ => Number::Float(world.host.time()),
        })
    }

    /// How far `clock` has gone since it was last read.
    fn lap(&mut self, clock: Cell, now: Cell) -> Attempt<Number> {
        let (clock, now) = (self.atom_name(clock)?, self.small_integer(now)?);
        let before = self.world()?.laps.insert(clock, now).unwrap_or(0);
        self.noted(move |world| _ = world.laps.insert(clock, before));
        Ok(Number::Int(now - before))
    }

    /// Looking ahead does not wait.
    fn sleep_until(&mut self, elapsed: Cell) -> Attempt<()> {
        let left = self.evaluate(elapsed)?.to_float() - self.world()?.elapsed();
        if left <= 0.0 {
            return Ok(());
        }
        self.bar_trials()?;
        self.refuse_if_sealed(Seal::Everything)?;
        self.world()?.host.sleep(left.min(LONGEST_NAP));
        Err(Interrupt::Pause)
    }
}
