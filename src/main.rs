//! The `floelink` command.

fn main() -> std::process::ExitCode {
    floelink::cli::main()
}
