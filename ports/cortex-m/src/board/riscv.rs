//! QEMU's `virt` board, which loads the whole program into RAM and clears its zeroed data.

use core::arch::{asm, global_asm};
use core::hint::black_box;

global_asm!(
    ".section .text.start",
    ".globl _start",
    "_start: la sp, stack_top",
    "la t0, {trap}",
    "csrw mtvec, t0",
    "j {start}",
    ".balign 4",
    "trap: j {fault}",
    trap = sym trap,
    start = sym start,
    fault = sym fault,
);

unsafe extern "C" {
    fn trap();
}

extern "C" fn start() -> ! {
    super::run(&Counter(()))
}

extern "C" fn fault() -> ! {
    panic!("the processor trapped")
}

/// Counts instructions by the processor's own register.
pub struct Counter(());

impl Counter {
    /// The instructions of one call, as the mean of some calls.
    #[inline(never)]
    pub fn instructions(&self, calls: u32, job: &dyn Fn()) -> u32 {
        let start = retired();
        (0..calls).for_each(|_| black_box(job)());
        retired().wrapping_sub(start) / calls
    }
}

fn retired() -> u32 {
    let count;
    // SAFETY: reading the counter changes nothing.
    unsafe { asm!("csrr {}, minstret", out(reg) count) };
    count
}

#[inline(always)]
pub(super) fn stack_pointer() -> *mut u32 {
    let pointer;
    // SAFETY: it only copies a register.
    unsafe { asm!("mv {}, sp", out(reg) pointer, options(nomem, nostack)) };
    pointer
}
