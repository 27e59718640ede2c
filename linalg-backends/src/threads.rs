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
    /// How many of `count` threads to use for factorizations of the given work.
    pub fn worthwhile(count: usize, work: f64) -> usize {
        if count <= 1 || work < LEAST_PARALLEL_WORK {
            return 1;
        }
        // More threads than cores would only wait on one another.
        count.min(std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// As many of `count` threads as are worthwhile.
    pub fn new(count: usize, work: f64) -> Result<Self, LinearError> {
        let count = Self::worthwhile(count, work);
        if count == 1 {
            return Ok(Self(None));
        }
        match ThreadPoolBuilder::new().num_threads(count).build() {
            Ok(pool) => Ok(Self(Some(Arc::new(pool)))),
            Err(error) => Err(LinearError::Other(format!("cannot start {count} threads: {error}"))),
        }
    }

    /// Runs a job on each item, the first of them on the calling thread.
    pub fn each<T: Send>(&self, mut items: impl Iterator<Item = T>, job: impl Fn(T) + Sync) {
        let Some(pool) = &self.0 else { return items.for_each(job) };
        let (first, job) = (items.next(), &job);
        pool.in_place_scope(|scope| {
            items.for_each(|item| scope.spawn(move |_| job(item)));
            first.into_iter().for_each(job);
        });
    }

    /// Runs a job that passes its argument on to faer.
    pub fn run<T: Send>(&self, job: impl FnOnce(Par) -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(|| job(Par::rayon(pool.current_num_threads()))),
            None => job(Par::Seq),
        }
    }
}
