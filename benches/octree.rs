//! The figures of `docs/measurements.md`, on the 3D file that `SUPERCUBE_VOLUME` names or else on the
//! sample brain. Times are of the CPU, on one thread. If `OPENVDB` names the program of
//! `openvdb.cpp`, it takes turns with the queries.

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, fs};

use supercube::{Criteria, Octree, Selection, Serial, Shape, SliceStore, Source, Stencil, Wavelet};
use supercube_benches::{coherent_points, milliseconds, random_points, timed, volume};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const POINTS: usize = 200_000;
const ROUNDS: usize = 12;
const EDITS: usize = 200;

/// OpenVDB's sampler, in a process that waits for its turns.
struct Peer(Child, BufReader<ChildStdout>);

impl Peer {
    fn start(sizes: [usize; 3], samples: &[f32], points: &[[f32; 3]]) -> Result<Option<Self>> {
        let Some(program) = env::var_os("OPENVDB") else { return Ok(None) };
        let files =
            ["samples", "points"].map(|name| Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        for (file, floats) in files.iter().zip([samples, points.as_flattened()]) {
            fs::write(file, Vec::from_iter(floats.iter().flat_map(|float| float.to_ne_bytes())))?;
        }
        let mut command = Command::new(program);
        command.arg(&files[0]).args(sizes.map(|size| size.to_string())).arg(&files[1]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(child.stdout.take().ok_or("no output")?);
        Ok(Some(Self(child, output)))
    }

    fn nanoseconds(&mut self) -> Result<f64> {
        let mut line = String::new();
        writeln!(self.0.stdin.as_ref().ok_or("no input")?)?;
        self.1.read_line(&mut line)?;
        Ok(line.split(' ').next().unwrap_or_default().parse()?)
    }
}

fn main() -> Result<()> {
    let volume = volume()?;
    let (shape, samples) = (Shape::<3>::new(volume.shape().try_into()?)?, volume.to_vec()?);
    let (wavelet, mut criteria) = (Wavelet::Approximating, Criteria::default());
    criteria.count = Some(shape.sample_count() / 100);
    let (coefficients, chosen) = (&mut samples.clone(), &mut vec![0; Selection::words_len(shape)]);
    let source = Source::new(shape, &samples);
    let selection = Selection::new(&source, wavelet, &criteria, coefficients, chosen, &Serial)?;
    let (random, coherent) =
        (random_points(shape.sizes(), POINTS), coherent_points(shape.sizes(), POINTS));
    let finest = random.iter().map(|point| point.map(|at| at as usize));
    let finest = Vec::from_iter(finest.filter(|at| at.iter().any(|at| at % 2 == 1)));
    let mut peer = Peer::start(shape.sizes(), &samples, &random)?;

    let (words, values) = (&mut vec![0; samples.len() + (1 << 20)], &mut vec![0.0; POINTS]);
    for stencil in [Stencil::Multilinear, Stencil::Radial] {
        let mut octree = Octree::new(shape, wavelet, stencil, SliceStore::new(words));
        let (filled, time) = timed(|| octree.fill(&selection, true, &Serial));
        filled?;
        let (vertices, bytes) = (octree.vertices(), 4.0 * octree.words() as f64);
        println!(
            "{stencil:?}: {vertices} vertices of {:.1} bytes, in {time:.0} ms",
            bytes / vertices as f64
        );

        let mut least = [f64::INFINITY; 6];
        let mut keep = |row: usize, time: f64| least[row] = least[row].min(time);
        let a_point = 1e6 / POINTS as f64;
        for _ in 0..ROUNDS {
            keep(
                0,
                a_point * milliseconds(1, || random.iter().map(|&at| octree.eval(at)).sum::<f32>()),
            );
            keep(1, peer.as_mut().map_or(Ok(f64::INFINITY), Peer::nanoseconds)?);
            keep(
                2,
                a_point
                    * milliseconds(1, || {
                        random.iter().map(|&at| octree.gradient(at)[0]).sum::<f32>()
                    }),
            );
            keep(3, a_point * milliseconds(1, || octree.eval_many(&coherent, values)));
        }
        for places in finest.chunks_exact(EDITS).take(ROUNDS) {
            let (added, time) = timed(|| places.iter().try_for_each(|&at| octree.add(at, 1.0)));
            added?;
            keep(4, 1e6 / EDITS as f64 * time);
            let removed = timed(|| places.iter().filter_map(|&at| octree.remove(at)).count());
            keep(5, 1e6 / EDITS as f64 * removed.1);
        }
        let names = ["eval", "OpenVDB", "gradient", "eval_many along rays", "add", "remove"];
        for (name, time) in names.into_iter().zip(least).filter(|row| row.1.is_finite()) {
            println!("  {name}\t{time:.0} ns");
        }
    }
    // Waiting closes its input, which ends it.
    peer.map(|mut peer| peer.0.wait()).transpose()?;
    Ok(())
}
