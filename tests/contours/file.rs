//! The `.scont` reader on good, damaged and hostile bytes.

use fastrand::Rng;
use supercube_core::contours::{Base, ContourSet, Error};

use crate::source::{Source, WAVELETS, options};

fn file() -> Vec<u8> {
    let source = Source::new([9, 8], |x, y| (0.9 * x).sin() * (0.7 * y).cos());
    source.build(&options(Base::Count(2), 2, WAVELETS[1], 1.0)).unwrap().to_bytes()
}

fn resealed(mut file: Vec<u8>) -> Vec<u8> {
    let length = file.len();
    file[12..16].copy_from_slice(&(length as u32).to_le_bytes());
    let checksum = xxhash_rust::xxh32::xxh32(&file[..length - 4], 0);
    file[length - 4..].copy_from_slice(&checksum.to_le_bytes());
    file
}

fn refusal(at: usize, bytes: &[u8]) -> Error {
    let mut file = file();
    file[at..at + bytes.len()].copy_from_slice(bytes);
    ContourSet::from_bytes(&resealed(file)).unwrap_err()
}

#[test]
fn every_cut_and_every_flipped_bit_is_noticed() {
    let file = file();
    for length in 1..file.len() {
        assert_eq!(ContourSet::from_bytes(&file[..length]), Err(Error::Truncated));
    }
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(ContourSet::from_bytes(&damaged).is_err(), "bit {bit}");
    }
}

#[test]
fn impossible_headers_are_named() {
    assert_eq!(refusal(1, b"X"), Error::NotScont);
    assert_eq!(refusal(8, &[2]), Error::NewerVersion(2));
    let nan = f32::NAN.to_le_bytes();
    for (at, bytes, part) in [
        (10, &[7][..], "number of subdivisions"),
        (11, &[2], "wavelet"),
        (16, &[1], "shape"),
        (24, &[0xe8, 3], "number of base values"),
        (28, &[0, 0, 8], "number of polygons"),
        (32, &[0xff; 4], "boundary"),
        (48, &nan, "quantization step"),
        (56, &[0xff; 4], "placement"),
        (156, &9f32.to_le_bytes(), "base value"),
    ] {
        assert_eq!(refusal(at, bytes), Error::Invalid(part));
    }
}

#[test]
fn whatever_passes_the_reader_is_a_sound_set() {
    let (file, mut rng, mut accepted) = (file(), Rng::with_seed(9), 0);
    for _ in 0..5000 {
        let mut changed = file.clone();
        changed[rng.usize(10..file.len() - 4)] = rng.u8(..);
        let Ok(set) = ContourSet::from_bytes(&resealed(changed)) else { continue };
        accepted += 1;
        let mesh = set.at_level(rng.u8(0..3));
        for base in set.base_contours() {
            assert_eq!(mesh.isolines(base.value).len(), base.open + base.closed);
        }
        assert!(mesh.quads().all(|quad| quad.corners.as_flattened().iter().all(|x| x.is_finite())));
        assert!(ContourSet::from_bytes(&set.to_bytes()) == Ok(set));
    }
    assert!((100..4900).contains(&accepted), "{accepted}");
}
