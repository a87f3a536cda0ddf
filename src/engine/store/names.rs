//! The names that results give to variables.

use super::{FIRST_CYCLE_NAME, FIRST_UNNAMED};

/// Spells the variable numbers of extracted terms.
#[derive(Clone, Default, Debug)]
pub struct VariableNames {
    visible: Vec<String>,
    /// The places in the sequence `_A`, `_B`, ... of the names that the query itself uses, ascending.
    taken: Vec<u32>,
}

impl VariableNames {
    pub fn new<'n>(visible: Vec<String>, hidden: impl Iterator<Item = &'n str>) -> VariableNames {
        let place = |name: &str| {
            let letters = name.strip_prefix('_').filter(|letters| (1..6).contains(&letters.len()))?;
            letters.bytes().try_fold(0, |place, letter| {
                letter.is_ascii_uppercase().then(|| place * 26 + u32::from(letter - b'A') + 1)
            })
        };
        let mut taken: Vec<u32> = hidden.filter_map(place).collect();
        taken.sort_unstable();
        VariableNames { visible, taken }
    }

    /// The numbers below this are those of the query's visible variables.
    pub fn of_query(&self) -> u32 {
        self.visible.len() as u32
    }

    pub fn is_of_query(&self, variable: u32) -> bool {
        (variable as usize) < self.visible.len()
    }

    pub fn name(&self, variable: u32) -> String {
        match variable {
            FIRST_CYCLE_NAME.. => return format!("_S{}", variable - FIRST_CYCLE_NAME),
            FIRST_UNNAMED.. => return format!("_G{}", variable - FIRST_UNNAMED),
            _ if self.is_of_query(variable) => return self.visible[variable as usize].clone(),
            _ => {}
        }
        let place = variable - self.visible.len() as u32 + 1;
        let mut place = self.taken.iter().fold(place, |place, &taken| place + u32::from(taken <= place));
        let mut letters = Vec::new();
        while place > 0 {
            letters.push(char::from(b'A' + ((place - 1) % 26) as u8));
            place = (place - 1) / 26;
        }
        std::iter::once('_').chain(letters.into_iter().rev()).collect()
    }
}
