//! With the `z3-wheel` feature, gets Z3's official library from its pinned wheel on PyPI.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const VERSION: &str = "5.4.1.0";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    let wanted = cfg!(feature = "z3-wheel") && !cfg!(feature = "vendored");
    match if wanted { link_wheel() } else { Ok(()) } {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!(
                "cannot get Z3 {VERSION}: {error}\n\
                 The build needs python3 with pip."
            );
            ExitCode::FAILURE
        }
    }
}

fn link_wheel() -> Result<(), Box<dyn Error>> {
    // An installed binary finds the library here after the build folder is gone.
    let wheel = data_directory()?.join("bwbv").join(format!("z3-{VERSION}"));
    let libraries = wheel.join("z3/lib");
    if !libraries.is_dir() {
        download(&wheel)?;
    }
    println!("cargo::rerun-if-changed={}", libraries.display());

    // Cargo lets test binaries load libraries only from search paths inside the build folder.
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for entry in fs::read_dir(&libraries)? {
        let entry = entry?;
        let link = out.join(entry.file_name());
        if link.is_symlink() {
            fs::remove_file(&link)?;
        }
        std::os::unix::fs::symlink(entry.path(), link)?;
    }
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::metadata=directory={}", libraries.display());
    Ok(())
}

fn data_directory() -> Result<PathBuf, Box<dyn Error>> {
    let configured =
        env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let default = || Some(env::home_dir()?.join(".local/share"));
    Ok(configured.or_else(default).ok_or("there is no home directory")?)
}

/// Unpacks beside `wheel` and renames, so that a concurrent build sees all of it or nothing.
fn download(wheel: &Path) -> Result<(), Box<dyn Error>> {
    let staging = wheel.with_added_extension(std::process::id().to_string());
    let output = Command::new("python3")
        .args(["-m", "pip", "install", "--quiet", "--no-deps", "--only-binary=:all:", "--target"])
        .arg(&staging)
        .arg(format!("z3-solver=={VERSION}"))
        .output()
        .map_err(|error| format!("cannot run python3: {error}"))?;
    if !output.status.success() {
        return Err(format!("pip failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    if let Err(error) = fs::rename(&staging, wheel) {
        fs::remove_dir_all(&staging)?;
        if !wheel.join("z3/lib").is_dir() {
            return Err(error.into());
        }
    }
    Ok(())
}
