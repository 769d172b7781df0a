//! The `ouro` command.

fn main() -> std::process::ExitCode {
    ouro::cli::main()
}
