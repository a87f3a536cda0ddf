//! The built-ins that the compiler adds: around goals whose search may be cut off, and to note a derivation.

builtins! {
    Search:
    Begin = "$search_begin" / 1,
    End = "$search_end" / 0,
    Knot = "$knot" / 0,
    Entered = "$entered" / 1,
}
