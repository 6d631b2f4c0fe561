//! mimalloc. With the system's allocator, a third of a check goes to `malloc` and page faults.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// mimalloc's `mi_option_purge_delay`, for which its bindings have no name.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// A command ends soon, and gains by keeping what it frees, in huge pages. A server runs all day,
/// and would then hold two or three times what it uses. Call this before any thread is started.
pub(crate) fn return_freed_memory_at_once() {
    // SAFETY: setting an option is unsafe only while another thread reads it, and there is none
    // yet.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 0) };
    // A kernel that has no huge pages refuses, which is just as well.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}
