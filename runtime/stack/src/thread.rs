//! Asks the operating system where the calling thread's own stack is.

use crate::switch::Bounds;

#[cfg(target_os = "linux")]
pub fn bounds() -> Option<Bounds> {
    let mut storage = std::mem::MaybeUninit::<libc::pthread_attr_t>::uninit();
    let attributes = storage.as_mut_ptr();
    // SAFETY: the thread is alive, and `attributes` has room for what the call initialises.
    if unsafe { libc::pthread_getattr_np(libc::pthread_self(), attributes) } != 0 {
        return None;
    }
    let mut low = std::ptr::null_mut();
    let mut bytes = 0;
    // SAFETY: `attributes` is initialised, and the other two point to locals.
    let status = unsafe { libc::pthread_attr_getstack(attributes, &mut low, &mut bytes) };
    // SAFETY: `attributes` is initialised, and is not used again.
    unsafe { libc::pthread_attr_destroy(attributes) };
    (status == 0).then(|| Bounds { low: low.addr(), high: low.addr() + bytes })
}

#[cfg(target_os = "macos")]
pub fn bounds() -> Option<Bounds> {
    // SAFETY: these only read the record of the calling thread, which is alive.
    let (high, bytes) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread).addr(), libc::pthread_get_stacksize_np(thread))
    };
    Some(Bounds { low: high.checked_sub(bytes)?, high })
}

#[cfg(windows)]
pub fn bounds() -> Option<Bounds> {
    /// The limits include the guard pages, and the room that is kept for reporting an overflow.
    const RESERVED: usize = 64 << 10;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
    }

    let mut low = 0;
    let mut high = 0;
    // SAFETY: the call writes one address through each pointer, and both point to locals.
    unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
    Some(Bounds { low: low.checked_add(RESERVED)?, high })
}
