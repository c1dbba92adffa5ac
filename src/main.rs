//! The `bwbv` command.

mod cli;

fn main() {
    cli::main();
}
