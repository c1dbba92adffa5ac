//! What a scan may use.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::{Limits, Shard};

/// Is told, from any thread, how many pieces of a stage are done, and how many it has.
pub type Progress = Arc<dyn Fn(Stage, usize, usize) + Send + Sync>;

/// What a scan is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Its pieces are files.
    Reading,
    /// It is one piece.
    Linking,
    /// Its pieces are batches of loops, whose results in the cache are checked.
    Recalling,
    /// It is one piece, which prepares the searches.
    Surveying,
    /// Its pieces are loops.
    Judging,
}

/// What a scan may use. Start from the default, and change fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// Wall time for one loop; 10 seconds by default.
    pub timeout: Duration,
    /// The most megabytes that the whole process, or a preprocessor, may hold; any by default.
    pub memory_mb: Option<u64>,
    /// How many files or loops are worked on at once; by default one for each core.
    pub jobs: NonZeroUsize,
    /// The folder of the cache; by default there is no cache.
    pub cache: Option<PathBuf>,
    /// The part of the loops to judge; all by default.
    pub shard: Option<Shard>,
    /// Hears how far the scan is.
    pub progress: Option<Progress>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(10),
            memory_mb: None,
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            cache: None,
            shard: None,
            progress: None,
        }
    }
}

impl Settings {
    /// The limits of one piece of a stage.
    #[doc(hidden)]
    pub fn limits(&self, stage: Stage) -> Limits {
        /// A preprocessor may wait for ever, as on a header that is a pipe.
        const FOR_A_FILE: Duration = Duration::from_secs(300);
        let timeout = match stage {
            Stage::Reading => self.timeout.max(FOR_A_FILE),
            Stage::Linking | Stage::Surveying => Duration::MAX,
            Stage::Recalling | Stage::Judging => self.timeout,
        };
        Limits { timeout, memory_mb: self.memory_mb, jobs: NonZeroUsize::MIN, progress: None }
    }

    #[doc(hidden)]
    pub fn tell(&self, stage: Stage, done: usize, total: usize) {
        if let Some(progress) = self.progress.as_ref().filter(|_| total > 0) {
            progress(stage, done, total);
        }
    }
}
