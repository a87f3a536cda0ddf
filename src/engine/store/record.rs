//! The engine's own state on the heap, where the trail restores it and the collector finds it.

use std::marker::PhantomData;

use super::{Cell, Heap, Plain, View, tag};

/// A value that fits a cell.
pub trait Packed: Copy {
    fn pack(self) -> Cell;
    fn unpack(cell: Cell) -> Self;
}

impl Packed for Cell {
    #[inline(always)]
    fn pack(self) -> Cell {
        self
    }

    #[inline(always)]
    fn unpack(cell: Cell) -> Cell {
        cell
    }
}

macro_rules! packed_as_index {
    ($($type:ty: $unpack:expr;)*) => {$(
        impl Packed for $type {
            #[inline(always)]
            fn pack(self) -> Cell {
                Cell::index(self as usize)
            }

            #[inline(always)]
            fn unpack(cell: Cell) -> $type {
                $unpack(cell.payload())
            }
        }
    )*};
}

packed_as_index! {
    usize: |value| value;
    u32: |value| value as u32;
    bool: |value| value != 0;
}

/// It has sixty bits, however many a `usize` has.
impl Packed for u64 {
    #[inline(always)]
    fn pack(self) -> Cell {
        Cell(self << 4 | tag::INT)
    }

    #[inline(always)]
    fn unpack(cell: Cell) -> u64 {
        cell.0 >> 4
    }
}

impl<T: Packed> Packed for Option<T> {
    #[inline(always)]
    fn pack(self) -> Cell {
        self.map_or(Cell::NIL, T::pack)
    }

    #[inline(always)]
    fn unpack(cell: Cell) -> Option<T> {
        (cell != Cell::NIL).then(|| T::unpack(cell))
    }
}

/// Defines a handle to a record with typed fields. `field / setter` changes under the trail;
/// `field => setter` makes a change that backtracking keeps, so its value must not be newer than the record.
/// A handle is valid until the next collection.
macro_rules! record {
    ($(#[$doc:meta])* $name:ident {
        $($(#[$field_doc:meta])* $field:ident $(/ $set:ident)? $(=> $force:ident)?: $type:ty,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub struct $name(Cell);

        impl $crate::engine::store::Packed for $name {
            #[inline(always)]
            fn pack(self) -> Cell {
                self.0
            }

            #[inline(always)]
            fn unpack(cell: Cell) -> $name {
                $name(cell)
            }
        }

        const _: () = {
            use $crate::engine::store::{Heap, Packed};

            #[allow(non_camel_case_types)]
            enum Offset { Header, $($field,)* End }

            #[allow(dead_code, clippy::too_many_arguments)]
            impl $name {
                pub const HEADER: Cell = Cell::record_header(stringify!($name), Offset::End as usize - 1);

                #[inline(always)]
                pub fn new(heap: &mut Heap, $($field: $type),*) -> $name {
                    $name(heap.push_record([$name::HEADER, $($field.pack()),*]))
                }

                /// Older records have lower addresses.
                #[inline(always)]
                pub fn address(self) -> usize {
                    self.0.payload() + Offset::Header as usize
                }

                $(
                    $(#[$field_doc])*
                    #[inline(always)]
                    pub fn $field(self, heap: &Heap) -> $type {
                        Packed::unpack(heap[self.address() + Offset::$field as usize])
                    }

                    $(
                        #[inline(always)]
                        pub fn $set(self, heap: &mut Heap, value: $type) {
                            heap.set(self.address() + Offset::$field as usize, value.pack());
                        }
                    )?

                    $(
                        pub fn $force(self, heap: &mut Heap, value: $type) {
                            heap.overwrite(self.address() + Offset::$field as usize, value.pack());
                        }
                    )?
                )*
            }
        };
    };
}

pub(in crate::engine) use record;

/// The cells at the bottom of the heap. Each starts as `NIL`, and belongs to the part that names it.
#[derive(Clone, Copy)]
pub enum Root {
    /// Addresses 0 and 1 stay unused: as a variable's payload they mean no attributes.
    Running = 2,
    Woken,
    Changes,
    Catcher,
    Newest,
    Round,
    Scope,
    Unsettled,
    Caveats,
    Snapshot,
    Ancestors,
    Visible,
    NextName,
    FrontierFront,
    FrontierBack,
    LastApproximation,
    Tables,
    Output,
    Delayed,
    Residue,
    Globals,
    LargeGlobals,
    Derivation,
    Search,
    Named,
    Call,
    Calls,
    Finite,
    Cleanup,
    End,
}

#[derive(Clone, Copy)]
pub struct Register<T>(Root, PhantomData<T>);

impl<T: Packed> Register<T> {
    pub const fn at(root: Root) -> Register<T> {
        Register(root, PhantomData)
    }

    #[inline]
    pub const fn address(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn get(self, heap: &Heap) -> T {
        T::unpack(heap[self.address()])
    }

    #[inline(always)]
    pub fn set(self, heap: &mut Heap, value: T) {
        heap.set(self.address(), value.pack());
    }

    #[inline(always)]
    pub fn get_in(self, view: View<'_>) -> T {
        T::unpack(view.root(self.0))
    }

    #[inline(always)]
    pub fn set_in(self, heap: &mut Plain<'_>, value: T) {
        heap.set(self.address(), value.pack());
    }
}
