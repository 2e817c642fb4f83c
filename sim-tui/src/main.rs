//! The `simstep` binary: the debugger and its command line.
#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    simstep_tui::cli::main()
}
