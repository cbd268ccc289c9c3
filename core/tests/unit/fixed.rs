//! The private integer form of the rule, on fields that the encoder builds.

use super::unit_quanta;
use crate::field::rule::Scalar;
use crate::{Buffers, BuildOptions, Encoder, Field, Goal, Serial, Shape, Source};

/// The share of the cells that integers answer, each with the bits of the floats.
fn share_in_integers<const D: usize>(sizes: [usize; D], slope: f32, bound: f64) -> f64 {
    let (shape, mut samples) = (Shape::new(sizes).unwrap(), [0.0; 40_000]);
    for (sample, at) in samples.iter_mut().zip(shape.nodes(0).iter()) {
        let phase: f32 = at.iter().zip([0.031, 0.023, 0.017]).map(|(&at, k)| at as f32 * k).sum();
        *sample = libm::roundf(libm::sinf(phase).abs() * 300.0 + slope * at[0] as f32);
    }
    let source = Source::new(shape, &samples[..shape.sample_count() as usize]);
    let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(bound)), &Serial);
    let (output, scratch) = (&mut [0; 300_000], &mut [0.0; 120_000]);
    let len = encoder.unwrap().write(Buffers::new(output, scratch)).unwrap();
    let field = Field::<D>::from_bytes(&output[..len]).unwrap();
    assert!(field.base.level > 0, "{sizes:?} {slope} {bound}");
    let answered = shape.cells(0).iter().filter(|&cell| {
        let bits = |quanta: crate::grid::Corners<D>| quanta.0.map(f32::to_bits);
        let floats = bits(field.descend(Scalar, 0, cell));
        unit_quanta(&field, cell).inspect(|&own| assert_eq!(bits(own), floats)).is_some()
    });
    answered.count() as f64 / shape.cells(0).volume() as f64
}

#[test]
fn integers_give_the_bits_of_floats_or_nothing() {
    assert_eq!(share_in_integers([129, 129], 0.0, 2.0), 1.0);
    assert_eq!(share_in_integers([129, 129], 0.0, 0.0), 1.0);
    assert_eq!(share_in_integers([33, 33, 17], 0.0, 0.6), 1.0);
    // Clipped cells, and then quanta that take more than 24 bits.
    assert!((0.5..1.0).contains(&share_in_integers([150, 131], 0.0, 2.0)));
    assert!((0.01..0.99).contains(&share_in_integers([129, 129], 3e3, 2.0)));
}
