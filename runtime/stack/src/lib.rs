//! Runs work on a new stack segment, on the same thread. This is no released interface.
//!
//! The common targets switch with `corosensei`, which is all Rust. The others, and the feature
//! `stacker`, use the crate of that name, whose build needs a C toolchain.

cfg_if::cfg_if! {
    if #[cfg(miri)] {
        // Miri runs no assembly, and has no stack to overflow.
        mod switch {
            pub fn remaining() -> Option<usize> {
                None
            }

            pub fn run(_bytes: usize, work: &mut dyn FnMut()) {
                work();
            }
        }
    } else if #[cfg(all(
        not(feature = "stacker"),
        any(
            all(
                any(target_os = "linux", target_os = "macos"),
                any(target_arch = "x86_64", target_arch = "aarch64"),
            ),
            all(windows, target_arch = "x86_64"),
        ),
    ))] {
        mod switch;
        mod thread;
    } else {
        mod switch {
            pub use stacker::remaining_stack as remaining;

            pub fn run(bytes: usize, work: &mut dyn FnMut()) {
                stacker::grow(bytes, work);
            }
        }
    }
}

/// The bytes that are left on the stack that the caller runs on, if that is known.
#[inline]
pub fn remaining() -> Option<usize> {
    switch::remaining()
}

/// Whether the caller's stack is known to have so many bytes left.
#[inline]
pub fn has_room(bytes: usize) -> bool {
    matches!(remaining(), Some(left) if left >= bytes)
}

/// Runs `work` on a new segment of at least so many bytes. A panic in it unwinds into the caller.
///
/// On a target that cannot switch stacks, `work` runs where it is.
pub fn grow<R>(bytes: usize, work: impl FnOnce() -> R) -> R {
    // Behind `dyn`, the switch is compiled once and not for each caller.
    let mut work = Some(work);
    let mut result = None;
    switch::run(bytes, &mut || {
        if let Some(work) = work.take() {
            result = Some(work());
        }
    });
    result.expect("the switch runs its work")
}

/// An address in the caller's frame. Stacks grow downwards.
#[inline(always)]
pub fn position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}
