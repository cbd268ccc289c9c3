//! The `supercube` command.

fn main() -> std::process::ExitCode {
    supercube::cli::main()
}
