//! Sets of addresses.

pub struct Bits(Vec<u64>);

impl Bits {
    pub fn new(length: usize) -> Bits {
        Bits(vec![0; length / 64 + 1])
    }

    pub fn with_first(members: usize, length: usize) -> Bits {
        let mut bits = Bits::new(length);
        bits.0[..members / 64].fill(u64::MAX);
        bits.0[members / 64] = (1 << (members % 64)) - 1;
        bits
    }

    #[inline(always)]
    pub fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Returns whether `index` is new.
    #[inline(always)]
    pub fn insert(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.0[index / 64], 1 << (index % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    pub fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    /// The members from `first` on, in order.
    pub fn from(&self, first: usize) -> impl Iterator<Item = usize> {
        let of_word = |(number, &word): (usize, &u64)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| number * 64 + rest.trailing_zeros() as usize)
        };
        self.0.iter().enumerate().skip(first / 64).flat_map(of_word).filter(move |&index| index >= first)
    }
}

/// A set that can tell at once how many members are below an index.
pub struct Ranks {
    members: Bits,
    /// For each word, the members before it.
    before: Vec<usize>,
}

impl Ranks {
    pub fn new(members: Bits) -> Ranks {
        let counted = |total: &mut usize, word: &u64| {
            Some(std::mem::replace(total, *total + word.count_ones() as usize))
        };
        Ranks { before: members.0.iter().scan(0, counted).collect(), members }
    }

    pub fn members(&self) -> &Bits {
        &self.members
    }

    #[inline(always)]
    pub fn of(&self, index: usize) -> usize {
        self.before[index / 64]
            + (self.members.0[index / 64] & ((1 << (index % 64)) - 1)).count_ones() as usize
    }
}
