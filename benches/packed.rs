//! Supercube's side of `packed.py`: `packed VOLUME BOUND POINTS [CACHE]`
//!
//! It writes the query points to the file POINTS, for the peers. It prints the bytes, the largest
//! error, the seconds to build and to decode, and the nanoseconds of a cached query at a random point in
//! one block, at a random and a coherent one anywhere, and in a batch that starts with an empty cache.

use std::error::Error;
use std::hint::black_box;

use supercube::{BuildOptions, Goal, Packed, PackedInfo, Prefer, Scube, Volume};
use supercube_benches::{coherent_points, milliseconds, random_points};

const QUERIES: usize = 1_000_000;
const REPEATS: usize = 3;

fn measure<const D: usize>(
    volume: &Volume,
    bound: f64,
    cache: Option<u64>,
    path: &str,
) -> Result<(), Box<dyn Error>> {
    let mut options = BuildOptions::<D>::new(Goal::MaxError(bound));
    (options.prefer, options.cache) = (Prefer::Smallest, cache);
    let build = milliseconds(REPEATS, || Scube::build(volume, options)) / 1e3;
    let scube = Scube::build(volume, options)?;
    let bytes = scube.bytes();
    let info = PackedInfo::<D>::read(&mut &*bytes)?;
    // As the peers do, it takes new memory for the values each time.
    let decode = milliseconds(REPEATS, || -> supercube::Result<_> {
        let (cache, mut values) =
            (&mut vec![0; info.cache_len(1)], vec![0.0; volume.sample_count() as usize]);
        Packed::open(bytes, cache)?.decode([0; D], info.shape(), &mut values)?;
        Ok(values)
    }) / 1e3;

    let sizes = info.shape().sizes();
    let points = [random_points(sizes, QUERIES), coherent_points(sizes, QUERIES)];
    std::fs::write(
        path,
        Vec::from_iter(points.iter().flatten().flatten().flat_map(|part| part.to_le_bytes())),
    )?;
    let (mut values, nanoseconds) = (vec![1.0; QUERIES], 1e6 / QUERIES as f64);
    let batch = milliseconds(REPEATS, || {
        Packed::open(bytes, &mut vec![0; info.cache_len(1)])?.eval_many(&points[0], &mut values)
    });
    let in_one = random_points(
        std::array::from_fn(|axis| sizes[axis].min(info.block_edges()[axis])),
        QUERIES,
    );
    let cache = &mut vec![0; info.cache_len(usize::MAX)];
    let mut field = Packed::open(bytes, cache)?;
    field.eval_many(&points[0], &mut values)?;
    // Through a call that the compiler cannot inline, as a control loop would ask.
    let mut query = |at: &[f32; D]| field.eval(*at).unwrap_or(f32::NAN);
    let query: &mut dyn FnMut(&[f32; D]) -> f32 = black_box(&mut query);
    let [in_one, random, coherent] = [&in_one, &points[0], &points[1]].map(|points| {
        milliseconds(REPEATS, || {
            values.iter_mut().zip(points).for_each(|(value, at)| *value = query(at))
        })
    });
    let [in_one, random, coherent, batch] =
        [in_one, random, coherent, batch].map(|time| time * nanoseconds);
    println!(
        "{} {} {build} {decode} {in_one} {random} {coherent} {batch}",
        bytes.len(),
        info.max_error()
    );
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [volume, bound, points, cache @ ..] = &args[..] else {
        return Err("usage: packed VOLUME BOUND POINTS [CACHE]".into());
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let (volume, cache) =
        (Volume::open(volume)?, cache.first().map(|bytes| bytes.parse()).transpose()?);
    match volume.shape().len() {
        2 => measure::<2>(&volume, bound.parse()?, cache, points),
        _ => measure::<3>(&volume, bound.parse()?, cache, points),
    }
}
