//! From a host's pointers to checked Rust values. The contract is that of the parent module.

use std::ffi::{CStr, CString, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::{Error, Result};

/// No struct will grow beyond this; a larger size was never set.
const LARGEST_STRUCT: usize = 4096;

/// Refuses a pointer that is null or misaligned.
pub fn check<T>(pointer: *const T, what: &str) -> Result<()> {
    if pointer.is_null() {
        Err(Error::argument(format!("{what} is a null pointer")))
    } else if !pointer.is_aligned() {
        Err(Error::argument(format!("{what} is not aligned to {} bytes", align_of::<T>())))
    } else {
        Ok(())
    }
}

/// Gives the host a result.
pub unsafe fn put<T>(pointer: *mut T, what: &str, value: T) -> Result<()> {
    check(pointer, what)?;
    // SAFETY: checked, and by the contract.
    unsafe { pointer.write(value) };
    Ok(())
}

unsafe fn bytes<'a>(pointer: *const c_char, what: &str) -> Result<&'a [u8]> {
    check(pointer, what)?;
    // SAFETY: checked, and by the contract.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

pub unsafe fn text(pointer: *const c_char, what: &str) -> Result<String> {
    // SAFETY: by the contract.
    Ok(String::from_utf8_lossy(unsafe { bytes(pointer, what) }?).into_owned())
}

pub unsafe fn path<'a>(pointer: *const c_char, what: &str) -> Result<&'a Path> {
    // SAFETY: by the contract.
    match unsafe { bytes(pointer, what) }? {
        [] => Err(Error::argument(format!("{what} is empty"))),
        name => Ok(Path::new(OsStr::from_bytes(name))),
    }
}

pub fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

/// A count that came as a C `int`.
pub fn natural(value: c_int, what: &str) -> Result<usize> {
    value.try_into().map_err(|_| Error::argument(format!("{what} is {value}, below zero")))
}

/// The option that a code stands for.
pub fn choice<T: Copy>(code: c_int, what: &str, options: &[(c_int, &str, T)]) -> Result<T> {
    options.iter().find(|option| option.0 == code).map(|option| option.2).ok_or_else(|| {
        let names: Vec<_> = options.iter().map(|option| option.1).collect();
        Error::argument(format!("{what} is {code}, but must be one of {}", names.join(", ")))
    })
}

/// The size that a host's struct begins with.
unsafe fn size<T>(pointer: *const T, what: &str) -> Result<usize> {
    check(pointer, what)?;
    // SAFETY: checked, and every version of every struct begins with its size.
    let size = unsafe { pointer.cast::<usize>().read() };
    // The sizeof of a pointer would pass for a struct without members, and all would be skipped.
    if size <= size_of::<usize>() || size > LARGEST_STRUCT || !size.is_multiple_of(align_of::<T>())
    {
        return Err(Error::argument(format!(
            "{what}.size is {size}. Fill the struct with zeros, then set size to its sizeof, not \
             to that of a pointer to it."
        )));
    }
    Ok(size)
}

/// Copies a host's struct of numbers and pointers. Members that an older host lacks are zero.
pub unsafe fn read_struct<T: Copy>(pointer: *const T, what: &str) -> Result<T> {
    // SAFETY: by the contract the struct has `size` bytes; any bits, zeros too, make a `T`.
    unsafe {
        let (size, start) = (size(pointer, what)?, pointer.cast::<u8>());
        if (size_of::<T>()..size).any(|offset| start.add(offset).read() != 0) {
            return Err(Error::argument(format!(
                "{what} sets members that floelink {} does not have. Link the library that \
                 came with the header.",
                env!("CARGO_PKG_VERSION")
            )));
        }
        let mut copy: T = std::mem::zeroed();
        start.copy_to((&raw mut copy).cast(), size.min(size_of::<T>()));
        Ok(copy)
    }
}

/// Fills as much of a host's struct as it has room for, and leaves its size.
pub unsafe fn write_struct<T: Copy>(pointer: *mut T, what: &str, value: T) -> Result<()> {
    const HEAD: usize = size_of::<usize>();
    // SAFETY: by the contract the struct has `size` bytes, which is at least `HEAD`.
    unsafe {
        let length = size(pointer, what)?.min(size_of::<T>()) - HEAD;
        (&raw const value).cast::<u8>().add(HEAD).copy_to(pointer.cast::<u8>().add(HEAD), length);
    }
    Ok(())
}

/// Fails with the error of a binding, if it has put one in a struct.
pub unsafe fn check_refusal(refusal: *const c_char) -> Result<()> {
    if refusal.is_null() {
        return Ok(());
    }
    // SAFETY: by the contract.
    Err(Error::argument(unsafe { text(refusal, "the refusal") }?))
}
