//! Tells the binary where Z3's library is.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=BWBV_RUN_PATH");
    // The release archive sets the first, to a place beside the binary.
    if let Ok(directory) = std::env::var("BWBV_RUN_PATH").or(std::env::var("DEP_BWBV_Z3_DIRECTORY"))
    {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{directory}");
    }
}
