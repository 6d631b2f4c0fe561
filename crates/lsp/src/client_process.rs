//! Notices that the editor has died while something else still holds the server's input open.

/// Resolves when the process has ended. One that cannot be seen from the start, as from inside a
/// container, is not watched.
#[cfg(unix)]
pub(crate) async fn ended(id: i32) {
    use rustix::io::Errno;
    use rustix::process::{Pid, test_kill_process};

    let exists = |pid: Pid| test_kill_process(pid) != Err(Errno::SRCH);
    let Some(pid) = Pid::from_raw(id.max(0)).filter(|&pid| exists(pid)) else {
        return std::future::pending().await;
    };
    // A parent that has died lingers until it is reaped, but its children are adopted at once.
    let is_parent = || rustix::process::getppid() == Some(pid);
    let was_parent = is_parent();
    while exists(pid) && is_parent() == was_parent {
        tokio::time::sleep(std::time::Duration::from_millis(500)).await;
    }
}

/// Elsewhere the end of the input is the only sign.
#[cfg(not(unix))]
pub(crate) async fn ended(_: i32) {
    std::future::pending().await
}
