//! The built-ins by which a query and a generator, which runs on a machine of its own, take turns.

builtins! {
    Generator:
    New = "$new_generator" / 1,
    Resume = "$resume" / 3,
    Send = "$send" / 1,
    Receive = "$receive" / 1,
}
