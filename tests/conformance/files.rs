//! Files that take a reader down each of its paths.

use fastrand::Rng;
use supercube_core::{Field, Goal, GrowingStore, Octree, Prefer, Serial, Stencil, Wavelet};

use crate::support::{Grid, options, random_wavelets, write_octree};

pub fn of_every_kind<const D: usize>(sizes: [usize; D]) -> Vec<(&'static str, Vec<u8>)> {
    let grid = Grid::landscape(sizes, 30);
    let mut wrapping = options(Goal::MaxError(0.03), Prefer::Size);
    wrapping.wrap = sizes.map(|size| size > 1);
    let octree = |stencil| {
        let store = GrowingStore::<D>::new();
        let mut octree = Octree::new(grid.shape(), Wavelet::Approximating, stencil, store);
        octree.extend(random_wavelets(&mut Rng::with_seed(31), sizes, 40)).unwrap();
        write_octree(&octree, None)
    };
    let mut files = vec![
        ("offsets", grid.build(0.03, Prefer::Size)),
        ("sparse offsets", grid.build(0.4, Prefer::Size)),
        ("bricks", grid.build(0.003, Prefer::Speed)),
        ("wide codes", grid.build(1e-5, Prefer::Speed)),
        ("snapped", grid.map(|v| (v * 9.0).round()).build(0.0, Prefer::Size)),
        ("raw floats", grid.map(|v| (v * 1e8).round()).build(0.0, Prefer::Size)),
        ("missing", grid.map(|v| if v > 1.1 { f32::NAN } else { v }).build(0.03, Prefer::Size)),
        ("periodic", grid.try_build(wrapping, &Serial).unwrap()),
        ("float offsets", octree(Stencil::Multilinear)),
        ("radial", octree(Stencil::Radial)),
    ];
    let prefix = files[0].1[..files[0].1.len() - 1].to_vec();
    if Field::<D>::from_prefix(&prefix).is_ok() {
        files.push(("a prefix", prefix));
    }
    files
}
