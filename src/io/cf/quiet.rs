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
