//! Keeps HDF5 from printing.

/// Turns off HDF5's error reports in this thread. Call it before opening or creating a file.
///
/// The NetCDF library probes for attributes that are not there, and turns the reports off only
/// in the thread that first calls it.
pub fn silence_hdf5() {
    let _turn = hdf5_sys::LOCK.lock();
    // SAFETY: the lock is that of all calls into NetCDF and HDF5, and with no callback the null
    // pointer is never read.
    unsafe { hdf5_sys::h5e::H5Eset_auto2(hdf5_sys::h5e::H5E_DEFAULT, None, std::ptr::null_mut()) };
}

/// Keeps HDF5 from tidying up at exit, where it crashes on a file that it failed to write. This is
/// for the command alone, which closes its own files, and must come before any other call.
#[cfg(feature = "cli")]
pub fn skip_hdf5_exit() {
    // SAFETY: this only sets a flag.
    unsafe { hdf5_sys::h5::H5dont_atexit() };
}
