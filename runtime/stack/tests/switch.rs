//! What the runtime and the compiler count on.

use std::hint::black_box;
use std::panic::catch_unwind;
use std::sync::mpsc::{Sender, channel};
use std::thread;

use strew_stack::{grow, has_room, remaining};

const SEGMENT: usize = 1 << 20;

fn on_thread(bytes: usize, test: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(bytes).spawn(test).unwrap().join().unwrap();
}

/// Recurses so many levels, calls `bottom`, and counts the levels on the way back.
fn descend(levels: usize, bottom: fn()) -> usize {
    if !has_room(128 << 10) {
        return grow(SEGMENT, || descend(levels, bottom));
    }
    if levels == 0 {
        bottom();
        return 0;
    }
    black_box(descend(levels - 1, bottom)) + 1
}

#[test]
fn the_room_that_is_left_is_known() {
    on_thread(512 << 10, || {
        assert!(has_room(400 << 10));
        let inside = grow(64 << 20, remaining).unwrap();
        assert!((63 << 20..65 << 20).contains(&inside), "{inside}");
        assert!(has_room(400 << 10) && !has_room(63 << 20));
    });
}

#[test]
fn a_small_thread_recurses_through_many_segments() {
    on_thread(64 << 10, || assert_eq!(descend(1_000_000, || ()), 1_000_000));
}

#[test]
fn work_stays_on_its_thread() {
    assert_eq!(grow(SEGMENT, || thread::current().id()), thread::current().id());
}

#[test]
fn a_panic_unwinds_through_every_segment() {
    let before = remaining();
    let panic = catch_unwind(|| descend(100_000, || std::panic::resume_unwind(Box::new(7_u8))));
    assert_eq!(panic.unwrap_err().downcast_ref(), Some(&7_u8));
    assert!(remaining().unwrap().abs_diff(before.unwrap()) < 4096);
    assert_eq!(descend(100_000, || ()), 100_000);
}

#[test]
fn a_backtrace_can_be_taken_on_a_segment() {
    let trace = grow(SEGMENT, std::backtrace::Backtrace::force_capture);
    assert_eq!(trace.status(), std::backtrace::BacktraceStatus::Captured);
}

#[test]
fn a_destructor_of_a_thread_local_can_grow() {
    struct Deep(Sender<usize>);
    impl Drop for Deep {
        fn drop(&mut self) {
            self.0.send(descend(100_000, || ())).unwrap();
        }
    }
    thread_local!(static KEPT: std::cell::Cell<Option<Deep>> = const { std::cell::Cell::new(None) });

    let (sender, receiver) = channel();
    on_thread(64 << 10, || {
        KEPT.set(Some(Deep(sender)));
        // The spare segment is made later than `KEPT`, and so is destroyed earlier.
        grow(SEGMENT, || ());
    });
    assert_eq!(receiver.recv(), Ok(100_000));
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", not(feature = "stacker")))]
mod with_corosensei {
    use super::*;

    #[test]
    fn the_last_segment_is_used_again() {
        // Only the earlier segment is as large as this.
        grow(8 * SEGMENT, || ());
        assert!(grow(SEGMENT, || has_room(7 * SEGMENT)));
        assert!(grow(12 * SEGMENT, || has_room(11 * SEGMENT)));
    }

    #[test]
    fn a_stack_of_another_library_is_not_trusted() {
        let foreign = corosensei::stack::DefaultStack::new(64 << 10).unwrap();
        corosensei::on_stack(foreign, || {
            assert_eq!(remaining(), None);
            assert_eq!(descend(100_000, || ()), 100_000);
        });
    }
}
