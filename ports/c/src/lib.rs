//! The reader as a static library for C. `include/supercube.h` documents it.

#![cfg_attr(target_os = "none", no_std)]

mod api;
mod native;
mod packed;
mod ray;
mod table;

/// Whether `supercube_eval_many` has code of its own for batches.
const HAS_BATCHES: bool = true;

/// Whether there are functions for packed files, and so messages for their errors.
const HAS_PACKED: bool = true;

/// No function of the library panics, but a static library must have a handler.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
