//! Keeps a result for each loop, under a hash of all that it rests on.
//!
//! An entry is one file that is written whole and has a checksum, so scans may share the folder, and
//! one that is damaged or interrupted costs only the time to judge a loop again.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use bwbv_task::sha256;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The folder that is given may hold other files, which must be left alone.
const FOLDER: &str = "bwbv-scan-1";
const DAY: Duration = Duration::from_secs(24 * 60 * 60);
const LIFETIME: Duration = DAY.saturating_mul(30);
const LARGEST_ENTRY: u64 = 64 << 20;

pub struct Cache {
    folder: PathBuf,
    /// Tells this build from others, which may find more.
    build: String,
}

impl Cache {
    pub fn open(folder: &Path) -> std::io::Result<Self> {
        let folder = folder.join(FOLDER);
        std::fs::create_dir_all(&folder)?;
        let versions = [env!("CARGO_PKG_VERSION"), &bwbv_solver::z3_version()].join(" ");
        let cache = Self { folder, build: versions + &executable().unwrap_or_default() };
        _ = cache.prune();
        Ok(cache)
    }

    fn name(&self, key: &str) -> String {
        sha256(format!("{}\n{key}", self.build).as_bytes())
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        let name = self.name(key);
        let path = Some(self.folder.join(&name)).filter(|path| path.is_file())?;
        let mut text = String::new();
        std::fs::File::open(path).ok()?.take(LARGEST_ENTRY).read_to_string(&mut text).ok()?;
        let (stored, body) = text.split_once('\n')?;
        (stored == checksum(&name, body)).then(|| serde_json::from_str(body).ok())?
    }

    /// A full or read-only disk is no reason to fail.
    pub fn put(&self, key: &str, value: &impl Serialize) {
        let name = self.name(key);
        let write = || -> std::io::Result<()> {
            let body = serde_json::to_string(value)?;
            let permissions = std::os::unix::fs::PermissionsExt::from_mode(0o666);
            let mut file =
                tempfile::Builder::new().permissions(permissions).tempfile_in(&self.folder)?;
            file.write_all(format!("{}\n{body}", checksum(&name, &body)).as_bytes())?;
            file.persist(self.folder.join(&name)).map(drop).map_err(|error| error.error)
        };
        _ = write();
    }

    /// Once a day, removes the old entries.
    fn prune(&self) -> std::io::Result<()> {
        let age = |path: &Path| path.symlink_metadata().ok()?.modified().ok()?.elapsed().ok();
        let stamp = self.folder.join("pruned");
        if age(&stamp).is_some_and(|age| age < DAY) {
            return Ok(());
        }
        tempfile::NamedTempFile::new_in(&self.folder)?.persist(stamp)?;
        let paths = self.folder.read_dir()?.flatten().map(|entry| entry.path());
        paths
            .filter(|path| age(path) > Some(LIFETIME))
            .for_each(|path| _ = std::fs::remove_file(path));
        Ok(())
    }
}

fn checksum(name: &str, body: &str) -> String {
    sha256(format!("{name}\n{body}").as_bytes())
}

/// Its length and its start, where the linker puts a hash of the whole.
fn executable() -> std::io::Result<String> {
    const START: u64 = 1 << 16;
    let file = std::fs::File::open(std::env::current_exe()?)?;
    let mut bytes = file.metadata()?.len().to_le_bytes().to_vec();
    file.take(START).read_to_end(&mut bytes)?;
    Ok(sha256(&bytes))
}
