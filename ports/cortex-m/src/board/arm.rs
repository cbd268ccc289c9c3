//! QEMU's MPS2 AN386, a Cortex-M4F, and its micro:bit, a Cortex-M0.

use core::hint::black_box;

use cortex_m::peripheral::{SYST, syst::SystClkSource};

const TICK_MASK: u32 = 0xFF_FFFF;

#[cortex_m_rt::entry]
fn start() -> ! {
    super::run(&Counter::start(cortex_m::Peripherals::take().unwrap().SYST))
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    panic!("hard fault")
}

/// Counts instructions by SysTick, which under QEMU's `icount` advances in step with them. On a
/// real chip the figures would be in units of a two-instruction loop's time instead.
pub struct Counter {
    ticks_a_million: u32,
}

impl Counter {
    fn start(mut timer: SYST) -> Self {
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

#[inline(always)]
pub(super) fn stack_pointer() -> *mut u32 {
    cortex_m::register::msp::read() as *mut u32
}
