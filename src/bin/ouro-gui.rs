//! `ouro gui`, for starting from the desktop. On Windows it has no console.
#![cfg_attr(windows, windows_subsystem = "windows")]

fn main() -> std::process::ExitCode {
    ouro::cli::desktop_main()
}
