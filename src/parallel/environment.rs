//! The host's floating-point environment, put aside for the length of a call.
//!
//! Rust assumes the default one: no traps, rounding to nearest, no flushing to zero. Threads
//! inherit the environment of the one that starts them.

use std::ffi::c_int;

/// Room for any platform's `fenv_t`.
#[repr(C, align(16))]
struct Environment([u8; 128]);

unsafe extern "C" {
    fn feholdexcept(saved: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
}

/// C's `FE_DFL_ENV`.
#[cfg(all(
    target_os = "linux",
    not(all(target_env = "gnu", any(target_arch = "powerpc", target_arch = "powerpc64")))
))]
fn default() -> *const Environment {
    std::ptr::without_provenance(usize::MAX)
}

/// C's `FE_DFL_ENV`, where it is an object: on the BSDs and macOS, and in glibc on POWER.
#[cfg(any(
    not(target_os = "linux"),
    all(target_env = "gnu", any(target_arch = "powerpc", target_arch = "powerpc64"))
))]
fn default() -> *const Environment {
    unsafe extern "C" {
        #[cfg_attr(target_vendor = "apple", link_name = "_FE_DFL_ENV")]
        static __fe_dfl_env: u8;
    }
    (&raw const __fe_dfl_env).cast()
}

/// Runs a job, which must not unwind, in the default environment. The host then gets back its
/// traps, rounding and exception flags as they were.
pub fn in_default<T>(job: impl FnOnce() -> T) -> T {
    // A call of its own keeps the compiler from moving arithmetic across the changes.
    #[inline(never)]
    fn apart<T>(job: impl FnOnce() -> T) -> T {
        std::hint::black_box(std::hint::black_box(job)())
    }

    let mut hosts = Environment([0; 128]);
    // SAFETY: the buffer is larger than `fenv_t`, and the default is what compiled Rust assumes.
    unsafe {
        feholdexcept(&mut hosts);
        fesetenv(default());
    }
    let result = apart(job);
    // SAFETY: `feholdexcept` filled it.
    unsafe { fesetenv(&hosts) };
    result
}
