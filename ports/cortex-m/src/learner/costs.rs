//! Counts the instructions of calls that differ from each other, and the stack of the whole run.

use core::hint::black_box;

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use semihosting::println;

/// Under QEMU's `icount` an instruction takes a nanosecond, and this board's clock ticks at 25 MHz.
const INSTRUCTIONS_A_TICK: u64 = 40;
const TICK_MASK: u32 = 0xFF_FFFF;
const PAINT: u32 = 0xC5AC_CE55;

/// Starts the clock, and paints the free stack.
pub fn start(mut timer: SYST) {
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_MASK);
    timer.clear_current();
    timer.enable_counter();
    let mut word = cortex_m_rt::heap_start();
    while (word as u32) < cortex_m::register::msp::read() {
        // SAFETY: no interrupt is on, so nothing lives between the statics and the stack pointer.
        unsafe {
            word.write_volatile(PAINT);
            word = word.add(1);
        }
    }
}

/// The bytes of RAM that the statics and the deepest stack so far take together.
pub fn ram() -> u64 {
    // SAFETY: the search stays in RAM, since it ends at the stack's first word that is in use.
    let is_free =
        |&word: &usize| unsafe { cortex_m_rt::heap_start().add(word).read_volatile() } == PAINT;
    crate::RAM - 4 * (0..).take_while(is_free).count() as u64
}

/// The calls of one kind.
#[derive(Default)]
pub struct Tally {
    pub calls: u64,
    ticks: u64,
    longest: u64,
}

impl Tally {
    pub fn count<T>(&mut self, call: impl FnOnce() -> T) -> T {
        let before = SYST::get_current();
        let result = black_box(black_box(call)());
        let ticks = u64::from(before.wrapping_sub(SYST::get_current()) & TICK_MASK);
        *self = Self {
            calls: self.calls + 1,
            ticks: self.ticks + ticks,
            longest: self.longest.max(ticks),
        };
        result
    }

    /// Of all calls together.
    pub fn instructions(&self) -> u64 {
        self.ticks * INSTRUCTIONS_A_TICK
    }

    /// Prints the instructions, and checks their mean.
    pub fn report(&self, name: &str, budget: u64) {
        let [mean, most] = [self.instructions() / self.calls, self.longest * INSTRUCTIONS_A_TICK];
        println!(
            "{name}: {mean} instructions on average and {most} at most, in {} calls",
            self.calls
        );
        assert!(mean <= budget, "the budget of {name} is {budget}");
    }
}
