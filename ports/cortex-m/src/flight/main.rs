//! Flies over terrain that it reads from an SD card, in 32 KB of RAM, and writes the heights to the
//! host. It exits with 1 if the control loop ever has to wait for the card, or a cost is off.

#![no_std]
#![no_main]

mod card;
#[path = "../learner/costs.rs"]
mod costs;
#[path = "../learner/faults.rs"]
mod faults;

use semihosting::io::Write;
use semihosting::{fs, println};
use supercube_core::Packed;

use self::card::CardFile;
use self::costs::Tally;

const RAM: u64 = 32_000;
/// The instructions a sample that decoding rough terrain takes today, and 15% for other compilers.
const DECODING: u64 = 293;
/// The aircraft moves this many grid steps between queries. On an SRTM tile that is about 20 m.
const SPEED: f32 = 0.25;
/// Blocks are loaded this many queries before they are needed.
const AHEAD: usize = 32;
/// The path, in shares of the terrain's width and height.
const WAYPOINTS: [[f32; 2]; 6] =
    [[0.05, 0.1], [0.9, 0.2], [0.9, 0.85], [0.3, 0.95], [0.6, 0.4], [0.05, 0.1]];

/// The points of the path, in grid coordinates.
fn path(sizes: [usize; 2]) -> impl Iterator<Item = [f32; 2]> + Clone {
    WAYPOINTS.windows(2).flat_map(move |leg| {
        let [from, to] =
            [0, 1].map(|end| [0, 1].map(|axis| leg[end][axis] * (sizes[axis] - 1) as f32));
        let steps = ((to[0] - from[0]).abs().max((to[1] - from[1]).abs()) / SPEED) as u32;
        (0..steps).map(move |step| {
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * (step as f32 / steps as f32))
        })
    })
}

#[cortex_m_rt::entry]
fn main() -> ! {
    // The attribute turns this into a `&'static mut`.
    static mut CACHE: [u8; 20_000] = [0; 20_000];

    costs::start(cortex_m::Peripherals::take().unwrap().SYST);
    let mut card = CardFile::open("TERRAIN.SCU").unwrap();
    let room = CACHE.len();
    let mut terrain = Packed::<_, 2>::open(&mut card, CACHE).unwrap();
    assert!(terrain.cache_len(4) <= room, "four blocks take {} bytes", terrain.cache_len(4));
    fly(&mut terrain);
    println!("RAM: {} bytes with the stack", costs::ram());
    assert!(costs::ram() < RAM, "the stack has run into the statics");
    semihosting::process::exit(0)
}

#[inline(never)]
fn fly(terrain: &mut Packed<&mut CardFile, 2>) {
    let mut heights = fs::File::create(c"heights.csv").unwrap();
    let [mut queries, mut misses] = [(); 2].map(|()| Tally::default());
    terrain.storage_mut().reads = Tally::default();
    terrain.storage_mut().take_sectors();
    let (mut ahead, mut load) = (path(terrain.shape().sizes()), AHEAD);
    for point in ahead.clone() {
        // A task of low priority would do this part.
        for later in ahead.by_ref().take(core::mem::replace(&mut load, 1)) {
            if !terrain.is_cached(later) {
                misses.count(|| terrain.load(later)).unwrap();
            }
            // A block that is there counts as used, and so stays.
            terrain.load(later).unwrap();
        }

        // And the control loop this one.
        assert!(terrain.is_cached(point), "the block at {point:?} came too late");
        let height = queries.count(|| terrain.eval(core::hint::black_box(point))).unwrap();
        writeln!(heights, "{},{},{height}", point[0], point[1]).unwrap();
    }

    queries.report("a cached query", 250);
    let [width, height] = terrain.block_edges().map(|edge| edge as u64 + 1);
    let (sectors, reads) = (terrain.storage_mut().take_sectors(), &terrain.storage_mut().reads);
    let decoding = (misses.instructions() - reads.instructions()) / (misses.calls * width * height);
    println!(
        "{} blocks of {width} x {height} samples, in {} reads of {sectors} sectors",
        misses.calls, reads.calls
    );
    println!(
        "a miss: {} instructions, and {decoding} a sample without the card's driver",
        misses.instructions() / misses.calls
    );
    println!(
        "with the misses: {} instructions a query",
        (queries.instructions() + misses.instructions()) / queries.calls
    );
    assert!(reads.calls <= 2 * misses.calls, "a miss may take two reads");
    assert!(decoding <= DECODING, "decoding may take {DECODING} instructions a sample");
}
