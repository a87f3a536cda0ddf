//! Interned names, shared by every session of the process. One that has been a [`Symbol`] is never freed.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxHashMap;

use super::fleeting::{Fleeting, Slots};

/// A name that compares in one instruction.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

macro_rules! well_known {
    ($($name:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }
        const WELL_KNOWN: &[&str] = &[$($text,)*];
        impl Symbol { $(pub const $name: Symbol = Symbol(Position::$name as u32);)* }
    };
}

/// The first well-known symbols are marks for the writer, which no program text can spell.
const MARKS: usize = 2;

well_known! {
    NEW_PART = "new",
    ELLIPSIS = "…",
    NIL = "[]",
    CONS = "[|]",
    CURLY = "{}",
    COMMA = ",",
    BAR = "|",
    OR = ";",
    IF = "->",
    SOFT_IF = "*->",
    NOT = "\\+",
    CUT = "!",
    NECK = ":-",
    QUERY = "?-",
    GRAMMAR_RULE = "-->",
    TRUE = "true",
    FAIL = "fail",
    CALL = "call",
    UNIFY = "=",
    LESS = "<",
    GREATER = ">",
    SLASH = "/",
    CARET = "^",
    LAMBDA = ">>",
    COLON = ":",
    ANONYMOUS = "_",
    NUMBERED_VAR = "$VAR",
    ERROR = "error",
    PHRASE = "phrase",
    COINDUCTIVE = "coinductive",
    INDUCTIVE = "inductive",
    USER = "user",
    MATCHING_RULE = "=>",
    PLUS = "+",
    MINUS = "-",
    TIMES = "*",
    ABS = "abs",
}

pub(super) struct Table {
    count: u32,
    pub by_name: FxHashMap<&'static str, Symbol>,
    pub fleeting: Slots,
}

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(|| {
    let by_name = WELL_KNOWN.iter().zip(0..).skip(MARKS).map(|(&name, id)| (name, Symbol(id))).collect();
    RwLock::new(Table { count: WELL_KNOWN.len() as u32, by_name, fleeting: Slots::default() })
});

type Shelf = Box<[OnceLock<&'static str>]>;

/// The names by id, on shelves that double in size. None ever moves, so reading one takes no lock.
static SHELVES: [OnceLock<Shelf>; u32::BITS as usize] = [const { OnceLock::new() }; u32::BITS as usize];

/// Takes the place of the small ones, and holds all the names of most programs.
static FIRST_SHELF: [OnceLock<&str>; 4096] = [const { OnceLock::new() }; 4096];

fn place_of(id: u32) -> &'static OnceLock<&'static str> {
    FIRST_SHELF.get(id as usize).unwrap_or_else(|| {
        let (number, size) = (id.ilog2() as usize, 1 << id.ilog2());
        &SHELVES[number].get_or_init(|| vec![OnceLock::new(); size].into())[id as usize - size]
    })
}

/// The names that modules keep to themselves.
#[derive(Default)]
struct Owned {
    by_module_and_name: FxHashMap<(Symbol, Symbol), Symbol>,
    owners: FxHashMap<Symbol, (Symbol, Symbol)>,
}

static OWNED: LazyLock<RwLock<Owned>> = LazyLock::new(RwLock::default);

static BYTES_INTERNED: AtomicUsize = AtomicUsize::new(0);

/// What the table itself spends on each name.
const ENTRY_BYTES: usize = 64;

pub(super) fn table() -> RwLockReadGuard<'static, Table> {
    TABLE.read().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn table_mut() -> RwLockWriteGuard<'static, Table> {
    TABLE.write().unwrap_or_else(PoisonError::into_inner)
}

impl Table {
    fn add(&mut self, name: &'static str) -> u32 {
        place_of(self.count).get_or_init(|| name);
        self.count += 1;
        self.count - 1
    }

    /// A fleeting text keeps its id, so the cells that hold it stay equal to those made from now on.
    fn intern(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.by_name.get(name) {
            return symbol;
        }
        BYTES_INTERNED.fetch_add(name.len() + ENTRY_BYTES, Ordering::Relaxed);
        let name: &'static str = Box::leak(name.into());
        let symbol = Symbol(self.fleeting.keep(name).unwrap_or_else(|| self.add(name)));
        self.by_name.insert(name, symbol);
        symbol
    }
}

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        let known = table().by_name.get(name).copied();
        known.unwrap_or_else(|| table_mut().intern(name))
    }

    /// The symbol with the id of a [`Fleeting`] text, which is never freed from now on.
    #[cold]
    pub fn keeping(id: u32) -> Symbol {
        let text = table().fleeting.unkept(id);
        text.map_or(Symbol(id), |text| Symbol::new(&text))
    }

    /// A symbol that prints like this one and equals no other.
    pub fn twin(self) -> Symbol {
        let name = self.name();
        Symbol(table_mut().add(name))
    }

    /// The twin of this name that belongs to `module`, which is the same one every time.
    pub fn within(self, module: Symbol) -> Symbol {
        let mut owned = OWNED.write().unwrap_or_else(PoisonError::into_inner);
        let twin = *owned.by_module_and_name.entry((module, self)).or_insert_with(|| self.twin());
        owned.owners.insert(twin, (module, self));
        twin
    }

    /// The inverse of [`Symbol::within`]: the module, and the name as it is written.
    pub fn owner(self) -> Option<(Symbol, Symbol)> {
        OWNED.read().unwrap_or_else(PoisonError::into_inner).owners.get(&self).copied()
    }

    #[inline]
    pub fn name(self) -> &'static str {
        match FIRST_SHELF.get(self.0 as usize).and_then(OnceLock::get) {
            Some(name) => name,
            None => self.rarer_name(),
        }
    }

    #[inline(never)]
    fn rarer_name(self) -> &'static str {
        if self.0 >= Fleeting::FIRST_ID {
            return table().fleeting.kept(self.0);
        }
        place_of(self.0).get_or_init(|| WELL_KNOWN[self.0 as usize])
    }

    #[inline]
    pub const fn id(self) -> u32 {
        self.0
    }

    /// The inverse of [`Symbol::id`].
    #[inline]
    pub const fn from_id(id: u32) -> Symbol {
        Symbol(id)
    }

    /// The memory that all names take, which counts towards a query's limit.
    pub fn bytes_interned() -> usize {
        BYTES_INTERNED.load(Ordering::Relaxed)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A name with an arity: what identifies a predicate or a constructor.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Functor {
    pub name: Symbol,
    pub arity: u32,
}

impl Functor {
    #[inline]
    pub const fn new(name: Symbol, arity: usize) -> Functor {
        Functor { name, arity: arity as u32 }
    }

    pub fn named(name: &str, arity: usize) -> Functor {
        Functor::new(Symbol::new(name), arity)
    }

    /// The same, under the name that program text gives it.
    pub fn as_written(self) -> Functor {
        self.name.owner().map_or(self, |(_, name)| Functor { name, ..self })
    }

    /// The name and arity in a form that `match` can spell out.
    pub fn spelling(self) -> (&'static str, u32) {
        (self.name.name(), self.arity)
    }
}
