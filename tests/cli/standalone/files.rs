//! Random files of every kind that the format allows, and not only those that builds choose.

use fastrand::Rng;
use supercube::{
    BuildOptions, CoordinateSystem, Goal, Keep, Placement, Prefer, Scube, Stencil, Volume,
};
use xxhash_rust::xxh32::xxh32;

const FLAGS_AT: usize = 12;
const PLACEMENT_AT: usize = 76;
const TABLE_AT: usize = 176;
const ENTRY_LEN: usize = 24;
/// Two kinds of section.
const BASE: u8 = 1;
const OFFSETS: u8 = 2;
const RADIAL: u8 = 64;
const SNAPPED: u8 = 128;

pub fn build<const D: usize>(rng: &mut Rng) -> Vec<u8> {
    // Several groups of tiles along x. Half of the shapes have no clipped cell.
    let (is_clipped, most) = (rng.bool(), [9000, 150, 40][D - 1]);
    let sizes: [usize; D] = std::array::from_fn(|axis| match rng.usize(1..=most >> axis.min(1)) {
        _ if is_clipped && rng.u8(..8) == 0 => 1,
        size if is_clipped => size,
        size => size.next_multiple_of(16) + 1,
    });
    let (has_holes, is_whole) = (rng.u8(..4) == 0, rng.u8(..4) == 0);
    let (height, pace) = ([9.0, 300.0, 3e6][rng.usize(..3)], 0.01 + 0.2 * rng.f32());
    let samples = Vec::from_iter((0..sizes.iter().product()).map(|at: usize| {
        let (x, rest) = ((at % sizes[0]) as f32, at / sizes[0]);
        let [y, z] = [rest % sizes[1 % D], rest / sizes[1 % D]].map(|at| at as f32);
        let spike = if rng.u8(..) == 0 { rng.f32() } else { 0.0 };
        match height * ((x * pace).sin() * (y * pace + 0.1 * z).cos() + spike) {
            _ if has_holes && at > 0 && rng.u8(..40) == 0 => f32::NAN,
            value if is_whole => value.round(),
            value => value,
        }
    }));
    let volume = Volume::new(sizes, samples).unwrap();
    if !is_whole && rng.u8(..3) == 0 {
        let mut keep = Keep::<D>::largest(rng.u64(1..200));
        keep.stencil = if rng.bool() { Stencil::Radial } else { Stencil::Multilinear };
        return Scube::keep(&volume, keep).unwrap().bytes().to_vec();
    }
    let share = if is_whole { 0.0 } else { [1e-4, 0.01, 0.05][rng.usize(..3)] };
    let mut options = BuildOptions::new(Goal::MaxError(f64::from(height) * share));
    options.prefer = if rng.u8(..5) == 0 { Prefer::Speed } else { Prefer::Size };
    options.wrap = sizes.map(|size| size > 2 && rng.u8(..5) == 0);
    Scube::build::<D>(&volume, options).unwrap().bytes().to_vec()
}

fn number(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(bytes[at..][..4].try_into().unwrap()) as usize
}

/// Where each entry of the table is.
fn entries(bytes: &[u8]) -> Vec<usize> {
    (0..usize::from(bytes[14])).map(|index| TABLE_AT + ENTRY_LEN * index).collect()
}

/// The bytes of each section that has any, without its checksum.
pub fn sections(bytes: &[u8]) -> Vec<std::ops::Range<usize>> {
    let all = entries(bytes).into_iter().map(|at| (number(bytes, at + 8), number(bytes, at + 16)));
    all.filter(|&(_, len)| len > 0).map(|(start, len)| start..start + len - 4).collect()
}

/// Makes all checksums right.
pub fn seal(bytes: &mut [u8]) {
    let header = 0..TABLE_AT + ENTRY_LEN * entries(bytes).len();
    for part in sections(bytes).into_iter().chain([header]) {
        let sum = xxh32(&bytes[part.clone()], 0);
        bytes[part.end..][..4].copy_from_slice(&sum.to_le_bytes());
    }
}

/// Gives a file another place in the world, and often other rules and steps.
pub fn vary(bytes: &mut [u8], rng: &mut Rng) {
    let mut placement = Placement::aligned([-170.0, 3.5, 9.0], [0.3, -0.25, 2.0]);
    match rng.u8(..8) {
        0 => placement.axes[0] = [0.0; 3],
        1..4 => {
            (placement.axes[0][1], placement.axes[1][0], placement.axes[2][0]) = (0.1, 0.07, -0.4)
        }
        _ => placement.system = CoordinateSystem::Geographic(4326),
    }
    let numbers = placement.origin.iter().chain(placement.axes.as_flattened());
    let mut written = Vec::from_iter(numbers.flat_map(|number| number.to_le_bytes()));
    written.push(if placement.system == CoordinateSystem::Unspecified { 0 } else { 3 });
    bytes[PLACEMENT_AT..][..written.len()].copy_from_slice(&written);

    bytes[FLAGS_AT] ^= [0, 0, RADIAL, SNAPPED, RADIAL | SNAPPED][rng.usize(..5)];
    for at in entries(bytes) {
        // Float offsets make sense as whole ones too, and float bricks do not.
        if (number(bytes, at + 4) != 0 || bytes[at] == OFFSETS) && rng.u8(..8) == 0 {
            let step: f32 = [0.25, 0.3, 3.0, 4096.0][rng.usize(..4)];
            bytes[at + 4..][..4].copy_from_slice(&step.to_le_bytes());
        }
    }
    seal(bytes);
}

/// Reads the first brick of each base with codes of 27 bits, which no build has reason to write.
pub fn widen(bytes: &mut [u8]) {
    for at in entries(bytes) {
        let width = number(bytes, at + 8) + 4;
        if bytes[at] == BASE && number(bytes, at + 16) > 4000 {
            bytes[width] = bytes[width] & !63 | 27;
        }
    }
}
