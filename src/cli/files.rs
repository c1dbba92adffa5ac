//! Output files: each is written whole or not at all, and never over an input.

use std::io::{Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use bwbv::Error;

use super::Result;

const LARGEST_INPUT: u64 = 1 << 30;

pub fn failed(action: &str, path: &Path, error: impl std::fmt::Display) -> Error {
    Error::Input(format!("cannot {action} {}: {error}", path.display()))
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let length =
        std::fs::File::open(path).and_then(|file| file.take(LARGEST_INPUT).read_to_end(&mut bytes));
    match length.map_err(|error| failed("read", path, error))? as u64 {
        LARGEST_INPUT => Err(failed("read", path, "it is larger than the limit of 1 GiB")),
        _ => Ok(bytes),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Links and different spellings lead to the same file, and a new file is known by its folder.
fn is_same(a: &Path, b: &Path) -> bool {
    let identity =
        |path: &Path| std::fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
    match (identity(a), identity(b)) {
        (None, None) => {
            a.file_name() == b.file_name() && identity(folder_of(a)) == identity(folder_of(b))
        }
        (a, b) => a == b,
    }
}

/// Refuses, before any work is done, outputs that cannot be written or would destroy something.
pub fn check_outputs(outputs: &[&PathBuf], inputs: &[PathBuf]) -> Result<()> {
    for (index, output) in outputs.iter().enumerate() {
        let why = if inputs.iter().any(|input| is_same(input, output)) {
            "it is an input"
        } else if outputs[..index].iter().any(|other| is_same(other, output)) {
            "it is named for two outputs"
        } else if output.is_dir() {
            "it is a folder"
        } else if !folder_of(output).is_dir() {
            "its folder does not exist"
        } else {
            continue;
        };
        return Err(failed("write", output, why));
    }
    Ok(())
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    replace(path, text).map_err(|error| failed("write", path, error))
}

fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    // A pipe or a device, such as /dev/stdout, cannot be replaced.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file())
        || path.starts_with("/dev/stdout")
    {
        return std::fs::OpenOptions::new().append(true).open(path)?.write_all(text.as_bytes());
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let permissions =
        existing.map_or(PermissionsExt::from_mode(0o666), |metadata| metadata.permissions());
    let mut file =
        tempfile::Builder::new().permissions(permissions).tempfile_in(folder_of(&path))?;
    file.write_all(text.as_bytes())?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
