//! The threads of one backend. A pool of its own keeps it off rayon's global one.

use std::sync::Arc;

use faer::Par;
use karush_core::backend::LinearError;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Waking other threads does not pay for a factorization of less work than this.
const LEAST_PARALLEL_WORK: f64 = 5e6;

#[derive(Clone, Debug, Default)]
pub struct Threads(Option<Arc<ThreadPool>>);

impl Threads {
    /// Up to `count` threads, for factorizations of the given work.
    pub fn new(count: usize, work: f64) -> Result<Self, LinearError> {
        // More threads than cores would only wait on one another.
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        if count <= 1 || work < LEAST_PARALLEL_WORK || cores() == 1 {
            return Ok(Self(None));
        }
        match ThreadPoolBuilder::new().num_threads(count.min(cores())).build() {
            Ok(pool) => Ok(Self(Some(Arc::new(pool)))),
            Err(error) => Err(LinearError::Other(format!("cannot start {count} threads: {error}"))),
        }
    }

    /// Runs a job that passes its argument on to faer.
    pub fn run<T: Send>(&self, job: impl FnOnce(Par) -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(|| job(Par::rayon(pool.current_num_threads()))),
            None => job(Par::Seq),
        }
    }
}
