//! Counts each thread's uses of the heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Bytes in use, by all threads.
pub static HEAP: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static USES: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: the system allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        USES.set(USES.get() + 1);
        HEAP.fetch_add(layout.size() as isize, Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        USES.set(USES.get() + 1);
        HEAP.fetch_sub(layout.size() as isize, Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Fails if `work` allocates or frees.
pub fn forbid<T>(work: impl FnOnce() -> T) -> T {
    let before = USES.get();
    let result = work();
    assert_eq!(USES.get() - before, 0, "the audio thread used the heap");
    result
}

#[test]
#[should_panic(expected = "used the heap")]
fn an_allocation_is_noticed() {
    forbid(|| std::hint::black_box(Box::new(1)));
}
