//! The `sequency` command: the standalone instrument, the renderer and their tools.

fn main() -> std::process::ExitCode {
    sequency::run_command_line()
}
