//! The built-ins on attributed variables, and on terms that are changed in place.

builtins! {
    Attribute:
}
