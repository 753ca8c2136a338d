//! The `nbe` command.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    nbe_cli::main()
}
