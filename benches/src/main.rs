//! Supercube's side of `compare.py`: `supercube-benches VOLUME POINTS PERCENT...`
//!
//! It writes the query points to the file POINTS, for the peers, and prints a row for each
//! preference and bound. Times are of the CPU, on one thread, the least of a few repeats.

use std::error::Error;
use std::hint::black_box;

use supercube::{BuildOptions, Goal, Prefer, Scube, Volume};
use supercube_benches::{coherent_points, milliseconds, random_points};

const QUERIES: usize = 1_000_000;
const REPEATS: usize = 3;

fn seconds<T>(job: impl FnMut() -> T) -> f64 {
    milliseconds(REPEATS, job) / 1e3
}

/// Asks for each point through a call that the compiler cannot inline, as a control loop would.
fn one_by_one<T>(points: &[[f32; 3]], answers: &mut [T], mut query: impl FnMut(&[f32; 3]) -> T) {
    let query: &mut dyn FnMut(&[f32; 3]) -> T = black_box(&mut query);
    answers.iter_mut().zip(points).for_each(|(answer, at)| *answer = query(at));
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [volume, points_path, percents @ ..] = &args[..] else {
        return Err("usage: supercube-benches VOLUME POINTS PERCENT...".into());
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let volume = Volume::open(volume)?;
    let sizes: [usize; 3] = volume.shape().try_into()?;
    let points = [random_points(sizes, QUERIES), coherent_points(sizes, QUERIES)];
    let coordinates = points.iter().flatten().flatten();
    std::fs::write(
        points_path,
        coordinates.flat_map(|part| part.to_le_bytes()).collect::<Vec<_>>(),
    )?;

    let mut values = vec![1.0; QUERIES];
    for percent in percents {
        for (name, prefer) in [("size", Prefer::Size), ("speed", Prefer::Speed)] {
            let mut options = BuildOptions::new(Goal::MaxErrorPercent(percent.parse()?));
            options.prefer = prefer;
            let build = seconds(|| Scube::build::<3>(&volume, options));
            let scube = Scube::build::<3>(&volume, options)?;
            let field = scube.field::<3>()?;
            let decode = seconds(|| supercube::decode(&field));
            let nanoseconds = |seconds: f64| seconds * 1e9 / QUERIES as f64;
            let [random, coherent] = points
                .each_ref()
                .map(|points| nanoseconds(seconds(|| field.eval_many(points, &mut values))));
            let [single_random, single_coherent] = points.each_ref().map(|points| {
                nanoseconds(seconds(|| one_by_one(points, &mut values, |at| field.eval(*at))))
            });
            let (mut cursor, mut gradients) = (field.cursor(), vec![(1.0, [1.0; 3]); QUERIES]);
            let cursor = seconds(|| one_by_one(&points[1], &mut values, |at| cursor.eval(*at)));
            let gradient = seconds(|| {
                one_by_one(&points[0], &mut gradients, |at| field.eval_with_gradient(*at))
            });
            let [cursor, gradient] = [cursor, gradient].map(nanoseconds);
            let summary = field.summary();
            let error = 100.0 * field.max_error() / (summary.max - summary.min);
            println!(
                "supercube {name}\t{percent}\t{}\t{error}\t{:.2}\t{build:.4}\t{decode:.4}\t\
                 {random:.1}\t{coherent:.1}\t{single_random:.1}\t{single_coherent:.1}\t\
                 {cursor:.1}\t{gradient:.1}",
                scube.bytes().len(),
                summary.psnr(),
            );
        }
    }
    Ok(())
}
