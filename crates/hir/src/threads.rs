//! Threads that are fit for analysis.

/// Enough for the deepest tree and the largest type that the limits let through. Only the pages
/// that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Less text than this is done before a second thread would have started.
pub const BYTES_WORTH_A_THREAD: usize = 16 << 10;

/// A thread on which a database can be used, and dropped, whatever the input.
pub fn analysis_thread() -> std::thread::Builder {
    std::thread::Builder::new().name("analysis".to_owned()).stack_size(STACK_BYTES)
}

/// Does `here` while another thread does `there`, unless none can be started or that one fails.
pub fn in_parallel<A, B: Send>(
    here: impl FnOnce() -> A,
    there: impl FnOnce() -> B + Send,
) -> (A, Option<B>) {
    std::thread::scope(|scope| {
        let other = analysis_thread().spawn_scoped(scope, there);
        (here(), other.ok().and_then(|it| it.join().ok()))
    })
}
