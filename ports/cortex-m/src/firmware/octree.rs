//! Builds an octree on the device, in a store that is too small on purpose.

use supercube_core::{FixedStore, Octree, OctreeError, Shape, Stencil, Wavelet};

const SIZE: usize = 65;

/// Adds wavelets until one is refused, then makes room for it.
#[inline(never)]
pub fn fill_and_recover() {
    let (shape, store) = (Shape::new([SIZE; 2]).unwrap(), FixedStore::<16, 16>::new());
    let mut octree = Octree::new(shape, Wavelet::Interpolating, Stencil::Radial, store);
    // These wavelets are finest and far apart, so each is its coefficient at its own sample.
    let place = |index: usize| [(1 + 6 * index) % (SIZE - 1), (1 + 10 * index) % (SIZE - 1)];
    let height = |index: usize| 1.0 + index as f32;
    let point = |index: usize| place(index).map(|at| at as f32);

    let mut held = 0;
    let refusal = loop {
        match octree.add(place(held), height(held)) {
            Ok(()) => held += 1,
            Err(error) => break error,
        }
    };
    assert!(refusal == OctreeError::Full && held > 1);
    assert!((0..held).all(|index| octree.eval(point(index)) == height(index)));
    assert!(octree.eval(point(held)) == 0.0);

    let mut removed = 0;
    while octree.add(place(held), height(held)) == Err(OctreeError::Full) {
        assert!(octree.remove(place(removed)) == Some(height(removed)));
        removed += 1;
    }
    for index in 0..=held {
        let expected = if index < removed { 0.0 } else { height(index) };
        assert!(octree.eval(point(index)) == expected);
    }
}
