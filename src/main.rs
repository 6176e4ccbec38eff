//! The `physh` program.

fn main() -> std::process::ExitCode {
    physh::main()
}
