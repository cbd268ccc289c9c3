//! Queries fields in flash and builds an octree, with no allocator. It checks every answer against
//! the host's and every cost against its budget, and exits with 1 if one is off.

#![no_std]
#![no_main]

mod meter;
mod octree;
mod queries;

use defmt_semihosting as _;

use self::meter::Counter;
use self::queries::Fixture;

/// The most instructions that a geoid query may take on average, where there is an FPU.
const GEOID_BUDGET: u32 = 2500;

macro_rules! fixture {
    ($name:literal) => {
        Fixture {
            name: $name,
            file: include_bytes!(concat!("../../../target/fixtures/", $name, ".scube")),
            answers: include_bytes!(concat!("../../../target/fixtures/", $name, ".answers")),
        }
    };
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let counter = Counter::start(defmt::unwrap!(cortex_m::Peripherals::take()).SYST);
    let geoid = fixture!("geoid").check::<2>(&counter);
    defmt::assert!(geoid <= GEOID_BUDGET || cfg!(not(target_abi = "eabihf")), "over budget");
    fixture!("torus").check::<3>(&counter);
    fixture!("radial").check::<3>(&counter);
    fixture!("curve").check::<1>(&counter);
    octree::fill_and_recover();
    defmt::info!("all checks passed");
    semihosting::process::exit(0)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    defmt::error!("panicked");
    semihosting::process::exit(1)
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    defmt::error!("hard fault");
    semihosting::process::exit(1)
}
