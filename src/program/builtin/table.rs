//! The built-ins on the tables of tabled predicates.

builtins! {
    Table:
}
