//! The reader as a static library for C. `include/supercube.h` documents it.

#![cfg_attr(target_os = "none", no_std)]

mod api;

/// No function of the library panics, but a static library must have a handler.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
