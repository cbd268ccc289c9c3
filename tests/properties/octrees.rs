//! Comparing octrees, for the tests and the fuzz targets.

use supercube_core::{GrowingStore, Octree, Shape, Stencil, Store, Tree, Wavelet};

use crate::support::{point, positions};

pub fn fresh<const D: usize>(
    sizes: [usize; D],
    (wavelet, stencil): (Wavelet, Stencil),
    wavelets: impl IntoIterator<Item = ([usize; D], f32)>,
) -> Octree<D, GrowingStore<D>> {
    let mut octree = Octree::new(Shape::new(sizes).unwrap(), wavelet, stencil, GrowingStore::new());
    octree.extend(wavelets).unwrap();
    octree
}

pub fn wavelets_of<const D: usize>(octree: &Octree<D, impl Store>) -> Vec<([usize; D], f32)> {
    let wavelet = |at| Some((at, octree.coefficient(at)?));
    positions(octree.shape().sizes()).filter_map(wavelet).collect()
}

/// The values at all samples.
pub fn samples_of<const D: usize>(octree: &Octree<D, impl Store>) -> Vec<f32> {
    let mut cursor = octree.cursor();
    positions(octree.shape().sizes()).map(|at| cursor.eval(point(at))).collect()
}

/// Checks that two octrees have the same wavelets, mesh and bits.
pub fn assert_same<const D: usize>(
    a: &Octree<D, impl Store>,
    b: &Octree<D, impl Store>,
    context: &str,
) {
    let sizes = a.shape().sizes();
    assert_eq!((a.supercubes(), a.words()), (b.supercubes(), b.words()), "{sizes:?} {context}");
    for at in positions(sizes) {
        let [own, other] = [[a.coefficient(at), a.vertex(at)], [b.coefficient(at), b.vertex(at)]];
        let bits = |numbers: [Option<f32>; 2]| numbers.map(|number| number.map(f32::to_bits));
        assert!(bits(own) == bits(other), "{own:?} {other:?} at {at:?} of {sizes:?} {context}");
    }
    assert_eq!(a.bounds(&a.root()), b.bounds(&b.root()), "{sizes:?} {context}");
}
