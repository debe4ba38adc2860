//! Finding out before a write whether it would fail for want of room.

use std::io::{Error, Result};
use std::path::Path;

/// Whether a file can grow by so many bytes, within the disk, any quota and `ulimit -f`.
pub fn check(path: &Path, bytes: u64) -> Result<()> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: it writes only the structure, and leaves that as it is if it fails.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    if (path.metadata()?.len() + bytes) as f64 > limit.rlim_cur as f64 {
        return Err(Error::other("it would grow larger than ulimit -f allows"));
    }
    let trial = path.with_extension("room");
    let outcome = std::fs::File::create(&trial).and_then(|file| reserve(&file, bytes));
    std::fs::remove_file(trial).ok();
    outcome
}

#[cfg(target_os = "linux")]
fn reserve(file: &std::fs::File, bytes: u64) -> Result<()> {
    use std::os::fd::AsRawFd;
    // SAFETY: the file is open.
    match unsafe { libc::posix_fallocate(file.as_raw_fd(), 0, bytes as libc::off_t) } {
        code @ (libc::ENOSPC | libc::EDQUOT | libc::EFBIG) => Err(Error::from_raw_os_error(code)),
        _ => Ok(()),
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(mut file: &std::fs::File, bytes: u64) -> Result<()> {
    std::io::copy(&mut std::io::Read::take(std::io::repeat(0), bytes), &mut file).map(drop)
}
