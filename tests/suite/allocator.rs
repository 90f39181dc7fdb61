//! An allocator that counts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

thread_local! {
    /// This thread's calls to the allocator, and the bytes it holds.
    static CALLS: Cell<u64> = const { Cell::new(0) };
    static HELD: Cell<isize> = const { Cell::new(0) };
    static MOST_HELD: Cell<isize> = const { Cell::new(0) };
}

static HELD_BY_ALL: AtomicIsize = AtomicIsize::new(0);

struct Counting;

fn count(bytes: isize) {
    CALLS.set(CALLS.get() + 1);
    HELD.set(HELD.get() + bytes);
    HELD_BY_ALL.fetch_add(bytes, Relaxed);
    MOST_HELD.set(MOST_HELD.get().max(HELD.get()));
}

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The most that `work` holds at once, in bytes.
pub fn peak_memory(work: impl FnOnce()) -> isize {
    let before = HELD.get();
    MOST_HELD.set(before);
    work();
    MOST_HELD.get() - before
}

/// The bytes that this thread has taken and not given back.
pub fn held() -> isize {
    HELD.get()
}

pub fn held_by_all_threads() -> isize {
    HELD_BY_ALL.load(Relaxed)
}

/// A panic allocates too, so this also sees one that the plugin has caught.
#[track_caller]
pub fn without_allocating<T>(work: impl FnOnce() -> T) -> T {
    let (calls, result) = (CALLS.get(), work());
    assert_eq!(CALLS.get() - calls, 0, "calls to the allocator");
    result
}
