//! From values at samples to the interpolating wavelets that give them.

use core::array;

use super::supercubes::Scan;
use super::vertex::{Octant, Owner, Vertex, evened, slots_in};
use super::window::{Window, for_each_place, index_of};
use super::{Octree, OctreeError, Stencil, Store};
use crate::grid::{Block, Corners, MAX_LEVEL, Shape};
use crate::tree::Tree;
use crate::wavelet::Wavelet;

/// A coefficient sums up to 27 values, and must not overflow.
const MAX_VALUE: f32 = f32::MAX / 32.0;

fn check_value(value: f32) -> Result<f32, OctreeError> {
    if value.abs() <= MAX_VALUE { Ok(value) } else { Err(OctreeError::NotFinite) }
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// Keeps some samples of a field, in any order, and interpolates radially between them: section
    /// 6.6 of the paper. A corner of the domain that is not among them has the value zero.
    ///
    /// Each sample becomes one interpolating wavelet, and the function passes through all of them,
    /// to rounding.
    ///
    /// ```
    /// use supercube_core::{FixedStore, Octree, Shape};
    ///
    /// let samples = [([0], 1.0), ([8], 5.0), ([2], 4.0)];
    /// let octree = Octree::from_samples(Shape::new([9])?, samples, FixedStore::<4, 8>::new())?;
    /// assert_eq!([2.0, 3.0, 4.0].map(|x| octree.eval([x])), [4.0, 3.5, 3.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a sample is outside the shape, a value is not finite or is near the largest `f32`, or the
    /// store is full.
    pub fn from_samples(
        shape: Shape<D>,
        samples: impl IntoIterator<Item = ([usize; D], f32)>,
        store: S,
    ) -> Result<Self, OctreeError> {
        let mut octree = Self::new(shape, Wavelet::Interpolating, Stencil::Radial, store);
        // A sample waits in the place of its coefficient until the faces of its cube have values.
        for (sample, value) in samples {
            octree.insert(octree.owner(sample)?, check_value(value)?)?;
        }
        octree.root_values = octree.root_coefficients;
        for level in (0..shape.root_level()).rev() {
            for odd_axes in 1..=D as u32 {
                octree.interpolate_samples(level, odd_axes)?;
            }
        }
        octree.synthesize();
        Ok(octree)
    }

    /// Gives values to a level's vertices with so many odd axes, and coefficients to the samples.
    fn interpolate_samples(&mut self, level: u32, odd_axes: u32) -> Result<(), OctreeError> {
        let scan = &mut Scan::default();
        while let Some((key, record)) = self.supercubes.next(scan) {
            let vertices =
                Vertex::each(key, if key.level == level { record.vertices() } else { 0 });
            for vertex in vertices.filter(|vertex| vertex.odd_axes() == odd_axes) {
                let (slot, predicted) = (
                    vertex.slot(),
                    -self.coefficient_with(vertex, vertex.sample(&self.shape), 0.0),
                );
                let mut value = predicted;
                if record.kept >> slot & 1 == 1 {
                    value = self.supercubes.number(record.coefficient_at(slot));
                    self.supercubes.set_number(record.coefficient_at(slot), value - predicted);
                }
                self.supercubes.set_number(record.value_at(slot), check_value(value)?);
            }
        }
        Ok(())
    }

    /// The coefficient that gives a vertex its value, if one sample had another.
    fn coefficient_with(&self, vertex: Vertex<D>, sample: [u32; D], value: f32) -> f32 {
        let (level, first) = (vertex.level, vertex.at.map(|at| at & !1));
        let (window, mut values) = (Window::<D, 3> { shape: &self.shape, level, first }, [0.0; 27]);
        for face in vertex.around(vertex.at.map(|at| at & 1)).iter() {
            let is_sample = self.shape.position(level, face) == sample;
            values[window.index(face)] = if is_sample { value } else { self.node(level, face) };
        }
        window.unlift(&mut values);
        values[window.index(vertex.at)]
    }

    /// Changes the function at one sample and at no other, or changes nothing if the store is full.
    /// The wavelets must be interpolating.
    ///
    /// It changes the sample's own wavelet, and on each finer level the up to `3^D − 1` around it,
    /// which hold the neighbours where they were. These are `f32`, so values near the sample may
    /// be rounded to the precision of the largest among them. [`Octree::prune`] frees the wavelets
    /// that later samples make needless.
    ///
    /// # Errors
    /// If the wavelets are not interpolating, the sample is outside the shape, the value is not
    /// finite or too large, or the store is full. Nothing has changed then.
    pub fn set(&mut self, sample: [usize; D], value: f32) -> Result<(), OctreeError> {
        if self.wavelet != Wavelet::Interpolating {
            return Err(OctreeError::NotInterpolating);
        }
        let (owner, value) = (self.owner(sample)?, check_value(value)?);
        if self.eval(sample.map(|at| at as f32)) == value {
            return Ok(());
        }
        let sample = sample.map(|at| at as u32);
        let levels = match owner {
            Owner::Root(_) => self.shape.root_level(),
            Owner::Vertex(vertex) => vertex.level + 1,
        };
        // The wavelets come as zeros first, so that the faces of their cubes have values to read.
        let mut added = [0u32; MAX_LEVEL as usize];
        let mut result = (0..levels).try_for_each(|level| {
            for (wavelet, bit) in dependants(&self.shape, level, sample).zip(0..) {
                if self.supercubes.get(wavelet.key()).kept >> wavelet.slot() & 1 == 0 {
                    self.insert(Owner::Vertex(wavelet), 0.0)?;
                    added[level as usize] |= 1 << bit;
                }
            }
            Ok(())
        });
        if result.is_ok() && added != [0; MAX_LEVEL as usize] {
            self.synthesize_around(owner);
        }
        let shape = self.shape;
        let wavelets = || (0..levels).flat_map(|level| dependants(&shape, level, sample).zip(0..));
        // Only beside values near the largest float can a coefficient overflow.
        let overflows = |(wavelet, _)| !self.coefficient_with(wavelet, sample, value).is_finite();
        if result.is_ok() && self.is_huge() && wavelets().any(overflows) {
            result = Err(OctreeError::NotFinite);
        }
        for (wavelet, bit) in wavelets() {
            if result.is_ok() {
                let at = self.supercubes.get(wavelet.key()).coefficient_at(wavelet.slot());
                self.supercubes.set_number(at, self.coefficient_with(wavelet, sample, value));
            } else if added[wavelet.level as usize] >> bit & 1 == 1 {
                self.release(wavelet);
            }
        }
        result?;
        if let Owner::Root(corner) = owner {
            self.root_coefficients[corner] = value;
        }
        self.synthesize_around(owner);
        Ok(())
    }

    fn is_huge(&self) -> bool {
        let bounds = self.bounds(&self.root());
        check_value(bounds.low).and(check_value(bounds.high)).is_err()
    }

    /// The function of a tree that has no missing values. A coefficient that is at most `noise`
    /// times the values around it counts as a rounded zero.
    pub(crate) fn from_tree(
        tree: &impl Tree<D>,
        noise: f32,
        stencil: Stencil,
        store: S,
    ) -> Result<Self, OctreeError> {
        let (shape, root) = (tree.lattice(), tree.root());
        let mut octree = Self::new(shape, Wavelet::Interpolating, stencil, store);
        octree.placement = tree.placement();
        for (corner, &value) in tree.cell(&root).corners().iter().enumerate() {
            octree.insert(
                Owner::of(&shape, shape.root_level(), Corners::node([0; D], corner)),
                value,
            )?;
        }
        octree.insert_below(
            tree,
            &root,
            Octant { level: shape.root_level(), index: [0; D] },
            noise,
        )?;
        octree.synthesize();
        Ok(octree)
    }

    fn insert_below<T: Tree<D>>(
        &mut self,
        tree: &T,
        node: &T::Node,
        cell: Octant<D>,
        noise: f32,
    ) -> Result<(), OctreeError> {
        if tree.is_leaf(node) {
            return Ok(());
        }
        let (shape, mut values) = (self.shape, [0f32; 27]);
        let window =
            Window::<D, 3> { shape: &shape, level: cell.level - 1, first: cell.nodes().first };
        for corner in 0..Corners::<D>::COUNT {
            let Some((child, node)) = cell.child(&shape, corner).zip(tree.child(node, corner))
            else {
                continue;
            };
            let corners = tree.cell(&node).values;
            for_each_place::<D>(2, |place| {
                let node = array::from_fn(|axis| child.index[axis] + place[axis] as u32);
                values[window.index(node)] = corners.0[index_of(2, place)];
            });
            self.insert_below(tree, &node, child, noise)?;
        }
        let floor = noise * values.iter().fold(0f32, |largest, value| largest.max(value.abs()));
        window.unlift(&mut values);
        for (key, slots) in slots_in(&shape, window.level, cell.nodes()) {
            for wavelet in Vertex::each(key, slots & !self.supercubes.get(key).kept) {
                let coefficient = values[window.index(wavelet.at)];
                if coefficient.abs() > floor || coefficient.is_nan() {
                    self.insert(Owner::Vertex(wavelet), coefficient)?;
                }
            }
        }
        Ok(())
    }
}

/// The wavelets of a level that have a sample, which is a node there, on a face of their cubes.
fn dependants<const D: usize>(
    shape: &Shape<D>,
    level: u32,
    sample: [u32; D],
) -> impl Iterator<Item = Vertex<D>> + use<D> {
    let at = evened(shape, level, sample.map(|at| at.div_ceil(1 << level)));
    let around: Block<D> = Vertex { level, at }.around(at.map(|at| !at & 1));
    slots_in(shape, level, around).flat_map(|(key, slots)| Vertex::each(key, slots))
}
