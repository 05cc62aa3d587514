//! The `is31fl319x-sim` command.

fn main() -> std::process::ExitCode {
    is31fl319x_sim::cli::main()
}
