//! The reader as a WebAssembly module: the C library's functions, and memory for
//! their arguments. `reader/` wraps it.

#![no_std]

extern crate alloc;

#[path = "../../c/src/api/mod.rs"]
mod api;
#[cfg(feature = "build")]
mod build;
#[cfg(feature = "table")]
mod order;
#[cfg(any(feature = "build", feature = "shader"))]
mod outcome;
#[cfg(feature = "packed")]
#[path = "../../c/src/packed.rs"]
mod packed;
#[cfg(feature = "packed")]
mod ranges;
#[cfg(feature = "rays")]
#[path = "../../c/src/ray.rs"]
mod ray;
#[cfg(feature = "shader")]
mod shader;
#[cfg(feature = "surface")]
mod surface;
#[cfg(feature = "table")]
#[path = "../../c/src/table.rs"]
mod table;
#[cfg(feature = "viewer")]
mod viewer;

use alloc::alloc::{Layout, alloc, dealloc};

/// Rays and batches together would take a module of the package past 30 KB.
const HAS_BATCHES: bool = cfg!(not(any(feature = "rays", feature = "packed", feature = "surface")));
const HAS_PACKED: bool = cfg!(feature = "packed");

#[global_allocator]
static HEAP: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

fn layout(len: usize) -> Option<Layout> {
    Layout::from_size_align(len.max(1), 8).ok()
}

/// Memory that is aligned for any argument, or null if there is not so much.
#[unsafe(no_mangle)]
extern "C" fn supercube_allocate(len: usize) -> *mut u8 {
    // SAFETY: the layout is not empty.
    layout(len).map_or(core::ptr::null_mut(), |layout| unsafe { alloc(layout) })
}

/// Takes back, once, what [`supercube_allocate`] gave for the same length.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_free(memory: *mut u8, len: usize) {
    if let Some(layout) = layout(len) {
        // SAFETY: by the caller's promise.
        unsafe { dealloc(memory, layout) }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
