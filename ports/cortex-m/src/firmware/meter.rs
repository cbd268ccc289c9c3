//! Counts instructions and stack.

use core::hint::black_box;

use cortex_m::peripheral::{SYST, syst::SystClkSource};

const TICK_MASK: u32 = 0xFF_FFFF;

/// Counts instructions by SysTick, which under QEMU's `icount` advances in step with them. On a
/// real chip the figures would be in units of a two-instruction loop's time instead.
pub struct Counter {
    ticks_a_million: u32,
}

impl Counter {
    pub fn start(mut timer: SYST) -> Self {
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(TICK_MASK);
        timer.clear_current();
        timer.enable_counter();
        // SAFETY: the loop touches one register of its own.
        let million = || unsafe {
            core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) 500_000 => _, options(nomem));
        };
        Self { ticks_a_million: ticks(1, &million) }
    }

    /// The instructions of one call, averaged over enough calls to see within a tick.
    pub fn instructions(&self, calls: u32, job: &dyn Fn()) -> u32 {
        let ticks = u64::from(ticks(calls, job));
        (ticks * 1_000_000 / u64::from(self.ticks_a_million * calls)) as u32
    }
}

#[inline(never)]
fn ticks(calls: u32, job: &dyn Fn()) -> u32 {
    let start = SYST::get_current();
    (0..calls).for_each(|_| black_box(job)());
    start.wrapping_sub(SYST::get_current()) & TICK_MASK
}

/// The bytes of stack that a job writes to: the free stack is painted, and looked at afterwards.
#[inline(never)]
pub fn stack(job: &dyn Fn()) -> usize {
    const PAINT: u32 = 0xC5AC_CE55;
    const WORDS: usize = 1024;
    let top = cortex_m::register::msp::read() as *mut u32;
    // SAFETY: no interrupt is on, so nothing lives below the stack pointer, and the stack is
    // longer than WORDS. The loops call no function, which would use that memory.
    unsafe {
        let mut depth = WORDS;
        while depth > 0 {
            top.sub(depth).write_volatile(PAINT);
            depth -= 1;
        }
        black_box(job)();
        depth = WORDS;
        while depth > 0 && top.sub(depth).read_volatile() == PAINT {
            depth -= 1;
        }
        4 * depth
    }
}
