//! The built-ins on the database and global variables.

builtins! {
    Database:
}
