//! What a call may use.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

/// Is told, from any thread, what is being tried.
pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

/// What a call may use. Start from the default, and change fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Limits {
    /// Wall time; 60 seconds by default. A call returns within a second after it.
    pub timeout: Duration,
    /// The most megabytes that the whole process, or the preprocessor, may hold; any by default.
    pub memory_mb: Option<u64>,
    /// How many searches run at once; by default one for each core, and at most 4.
    pub jobs: NonZeroUsize,
    /// Hears what is being tried.
    pub progress: Option<Progress>,
}

impl Default for Limits {
    fn default() -> Self {
        const MOST_JOBS: NonZeroUsize = NonZeroUsize::new(4).unwrap();
        let jobs = std::thread::available_parallelism()
            .map_or(NonZeroUsize::MIN, |cores| cores.min(MOST_JOBS));
        Self { timeout: Duration::from_secs(60), memory_mb: None, jobs, progress: None }
    }
}
