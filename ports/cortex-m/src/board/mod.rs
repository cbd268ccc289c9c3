//! Starting, ending and measuring, on QEMU's Cortex-M and RISC-V boards.

#[cfg_attr(target_arch = "arm", path = "arm.rs")]
#[cfg_attr(target_arch = "riscv32", path = "riscv.rs")]
mod processor;

use core::hint::black_box;

pub use self::processor::Counter;

/// Names the function that runs after a reset. It gets the [`Counter`], and the emulator exits with
/// 0 when it returns.
#[macro_export]
macro_rules! entry {
    ($main:ident) => {
        #[unsafe(no_mangle)]
        fn run_firmware(counter: &$crate::board::Counter) {
            $main(counter)
        }
    };
}

fn run(counter: &Counter) -> ! {
    unsafe extern "Rust" {
        safe fn run_firmware(counter: &Counter);
    }
    run_firmware(counter);
    semihosting::process::exit(0)
}

#[panic_handler]
fn panic(panic: &core::panic::PanicInfo) -> ! {
    semihosting::eprintln!("{panic}");
    semihosting::process::exit(1)
}

/// The bytes of stack that a job writes to: the free stack is painted, and looked at afterwards.
#[inline(never)]
pub fn stack(job: &dyn Fn()) -> usize {
    const PAINT: u32 = 0xC5AC_CE55;
    const WORDS: usize = 1024;
    let top = processor::stack_pointer();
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
