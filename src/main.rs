//! The `corecur` command.

fn main() {}
