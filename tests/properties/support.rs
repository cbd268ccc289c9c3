//! Fields, builds and threads for the tests.

use std::array;

use fastrand::Rng;
use supercube_core::{
    Buffers, BuildError, BuildOptions, Encoder, Field, Goal, Octree, Prefer, Serial, Shape, Source,
    Stencil, Store, Wavelet, Workers,
};

pub const WAVELETS: [Wavelet; 2] = [Wavelet::Approximating, Wavelet::Interpolating];
pub const STENCILS: [Stencil; 4] =
    [Stencil::Grid, Stencil::Internal, Stencil::Multilinear, Stencil::Radial];
pub const PREFERENCES: [Prefer; 2] = [Prefer::Size, Prefer::Speed];

pub fn kinds() -> impl Iterator<Item = (Wavelet, Stencil)> {
    WAVELETS.into_iter().flat_map(|wavelet| STENCILS.map(|stencil| (wavelet, stencil)))
}

pub struct Threads(pub usize);

impl Workers for Threads {
    fn count(&self) -> usize {
        self.0
    }

    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        std::thread::scope(|scope| {
            scope.spawn(a);
            b();
        });
    }
}

/// Every sample's position, in memory order.
pub fn positions<const D: usize>(sizes: [usize; D]) -> impl Iterator<Item = [usize; D]> + Clone {
    (0..sizes.iter().product()).map(move |mut index: usize| {
        array::from_fn(|axis| {
            let at = index % sizes[axis];
            index /= sizes[axis];
            at
        })
    })
}

pub fn point<const D: usize>(position: [usize; D]) -> [f32; D] {
    position.map(|at| at as f32)
}

pub fn random_point<const D: usize>(rng: &mut Rng, sizes: [usize; D]) -> [f32; D] {
    sizes.map(|size| rng.f32() * (size - 1) as f32)
}

#[derive(Clone)]
pub struct Grid<const D: usize> {
    pub sizes: [usize; D],
    pub samples: Vec<f32>,
}

impl<const D: usize> Grid<D> {
    pub fn from_fn(sizes: [usize; D], mut value: impl FnMut([f32; D]) -> f32) -> Self {
        Self { sizes, samples: positions(sizes).map(|position| value(point(position))).collect() }
    }

    /// Waves with a crease and a few spikes, so that some parts need detail and others none.
    pub fn landscape(sizes: [usize; D], seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let slopes: [f32; D] = array::from_fn(|_| 0.03 + rng.f32() * 0.1);
        Self::from_fn(sizes, |at| {
            let phase: f32 = (0..D).map(|axis| at[axis] * slopes[axis]).sum();
            let spike = if rng.u32(..200) == 0 { rng.f32() } else { 0.0 };
            phase.sin().max(-0.3) + (at[0] * 0.11).cos() * 0.2 + spike
        })
    }

    pub fn map(&self, f: impl Fn(f32) -> f32) -> Self {
        Self { sizes: self.sizes, samples: self.samples.iter().map(|&sample| f(sample)).collect() }
    }

    pub fn shape(&self) -> Shape<D> {
        Shape::new(self.sizes).unwrap()
    }

    pub fn source(&self) -> Source<'_, D> {
        Source::new(self.shape(), &self.samples)
    }

    pub fn at(&self, position: [usize; D]) -> f32 {
        self.samples[(0..D).rev().fold(0, |index, axis| index * self.sizes[axis] + position[axis])]
    }

    pub fn range(&self) -> f64 {
        let known =
            self.samples.iter().filter(|sample| !sample.is_nan()).map(|&sample| f64::from(sample));
        known.clone().fold(f64::MIN, f64::max) - known.fold(f64::MAX, f64::min)
    }

    /// Multilinear interpolation of the samples.
    pub fn interpolate(&self, at: [f32; D]) -> f64 {
        let corners = positions([2; D]).map(|corner| {
            let position: [usize; D] =
                array::from_fn(|a| (at[a] as usize + corner[a]).min(self.sizes[a] - 1));
            let weight = |a: usize| {
                if corner[a] == 1 {
                    f64::from(at[a].fract())
                } else {
                    1.0 - f64::from(at[a].fract())
                }
            };
            (0..D).map(weight).product::<f64>() * f64::from(self.at(position))
        });
        corners.sum()
    }

    pub fn try_build(
        &self,
        options: BuildOptions<D>,
        workers: &dyn Workers,
    ) -> Result<Vec<u8>, BuildError> {
        let encoder = Encoder::new(self.source(), options, workers)?;
        let mut output = vec![0xA5; encoder.output_len()];
        let (scratch, words) =
            (&mut vec![f32::NAN; encoder.scratch_len()], &mut vec![!0; encoder.words_len()]);
        let len = encoder.write(Buffers::new(&mut output, scratch).with_words(words))?;
        output.truncate(len);
        Ok(output)
    }

    pub fn build(&self, bound: f64, prefer: Prefer) -> Vec<u8> {
        self.try_build(options(Goal::MaxError(bound), prefer), &Serial).unwrap()
    }

    /// The largest error of single queries at the samples.
    pub fn error_of(&self, field: &Field<D>) -> f64 {
        self.error_by(|at| field.eval(at))
    }

    pub fn error_by(&self, mut eval: impl FnMut([f32; D]) -> f32) -> f64 {
        positions(self.sizes).fold(0.0, |largest, position| {
            let (sample, value) = (self.at(position), eval(point(position)));
            assert_eq!(sample.is_nan(), value.is_nan(), "at {position:?} of {:?}", self.sizes);
            (f64::from(sample) - f64::from(value)).abs().max(largest)
        })
    }
}

pub fn options<const D: usize>(goal: Goal, prefer: Prefer) -> BuildOptions<D> {
    let mut options = BuildOptions::new(goal);
    options.prefer = prefer;
    options
}

pub fn write_octree<const D: usize>(
    octree: &Octree<D, impl Store>,
    source: Option<&Source<D>>,
) -> Vec<u8> {
    let len = source.map_or(octree.unmasked_output_len(&Serial), |_| octree.output_len(&Serial));
    let mut output = vec![0xA5; len];
    let scratch = &mut vec![f32::NAN; octree.scratch_len(&Serial)];
    let len = octree.write(source, Buffers::new(&mut output, scratch), &Serial).unwrap();
    output.truncate(len);
    output
}

pub fn decode<const D: usize>(field: &Field<D>, first: [usize; D], sizes: [usize; D]) -> Vec<f32> {
    let size = Shape::new(sizes).unwrap();
    let mut values = vec![0.0; size.sample_count() as usize];
    field
        .decode(first, size, &mut values, &mut vec![f32::NAN; field.decode_scratch_len(size)])
        .unwrap();
    values
}

pub fn random_wavelets<const D: usize>(
    rng: &mut Rng,
    sizes: [usize; D],
    count: usize,
) -> Vec<([usize; D], f32)> {
    let mut wavelets = Vec::new();
    for _ in 0..count {
        // Coarse wavelets are rare among samples, so ask for them.
        let level = rng.u32(..4);
        let position = sizes.map(|size| {
            if rng.u32(..8) == 0 { size - 1 } else { rng.usize(..size) >> level << level }
        });
        if wavelets.iter().all(|&(other, _)| other != position) {
            wavelets.push((position, (0.25 + rng.f32()) * if rng.bool() { 1.0 } else { -1.0 }));
        }
    }
    wavelets
}

/// Changes that give samples of about 1 an awkward size, offset or range.
pub const AWKWARD: [fn(f32) -> f32; 9] = [
    |_| 0.0,
    |_| -7.3,
    |v| v,
    |v| v * 1e-30,
    |v| v * 1e-41,
    |v| v * 1e30,
    |v| (v.clamp(0.0, 1.0) - 0.5) * 2.0 * f32::MAX,
    |v| 1e6 + v,
    |v| -1e6 + v * 1e3,
];
