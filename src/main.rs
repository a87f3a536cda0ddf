//! The `corecur` command.

fn main() -> std::process::ExitCode {
    corecur::main()
}
