//! The pointerless nodal octree of Weiss and Lindstrom: the vertices that a set of wavelets needs,
//! with the function's value at each.

mod edit;
mod neighbourhood;
mod stencil;
mod store;
mod synthesis;
mod vertex;

use core::fmt;

pub(crate) use neighbourhood::Neighbourhood;
pub use stencil::Stencil;
#[cfg(feature = "alloc")]
pub use store::GrowingStore;
pub(crate) use store::Key;
pub use store::{FixedStore, Store};
pub(crate) use vertex::{Owner, Vertex, key_of};

use self::vertex::new_slots;
use crate::grid::Shape;
use crate::wavelet::{Selection, Wavelet, depth_of};
use crate::work::{Serial, Workers, for_each_piece};

/// Why a wavelet was not added. The octree is as it was before that wavelet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum OctreeError {
    /// The store has no room for the wavelet's stencil.
    Full,
    /// The position is outside the shape.
    Outside,
    /// The coefficient is infinite or NaN.
    NotFinite,
    /// The selection is of another shape or wavelet than the octree.
    Mismatch,
}

impl fmt::Display for OctreeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Full => "the store of supercubes is full",
            Self::Outside => "the wavelet lies outside the shape",
            Self::NotFinite => "the coefficient is not finite",
            Self::Mismatch => "the selection is of another shape or wavelet than the octree",
        })
    }
}

impl core::error::Error for OctreeError {}

/// The sum of any set of wavelets, on the sparsest mesh that a [`Stencil`] allows.
///
/// A wavelet is named by the sample at which [`Wavelet::forward`] leaves its coefficient. The
/// corners of the domain name the root's scaling functions.
///
/// ```
/// use supercube_core::{FixedStore, Octree, Shape, Stencil, Wavelet};
///
/// let store = FixedStore::<16, 32>::new();
/// let mut octree = Octree::new(Shape::new([17, 17])?, Wavelet::Interpolating, Stencil::Radial, store);
/// octree.add([6, 6], 2.0)?;
/// assert_eq!(octree.eval([6.0, 7.0]), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Octree<const D: usize, S> {
    pub(crate) shape: Shape<D>,
    wavelet: Wavelet,
    pub(crate) stencil: Stencil,
    pub(crate) store: S,
    root_coefficients: [f32; 8],
    root_values: [f32; 8],
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// The function that is zero everywhere. Anything in the store is dropped.
    pub fn new(shape: Shape<D>, wavelet: Wavelet, stencil: Stencil, mut store: S) -> Self {
        const { assert!(S::SLOTS == 1 << (2 * D), "a supercube has 4, 16 or 64 slots in 1D, 2D or 3D") };
        store.truncate(0);
        Self { shape, wavelet, stencil, store, root_coefficients: [0.0; 8], root_values: [0.0; 8] }
    }

    /// Sets the coefficients of many wavelets, and then runs the inverse transform on the mesh.
    ///
    /// After an error the octree holds the wavelets that came before it.
    pub fn extend(
        &mut self,
        wavelets: impl IntoIterator<Item = ([usize; D], f32)>,
    ) -> Result<(), OctreeError> {
        let inserted = self.insert_all(wavelets);
        self.synthesize(&Serial);
        inserted
    }

    /// As [`Octree::extend`], with a selection's wavelets and the root's corners.
    ///
    /// With `saturate`, it also takes every other wavelet, down to the selection's depth, that the
    /// mesh then holds without another vertex.
    pub fn fill(
        &mut self,
        selection: &Selection<D>,
        saturate: bool,
        workers: &dyn Workers,
    ) -> Result<(), OctreeError> {
        if (selection.shape, selection.wavelet) != (self.shape, self.wavelet) {
            return Err(OctreeError::Mismatch);
        }
        let shape = self.shape;
        let coefficient = |sample| selection.coefficients[shape.index(sample) as usize];
        let corners = shape
            .nodes(shape.root_level())
            .iter()
            .map(|node| shape.position(shape.root_level(), node));
        let corners = corners.map(|sample| (sample.map(|at| at as usize), coefficient(sample)));
        let inserted = self.insert_all(corners.chain(selection.iter()));
        if saturate {
            self.insert_supported(selection.depth, coefficient, workers);
        }
        self.synthesize(workers);
        inserted
    }

    /// Adds every wavelet that needs no new vertex and whose coefficient is not zero: the paper's
    /// Type II.
    pub fn saturate(&mut self, coefficient: impl Fn([usize; D]) -> f32) {
        self.insert_supported(
            u32::MAX,
            |sample| coefficient(sample.map(|at| at as usize)),
            &Serial,
        );
        self.synthesize(&Serial);
    }

    /// The coefficient of a wavelet, if the octree has it.
    pub fn coefficient(&self, sample: [usize; D]) -> Option<f32> {
        match self.owner(sample).ok()? {
            Owner::Root(corner) => Some(self.root_coefficients[corner]),
            Owner::Vertex(vertex) => {
                let cube = self.store.find(vertex.key())?;
                let is_kept = self.store.marks()[cube].kept >> vertex.slot() & 1 == 1;
                is_kept.then(|| self.store.slots()[cube * S::SLOTS + vertex.slot()].coefficient)
            }
        }
    }

    /// The value at a sample, if the mesh has a vertex there.
    pub fn vertex(&self, sample: [usize; D]) -> Option<f32> {
        self.value(self.owner(sample).ok()?)
    }

    /// The number of wavelets, beside the root's corners.
    pub fn wavelets(&self) -> u64 {
        self.store.marks().iter().map(|marks| u64::from(marks.kept.count_ones())).sum()
    }

    /// The number of vertices.
    pub fn vertices(&self) -> u64 {
        let by_cube = self.store.marks().iter().map(|marks| marks.present & new_slots::<D>());
        let corners = self.shape.nodes(self.shape.root_level()).volume();
        corners + by_cube.map(|present| u64::from(present.count_ones())).sum::<u64>()
    }

    /// The number of supercubes in the store.
    pub fn supercubes(&self) -> usize {
        self.store.marks().len()
    }

    fn owner(&self, sample: [usize; D]) -> Result<Owner<D>, OctreeError> {
        if (0..D).any(|axis| sample[axis] > self.shape.last[axis] as usize) {
            return Err(OctreeError::Outside);
        }
        Ok(Owner::of(&self.shape, 0, sample.map(|at| at as u32)))
    }

    /// Where the store keeps a vertex, if the mesh has it.
    fn slot(&self, vertex: Vertex<D>) -> Option<usize> {
        let cube = self.store.find(vertex.key())?;
        (self.store.marks()[cube].present >> vertex.slot() & 1 == 1)
            .then(|| cube * S::SLOTS + vertex.slot())
    }

    pub(crate) fn value(&self, owner: Owner<D>) -> Option<f32> {
        match owner {
            Owner::Root(corner) => Some(self.root_values[corner]),
            Owner::Vertex(vertex) => self.slot(vertex).map(|slot| self.store.slots()[slot].value),
        }
    }

    fn value_mut(&mut self, owner: Owner<D>) -> Option<&mut f32> {
        match owner {
            Owner::Root(corner) => Some(&mut self.root_values[corner]),
            Owner::Vertex(vertex) => {
                self.slot(vertex).map(|slot| &mut self.store.slots_mut()[slot].value)
            }
        }
    }

    fn insert_all(
        &mut self,
        wavelets: impl IntoIterator<Item = ([usize; D], f32)>,
    ) -> Result<(), OctreeError> {
        wavelets.into_iter().try_for_each(|(sample, coefficient)| {
            self.insert(self.owner(sample)?, coefficient, false).map(|_| ())
        })
    }

    /// Sets a coefficient and returns the one before. With `interpolate`, new vertices take the
    /// function's present values; else those wait for the inverse transform.
    fn insert(
        &mut self,
        owner: Owner<D>,
        coefficient: f32,
        interpolate: bool,
    ) -> Result<f32, OctreeError> {
        if !coefficient.is_finite() {
            return Err(OctreeError::NotFinite);
        }
        match owner {
            Owner::Root(corner) => {
                Ok(core::mem::replace(&mut self.root_coefficients[corner], coefficient))
            }
            Owner::Vertex(vertex) => {
                self.insert_stencil(vertex, interpolate)?;
                let cube = self.store.find(vertex.key()).ok_or(OctreeError::Full)?;
                Ok(self.keep(cube, vertex.slot(), coefficient))
            }
        }
    }

    fn keep(&mut self, cube: usize, slot: usize, coefficient: f32) -> f32 {
        self.store.marks_mut()[cube].kept |= 1 << slot;
        core::mem::replace(
            &mut self.store.slots_mut()[cube * S::SLOTS + slot].coefficient,
            coefficient,
        )
    }

    fn insert_supported(
        &mut self,
        depth: u32,
        coefficient: impl Fn([u32; D]) -> f32,
        workers: &dyn Workers,
    ) {
        /// The supercubes that are searched side by side, before any of their wavelets is taken.
        const SEARCHED: usize = if cfg!(small_stack) { 4 } else { 1024 };
        let supercubes = self.supercubes();
        for first in (0..supercubes).step_by(SEARCHED) {
            let found = &mut [0u64; SEARCHED][..SEARCHED.min(supercubes - first)];
            for_each_piece(workers, found, 64, &|start, found| {
                for (found, marks) in found.iter_mut().zip(&self.store.marks()[first + start..]) {
                    let others =
                        Vertex::each(marks.key, marks.present & new_slots::<D>() & !marks.kept);
                    let wanted = others.filter(|vertex| {
                        depth_of(&self.shape, vertex.level, vertex.odd_axes()) <= depth
                    });
                    *found = wanted
                        .filter(|&vertex| self.holds_stencil(vertex))
                        .map(|vertex| 1 << vertex.slot())
                        .sum();
                }
            });
            for (&found, cube) in found.iter().zip(first..) {
                for vertex in Vertex::each(self.store.marks()[cube].key, found) {
                    let coefficient = coefficient(vertex.sample(&self.shape));
                    // The stencil is there, but the cells of its context may not be marked as refined.
                    if coefficient != 0.0
                        && coefficient.is_finite()
                        && self.insert_context(vertex).is_ok()
                    {
                        self.keep(cube, vertex.slot(), coefficient);
                    }
                }
            }
        }
    }
}
