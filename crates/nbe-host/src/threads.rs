//! Doing things on several threads, of which the system may refuse some.

use rayon::iter::{ParallelBridge, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

const STACK: usize = 16 << 20;

/// The number of cores that this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// A pool of so many threads, or of fewer if the system refuses that many.
pub fn pool(threads: usize) -> Option<ThreadPool> {
    let sizes = std::iter::successors(Some(threads), |size| Some(size / 2));
    let build = |size| ThreadPoolBuilder::new().num_threads(size).stack_size(STACK).build().ok();
    sizes.take_while(|&size| size > 0).find_map(build)
}

/// The result of `work` on each item. Items are begun in order, on up to so many threads.
pub fn map<T: Send, R: Send>(
    threads: usize,
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let Some(pool) = Some(threads.min(items.len())).filter(|&size| size > 1).and_then(pool) else {
        return items.into_iter().map(work).collect();
    };
    let numbered = items.into_iter().enumerate().par_bridge();
    let mut results: Vec<_> =
        pool.install(|| numbered.map(|(place, item)| (place, work(item))).collect());
    results.sort_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}
