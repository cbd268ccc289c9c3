//! The pointerless nodal octree of Weiss and Lindstrom: the vertices that a set of wavelets needs,
//! with the function's value at each.

mod cells;
mod edit;
mod offsets;
mod prune;
mod query;
mod record;
mod samples;
mod saturation;
mod stencil;
mod store;
mod supercubes;
mod synthesis;
mod vertex;
mod walk;
mod window;

use core::fmt;

pub use query::OctreeCursor;
pub use stencil::Stencil;
#[cfg(feature = "alloc")]
pub use store::GrowingStore;
pub use store::{FixedStore, SliceStore, Store};

use self::supercubes::Supercubes;
use self::vertex::Owner;
use crate::grid::{Placement, Shape};
use crate::wavelet::{Selection, Wavelet};
use crate::work::Workers;

/// Why a wavelet or a sample was not taken. The octree is as it was before that one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum OctreeError {
    /// The store has no room for the wavelet's stencil.
    Full,
    /// The position is outside the shape.
    Outside,
    /// The coefficient or value is infinite or NaN, or a value is so large that coefficients would be.
    NotFinite,
    /// The selection is of another shape or wavelet than the octree.
    Mismatch,
    /// Only interpolating wavelets can change one sample alone.
    NotInterpolating,
    /// The field has missing samples, which an octree cannot hold.
    Missing,
    /// The field has a periodic axis, whose two ends an edit would tear apart.
    Periodic,
}

impl fmt::Display for OctreeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Full => "the store of supercubes is full",
            Self::Outside => "the position lies outside the shape",
            Self::NotFinite => "a coefficient or value is not finite, or too large for f32",
            Self::Mismatch => "the selection is of another shape or wavelet than the octree",
            Self::NotInterpolating => "setting a sample takes an octree of interpolating wavelets",
            Self::Missing => "the field has missing samples, which an octree cannot hold",
            Self::Periodic => "the field has a periodic axis, which an octree cannot hold",
        })
    }
}

impl core::error::Error for OctreeError {}

/// The sum of any set of wavelets, on the sparsest mesh that a [`Stencil`] allows.
///
/// A wavelet is named by the sample at which [`Wavelet::forward`] leaves its coefficient. The
/// corners of the domain name the root's scaling functions.
///
/// It answers the queries of a [`Field`](crate::Field) with no heap, and it is a
/// [`Tree`](crate::Tree), so rays, isolines and surfaces take it as it is.
///
/// This is the structure of Weiss and Lindstrom's paper, with no pointers. It stores the function's
/// value at each vertex, in *supercubes*: the nodes that are new on one level, in a block of 4
/// along each axis. A hash table leads to each supercube, and a mask tells which of its vertices
/// exist. A query finds the leaf at its point, and interpolates that leaf's corners.
///
/// Edits are exact. They work the values out anew from the coefficients, and never add a difference
/// to a stored value. So after any series of edits, every value has the bits of a fresh build.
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
    pub(crate) supercubes: Supercubes<D, S>,
    pub(crate) placement: Placement,
    /// Whether wavelets came from a selection, so that scratch for a dense source is no burden.
    pub(crate) is_filled: bool,
    root_coefficients: [f32; 8],
    root_values: [f32; 8],
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// The function that is zero everywhere. Anything in the store is dropped.
    pub fn new(shape: Shape<D>, wavelet: Wavelet, stencil: Stencil, store: S) -> Self {
        const {
            if let Some(slots) = S::SLOTS {
                assert!(slots == 1 << (2 * D), "a supercube has 4, 16 or 64 slots in 1D, 2D or 3D");
            }
        };
        Self {
            shape,
            wavelet,
            stencil,
            supercubes: Supercubes::new(&shape, store),
            placement: Placement::IDENTITY,
            is_filled: false,
            root_coefficients: [0.0; 8],
            root_values: [0.0; 8],
        }
    }

    /// Places the grid in the world.
    #[must_use]
    pub fn with_placement(self, placement: Placement) -> Self {
        Self { placement, ..self }
    }

    /// The shape.
    pub fn shape(&self) -> Shape<D> {
        self.shape
    }

    /// Where the grid lies in the world.
    pub fn placement(&self) -> Placement {
        self.placement
    }

    /// Sets the coefficients of many wavelets, and then runs the inverse transform on the mesh.
    ///
    /// # Errors
    /// As [`Octree::add`]. The octree then holds the wavelets that came before the one that failed.
    pub fn extend(
        &mut self,
        wavelets: impl IntoIterator<Item = ([usize; D], f32)>,
    ) -> Result<(), OctreeError> {
        let inserted = self.insert_all(wavelets);
        self.synthesize();
        inserted
    }

    /// As [`Octree::extend`], with a selection's wavelets and the root's corners.
    ///
    /// With `saturate`, it also takes every other wavelet, down to the selection's depth, that the
    /// mesh then holds without another vertex.
    ///
    /// # Errors
    /// If the selection is of another shape or wavelet, or the store is full. It then holds those
    /// that fitted.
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
        let mut inserted = self.insert_all(corners.chain(selection.iter()));
        if saturate {
            inserted = inserted.and(self.insert_supported(selection.depth, coefficient, workers));
        }
        self.is_filled = true;
        self.synthesize();
        inserted
    }

    /// The coefficient of a wavelet, if the octree has it.
    pub fn coefficient(&self, sample: [usize; D]) -> Option<f32> {
        match self.owner(sample).ok()? {
            Owner::Root(corner) => Some(self.root_coefficients[corner]),
            Owner::Vertex(vertex) => {
                let (record, slot) = (self.supercubes.find(vertex.key())?, vertex.slot());
                (record.kept >> slot & 1 == 1)
                    .then(|| self.supercubes.number(record.coefficient_at(slot)))
            }
        }
    }

    /// The value at a sample, if the mesh has a vertex there.
    pub fn vertex(&self, sample: [usize; D]) -> Option<f32> {
        self.value(self.owner(sample).ok()?)
    }

    /// The number of wavelets, beside the root's corners.
    pub fn wavelets(&self) -> u64 {
        self.supercubes.iter().map(|(_, record)| u64::from(record.kept.count_ones())).sum()
    }

    /// The number of vertices.
    pub fn vertices(&self) -> u64 {
        let by_cube = self.supercubes.iter().map(|(_, record)| record.vertices().count_ones());
        self.shape.nodes(self.shape.root_level()).volume() + by_cube.map(u64::from).sum::<u64>()
    }

    /// The number of supercubes in the store.
    pub fn supercubes(&self) -> usize {
        self.supercubes.count()
    }

    /// The length of the shortest [`SliceStore`] that holds this octree, in words of 4 bytes.
    pub fn words(&self) -> usize {
        self.supercubes.words()
    }

    fn owner(&self, sample: [usize; D]) -> Result<Owner<D>, OctreeError> {
        if (0..D).any(|axis| sample[axis] > self.shape.last[axis] as usize) {
            return Err(OctreeError::Outside);
        }
        Ok(Owner::of(&self.shape, 0, sample.map(|at| at as u32)))
    }

    #[inline(always)]
    fn value(&self, owner: Owner<D>) -> Option<f32> {
        match owner {
            Owner::Root(corner) => Some(self.root_values[corner & 7]),
            Owner::Vertex(vertex) => {
                let (record, slot) = (self.supercubes.find(vertex.key())?, vertex.slot());
                record.has(slot).then_some(self.supercubes.number(record.value_at(slot)))
            }
        }
    }

    fn insert_all(
        &mut self,
        wavelets: impl IntoIterator<Item = ([usize; D], f32)>,
    ) -> Result<(), OctreeError> {
        wavelets
            .into_iter()
            .try_for_each(|(sample, coefficient)| self.insert(self.owner(sample)?, coefficient))
    }
}
