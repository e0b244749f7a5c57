//! The `crosscut` command.

fn main() -> std::process::ExitCode {
    crosscut::cli::main()
}
