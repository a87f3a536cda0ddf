//! The built-ins on input and files.

builtins! {
    Input:
}
