//! The built-ins on random numbers, clocks and the state of the system.

builtins! {
    System:
}
