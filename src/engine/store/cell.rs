//! One word of the heap: four bits of tag and sixty of payload.

use crate::term::{Fleeting, Functor, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Cell(pub u64);

pub mod tag {
    /// Points at a cell that is or was a variable.
    pub const REF: u64 = 0;
    /// An unbound variable, in its own place on the heap. Elsewhere it is a `REF` to that place.
    pub const VAR: u64 = 1;
    pub const INT: u64 = 2;
    pub const ATOM: u64 = 3;
    pub const TEXT: u64 = 4;
    /// Points at a `BLOB`.
    pub const BOXED: u64 = 5;
    /// Precedes the arguments of a structure.
    pub const FUNCTOR: u64 = 6;
    /// Precedes the raw words of a large integer or a float.
    pub const BLOB: u64 = 7;
    /// Points at a head and a tail.
    pub const LIST: u64 = 8;
    /// Points at a `FUNCTOR`.
    pub const STRUCT: u64 = 10;
    /// Added to `LIST` or `STRUCT` where the term is known to hold no variable.
    pub const GROUND: u64 = 1;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Blob {
    Positive,
    Negative,
    Float,
}

impl Cell {
    pub const NIL: Cell = Cell::atom(Symbol::NIL);
    /// A variable that may be inside a structure.
    pub const VAR: Cell = Cell::tagged(tag::VAR, 0);
    /// A variable that is inside no structure, so binding it needs no occurs check.
    pub const LOOSE_VAR: Cell = Cell::tagged(tag::VAR, 1);
    /// A bit for each tag that does not show a term to be ground.
    pub const OPEN_TAGS: u32 = 1 << tag::REF | 1 << tag::VAR | 1 << tag::LIST | 1 << tag::STRUCT;
    /// The most arguments that a `FUNCTOR` can count.
    pub const MOST_ARGUMENTS: usize = (1 << 28) - 1;

    #[inline]
    pub const fn tagged(tag: u64, payload: usize) -> Cell {
        Cell((payload as u64) << 4 | tag)
    }

    #[inline]
    pub const fn reference(address: usize) -> Cell {
        Cell::tagged(tag::REF, address)
    }

    #[inline]
    pub const fn atom(name: Symbol) -> Cell {
        Cell::tagged(tag::ATOM, name.id() as usize)
    }

    /// A count or an index, as an integer.
    #[inline]
    pub const fn index(value: usize) -> Cell {
        Cell::tagged(tag::INT, value)
    }

    #[inline]
    pub fn small_int(value: i64) -> Option<Cell> {
        (value << 4 >> 4 == value).then_some(Cell((value << 4) as u64 | tag::INT))
    }

    /// The sum, if this is a small integer and so is that.
    #[inline(always)]
    pub fn plus(self, by: i32) -> Option<Cell> {
        let sum = (self.0 as i64).checked_add(i64::from(by) << 4)?;
        self.is_int().then_some(Cell(sum as u64))
    }

    #[inline]
    pub const fn header(functor: Functor) -> Cell {
        Cell((functor.name.id() as u64) << 32 | (functor.arity as u64) << 4 | tag::FUNCTOR)
    }

    /// Precedes the fields of a record. Kinds of record differ in the first letter of their names or in size.
    #[inline]
    pub const fn record_header(kind: &str, fields: usize) -> Cell {
        Cell::header(Functor::new(Symbol::from_id(kind.as_bytes()[0] as u32), fields))
    }

    #[inline]
    pub const fn blob_header(kind: Blob, words: usize) -> Cell {
        Cell::tagged(tag::BLOB, words << 2 | kind as usize)
    }

    #[inline]
    pub const fn tag(self) -> u64 {
        self.0 & 15
    }

    /// The address of a pointer, or the value of an [`Cell::index`].
    #[inline]
    pub const fn payload(self) -> usize {
        (self.0 >> 4) as usize
    }

    #[inline]
    pub const fn int(self) -> i64 {
        self.0 as i64 >> 4
    }

    /// A fleeting text lasts for ever after this, which [`super::Heap::spelling`] avoids.
    #[inline]
    pub fn symbol(self) -> Symbol {
        self.fleeting_id().map_or(Symbol::from_id(self.payload() as u32), Symbol::keeping)
    }

    /// For an atom or a string that is fleeting, or once was.
    #[inline]
    pub fn fleeting_id(self) -> Option<u32> {
        let id = self.payload() as u32;
        (id >= Fleeting::FIRST_ID && matches!(self.tag(), tag::ATOM | tag::TEXT)).then_some(id)
    }

    #[inline]
    pub const fn functor(self) -> Functor {
        Functor { name: Symbol::from_id((self.0 >> 32) as u32), arity: self.0 as u32 >> 4 }
    }

    #[inline]
    pub const fn blob(self) -> (Blob, usize) {
        let kind = match self.payload() & 3 {
            0 => Blob::Positive,
            1 => Blob::Negative,
            _ => Blob::Float,
        };
        (kind, self.payload() >> 2)
    }

    /// After dereferencing, this means unbound.
    #[inline]
    pub const fn is_ref(self) -> bool {
        self.tag() == tag::REF
    }

    /// Of the content of a variable's own place.
    #[inline]
    pub const fn is_unbound(self) -> bool {
        self.tag() == tag::VAR
    }

    /// Of a variable's own place, when that is unbound: nothing else has a stake in it.
    #[inline]
    pub const fn is_plain_variable(self) -> bool {
        self.0 <= Cell::LOOSE_VAR.0
    }

    #[inline]
    pub const fn is_int(self) -> bool {
        self.tag() == tag::INT
    }

    #[inline]
    pub const fn is_number(self) -> bool {
        self.is_int() || self.tag() == tag::BOXED
    }

    #[inline]
    pub const fn is_list(self) -> bool {
        self.0 & 14 == tag::LIST
    }

    #[inline]
    pub const fn is_struct(self) -> bool {
        self.0 & 14 == tag::STRUCT
    }

    #[inline]
    pub const fn is_compound(self) -> bool {
        self.0 & 8 != 0
    }

    /// A compound that may hold a variable.
    #[inline]
    pub const fn is_unmarked_compound(self) -> bool {
        self.0 & (8 | tag::GROUND) == 8
    }

    /// A constant that equals another only if their cells do.
    #[inline]
    pub const fn is_immediate(self) -> bool {
        matches!(self.tag(), tag::INT | tag::ATOM | tag::TEXT)
    }

    #[inline]
    pub const fn is_known_ground(self) -> bool {
        Cell::OPEN_TAGS >> self.tag() & 1 == 0
    }

    /// For a compound.
    #[inline]
    pub const fn marked_ground(self, ground: bool) -> Cell {
        Cell(self.0 | (ground as u64 * tag::GROUND))
    }

    #[inline]
    pub const fn unmarked(self) -> Cell {
        if self.is_compound() { Cell(self.0 & !tag::GROUND) } else { self }
    }

    /// Whether the two are one term in memory, whatever each knows about its groundness.
    #[inline]
    pub const fn is_same(self, other: Cell) -> bool {
        self.0 == other.0 || self.is_compound() && self.0 ^ other.0 == tag::GROUND
    }

    /// Whether the payload is an address. For a `VAR` it is that of its attributes, if it has any.
    #[inline]
    pub const fn is_pointer(self) -> bool {
        self.is_compound() || matches!(self.tag(), tag::REF | tag::BOXED) || self.has_attributes()
    }

    #[inline]
    pub const fn has_attributes(self) -> bool {
        self.tag() == tag::VAR && self.0 > Cell::LOOSE_VAR.0
    }

    #[inline]
    pub const fn pointing_at(self, address: usize) -> Cell {
        Cell::tagged(self.tag(), address)
    }
}
