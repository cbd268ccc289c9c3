//! Learns a 2D map from a stream of samples in 64 KB of RAM, answers values and gradients from it,
//! and writes it as a `.scube` file to the host. It exits with 1 if an answer or a cost is off.

#![no_std]
#![no_main]

mod costs;
mod faults;
mod sensor;

use semihosting::io::Write;
use semihosting::{fs, println};
use supercube_core::{Buffers, Octree, OctreeError, Serial, Shape, SliceStore, Stencil, Wavelet};

use self::costs::Tally;
use self::sensor::{SIZE, readings, temperature};

type Map = Octree<2, SliceStore<'static>>;

const RAM: u64 = 64 * 1024;
const SWEEPS: usize = 3;
/// How many degrees one pruning may cost.
const TOLERANCE: f32 = 0.03;

#[cortex_m_rt::entry]
fn main() -> ! {
    // The attribute turns each of these into a `&'static mut`.
    static mut WORDS: [u32; 6000] = [0; 6000];
    static mut OUTPUT: [u8; 12_000] = [0; 12_000];
    static mut SCRATCH: [f32; 65 * 65] = [0.0; 65 * 65];

    costs::start(cortex_m::Peripherals::take().unwrap().SYST);
    let store = SliceStore::new(WORDS);
    let shape = Shape::new([SIZE; 2]).unwrap();
    let mut map = Octree::new(shape, Wavelet::Interpolating, Stencil::Radial, store);
    learn(&mut map);
    answer(&map);
    edit(&mut map);
    save(&map, OUTPUT, SCRATCH);
    println!("RAM: {} bytes with the stack", costs::ram());
    assert!(costs::ram() < RAM, "the stack has run into the statics");
    semihosting::process::exit(0)
}

/// Takes every reading. When the store is full, the least useful wavelets make room.
#[inline(never)]
fn learn(map: &mut Map) {
    let [mut sets, mut prunes] = [(); 2].map(|()| Tally::default());
    for (at, value) in (0..SWEEPS).flat_map(readings) {
        let mut tolerance = TOLERANCE;
        while let Err(error) = sets.count(|| map.set(at, value)) {
            assert_eq!(error, OctreeError::Full);
            prunes.count(|| map.prune(tolerance));
            // A map with more detail than the store holds has to give up more of it.
            tolerance *= 2.0;
        }
    }
    prunes.count(|| map.prune(TOLERANCE));
    println!(
        "{} wavelets on {} vertices in {} bytes",
        map.wavelets(),
        map.vertices(),
        4 * map.words()
    );
    sets.report("set", 74_200);
    prunes.report("prune", 4_190_000);
}

/// Points all over the plate, between the samples.
fn points() -> impl Iterator<Item = [f32; 2]> {
    (0..1000).map(|index| [37, 59].map(|step| (index * step % 1279) as f32 * 0.1))
}

/// The largest error so far. `max` alone would drop a NaN.
fn larger(largest: f32, error: f32) -> f32 {
    assert!(!error.is_nan());
    largest.max(error.abs())
}

#[inline(never)]
fn answer(map: &Map) {
    let [mut values, mut gradients] = [(); 2].map(|()| Tally::default());
    let truth = |at| temperature(at, SWEEPS - 1);
    let sample_error = readings(SWEEPS - 1).fold(0f32, |largest, (at, value)| {
        larger(largest, map.eval(at.map(|at| at as f32)) - value)
    });
    let mut slope_error = 0f32;
    for at @ [x, y] in points() {
        let value = values.count(|| map.eval(at));
        let (again, slopes) = gradients.count(|| map.eval_with_gradient(at));
        assert_eq!(value, again);
        let expected =
            [truth([x + 0.5, y]) - truth([x - 0.5, y]), truth([x, y + 0.5]) - truth([x, y - 0.5])];
        slope_error = larger(larger(slope_error, slopes[0] - expected[0]), slopes[1] - expected[1]);
    }
    println!(
        "errors: at most {sample_error:.3} degrees at the samples, and {slope_error:.3} in a slope"
    );
    assert!(sample_error <= 3.0 * TOLERANCE && slope_error <= 0.15);
    values.report("eval", 2_820);
    gradients.report("eval_with_gradient", 2_940);
}

/// Adds and removes single wavelets of the finest level, which must leave no trace.
#[inline(never)]
fn edit(map: &mut Map) {
    let [mut adds, mut removes] = [(); 2].map(|()| Tally::default());
    for point in points().take(200) {
        let at = point.map(|at| at as usize | 1);
        if map.coefficient(at).is_none() {
            let before = (map.eval(point), map.words());
            adds.count(|| map.add(at, 1e6)).unwrap();
            assert_eq!(removes.count(|| map.remove(at)), Some(1e6));
            assert_eq!((map.eval(point), map.words()), before);
        }
    }
    adds.report("add", 36_900);
    removes.report("remove", 61_500);
}

/// Sends the host the file, and the answers that it should give.
#[inline(never)]
fn save(map: &Map, output: &mut [u8], scratch: &mut [f32]) {
    assert!(map.unmasked_output_len(&Serial) <= output.len());
    assert!(map.scratch_len(&Serial) <= scratch.len());
    let mut writes = Tally::default();
    let len = writes.count(|| map.write(None, Buffers::new(output, scratch), &Serial)).unwrap();
    fs::write(c"map.scube", &output[..len]).unwrap();
    let mut answers = fs::File::create(c"answers.csv").unwrap();
    points().for_each(|at @ [x, y]| writeln!(answers, "{x},{y},{}", map.eval(at)).unwrap());
    println!("map.scube: {len} bytes");
    writes.report("write", 2_060_000);
}
