//! The cases of a switch: a hash table with open addressing, and one key ahead of it, as most have just one.

use super::Route;
use crate::engine::store::Cell;

/// No term has this key.
const FREE: Cell = Cell::VAR;

#[derive(Clone)]
pub struct Keys {
    first: (Cell, Route),
    /// Its length is a power of two. A free place holds the route for all other keys, and there always is one.
    others: Box<[(Cell, Route)]>,
}

impl Keys {
    pub fn new(count: usize, otherwise: Route) -> Keys {
        // A small table can afford to be sparse.
        let places = (count + count / 4 + count.saturating_sub(1).min(64) * 2).next_power_of_two();
        Keys { first: (FREE, Route::Unused), others: vec![(FREE, otherwise); places].into() }
    }

    pub fn insert(&mut self, key: Cell, route: Route) {
        let place = if self.first.0 == FREE { &mut self.first } else { &mut self.others[self.place(key)] };
        *place = (key, route);
    }

    #[inline(always)]
    fn place(&self, key: Cell) -> usize {
        let mut place = (key.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 38) as usize;
        loop {
            place &= self.others.len() - 1;
            if self.others[place].0 == key || self.others[place].0 == FREE {
                return place;
            }
            std::hint::cold_path();
            place += 1;
        }
    }

    #[inline(always)]
    pub fn get(&self, key: Cell) -> &Route {
        match &self.others[..] {
            _ if key == self.first.0 => &self.first.1,
            [(_, otherwise)] => otherwise,
            others => &others[self.place(key)].1,
        }
    }

    pub fn get_mut(&mut self, key: Cell) -> &mut Route {
        if key == self.first.0 { &mut self.first.1 } else { &mut self.others[self.place(key)].1 }
    }
}
