//! Fields to test with, and a count of their contours that traces no line.

use supercube_core::Shape;
use supercube_core::contours::{Base, BuildError, ContourOptions, ContourSet, MeshWavelet};

pub const WAVELETS: [MeshWavelet; 2] = [MeshWavelet::Bilinear, MeshWavelet::Bicubic];

pub struct Source {
    pub shape: [usize; 2],
    pub values: Vec<f32>,
}

impl Source {
    pub fn new(shape: [usize; 2], mut field: impl FnMut(f32, f32) -> f32) -> Self {
        let at = |index: usize| field((index % shape[0]) as f32, (index / shape[0]) as f32);
        Self { shape, values: (0..shape[0] * shape[1]).map(at).collect() }
    }

    pub fn source(&self) -> supercube_core::Source<'_, 2> {
        supercube_core::Source::new(Shape::new(self.shape).unwrap(), &self.values)
    }

    pub fn build(&self, options: &ContourOptions) -> Result<ContourSet, BuildError> {
        ContourSet::build(&self.source(), options)
    }

    /// The open and the closed components at `value`. An open one crosses the boundary twice, and
    /// every one adds a region to the domain.
    pub fn components(&self, value: f32) -> [usize; 2] {
        let [width, height] = self.shape;
        let above = |index: usize| self.values[index] > value;
        let mut parents: Vec<usize> = (0..self.values.len()).collect();
        let (mut regions, mut ends) = (parents.len(), 0);
        let mut join = |pair: [usize; 2]| {
            let [a, b] = pair.map(|mut index| {
                while parents[index] != index {
                    parents[index] = parents[parents[index]];
                    index = parents[index];
                }
                index
            });
            parents[a] = b;
            regions -= usize::from(a != b);
        };
        for (x, y) in (0..height - 1).flat_map(|y| (0..width - 1).map(move |x| (x, y))) {
            let corners = [0, 1, width + 1, width].map(|offset| y * width + x + offset);
            let on_boundary = [y == 0, x == width - 2, y == height - 2, x == 0];
            for side in 0..4 {
                let pair = [corners[side], corners[(side + 1) % 4]];
                if above(pair[0]) == above(pair[1]) {
                    join(pair);
                } else {
                    ends += usize::from(on_boundary[side]);
                }
            }
            if let [true, false, true, false] | [false, true, false, true] = corners.map(above) {
                let [a, b, c, d] = corners.map(|index| f64::from(self.values[index]));
                let saddle_is_above = (a * c - b * d) / (a + c - b - d) > f64::from(value);
                let first = usize::from(saddle_is_above != above(corners[0]));
                join([corners[first], corners[first + 2]]);
            }
        }
        [ends / 2, regions - 1 - ends / 2]
    }
}

pub fn options(
    base: Base,
    subdivisions: u8,
    wavelet: MeshWavelet,
    quantize: f32,
) -> ContourOptions {
    let mut options = ContourOptions::new(base);
    (options.subdivisions, options.wavelet, options.quantize) = (subdivisions, wavelet, quantize);
    options
}
