//! The `mtsp` command.

fn main() -> std::process::ExitCode {
    mtsp::run_command(std::env::args_os()).into()
}
