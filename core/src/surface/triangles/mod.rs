//! Isosurfaces as triangles, with no crack where levels meet.
//!
//! Each leaf finds the outline of the surface on its faces and fills it. Where a neighbour is
//! finer, the leaf takes the neighbour's squares for its own, and a vertex belongs to the shortest
//! edge that holds it. Both sides of every face thus draw the same segments between the same
//! vertices, whatever the difference in level.

mod caps;
mod cases;
mod dense;
mod leaves;
mod outline;
mod piece;
mod pruned;

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use self::leaves::Mesher;
pub(super) use self::leaves::margin;
use self::piece::{Piece, Welder};
use self::pruned::{Part, Pruned};
use super::Sink;
use crate::tree::Tree;
use crate::work::{Workers, for_each_piece};

/// The surface is made in parts: the cells of this level, and larger leaves.
const PART_LEVEL: u32 = 4;
/// The parts that a thread makes in one go. They are neighbours, and share what they learn.
const RUN: usize = 32;

/// Which side of a value is the solid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Inside {
    /// Where the field is strictly above the value, as for a density.
    #[default]
    Above,
    /// Where it is strictly below, as for a signed distance.
    Below,
}

/// The surface of the solid that a value marks out in a volume.
///
/// Away from the domain's boundary and from missing samples, every directed edge occurs once and
/// so does its reverse. Triangles face out of the solid, in world coordinates.
///
/// ```
/// use supercube_core::Serial;
/// use supercube_core::surface::{Isosurface, Mesh};
///
/// # use supercube_core::{Buffers, BuildOptions, Encoder, Field, Goal, Shape, Source};
/// # let samples = Vec::from_iter((0..729).map(|at| (at % 9) as f32));
/// # let source = Source::new(Shape::new([9, 9, 9])?, &samples);
/// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &supercube_core::Serial)?;
/// # let (output, scratch) = (&mut vec![0; encoder.output_len()], &mut vec![0.0; encoder.scratch_len()]);
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # let field = Field::from_bytes(&output[..len])?;
/// // The field is x, on 9 × 9 × 9 samples.
/// let (mut surface, mut mesh) = (Isosurface::new(2.5), Mesh::default());
/// surface.close = true;
/// surface.extract(&field, &Serial, &mut mesh);
/// assert!(mesh.is_closed() && (mesh.volume() - 5.5 * 8.0 * 8.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Isosurface {
    /// The field's value on the surface.
    pub value: f32,
    /// The side that is solid.
    pub inside: Inside,
    /// Caps the solid where it meets the domain's boundary.
    pub close: bool,
}

impl Isosurface {
    /// The open surface of the solid above a value.
    pub fn new(value: f32) -> Self {
        Self { value, inside: Inside::Above, close: false }
    }

    /// Hands the surface to a sink, in an order that does not depend on the workers.
    pub fn extract(&self, tree: &impl Tree<3>, workers: &dyn Workers, sink: &mut impl Sink) {
        let mut welder = Welder::default();
        self.make(tree, workers, &|_| true, &mut |_, piece| welder.add(piece, sink));
    }

    /// A value times this is higher in the solid.
    fn sign(&self) -> f32 {
        if self.inside == Inside::Above { 1.0 } else { -1.0 }
    }

    /// Makes the pieces of the wanted parts, and hands them over in order.
    fn make<T: Tree<3>>(
        &self,
        tree: &T,
        workers: &dyn Workers,
        is_wanted: &dyn Fn(&Part) -> bool,
        take: &mut dyn FnMut(Part, &mut Piece),
    ) {
        if tree.lattice().last.contains(&0) {
            return;
        }
        let mut top = Pruned::new(tree, *self);
        let parts = top.parts(is_wanted);
        // More lanes than threads even out runs of unequal cost.
        let lanes = (4 * workers.count().max(1) - 3).min(parts.len().div_ceil(RUN)).max(1);
        let mut lanes: Vec<_> = (0..lanes).map(|_| (Mesher::new(&top), Vec::new())).collect();
        for round in parts.chunks(RUN * lanes.len()) {
            for_each_piece(workers, &mut lanes, 1, &|lane, own| {
                let (mesher, pieces) = &mut own[0];
                let run = round.chunks(RUN).nth(lane).unwrap_or_default();
                pieces.resize_with(run.len(), Piece::default);
                mesher.forget();
                run.iter().zip(pieces).for_each(|(part, piece)| mesher.make(part, piece));
            });
            let pieces = lanes.iter_mut().flat_map(|(_, pieces)| pieces);
            round.iter().zip(pieces).for_each(|(part, piece)| take(*part, piece));
        }
    }
}

/// An isosurface kept in parts of 16³ cells, of which only those near a change are made again.
#[derive(Clone, Debug)]
pub struct Patchwork {
    surface: Isosurface,
    pieces: BTreeMap<Part, Piece>,
}

impl Patchwork {
    /// Makes the whole surface.
    pub fn new(tree: &impl Tree<3>, surface: Isosurface, workers: &dyn Workers) -> Self {
        let mut patchwork = Self { surface, pieces: BTreeMap::new() };
        patchwork.update(tree, workers, |_, _| true);
        patchwork
    }

    /// Follows a change of the tree, and returns the number of parts made again.
    ///
    /// `has_changed(min, max)` is asked about boxes of samples, both ends included. It must be
    /// true of every box that so much as touches a leaf or a dense cell which differs between the
    /// old tree and the new.
    pub fn update(
        &mut self,
        tree: &impl Tree<3>,
        workers: &dyn Workers,
        has_changed: impl Fn([u32; 3], [u32; 3]) -> bool,
    ) -> usize {
        let is_stale = |part: &Part| has_changed(part.min, part.max);
        self.pieces.retain(|part, _| !is_stale(part));
        let mut made = 0;
        self.surface.make(tree, workers, &is_stale, &mut |part, piece| {
            made += 1;
            if !piece.triangles.is_empty() {
                self.pieces.insert(part, piece.clone());
            }
        });
        made
    }

    /// The number of triangles.
    pub fn triangles(&self) -> usize {
        self.pieces.values().map(|piece| piece.triangles.len()).sum()
    }

    /// Hands the parts to a sink as one surface, joined at their seams.
    pub fn emit(&self, sink: &mut impl Sink) {
        let mut welder = Welder::default();
        self.pieces.values().for_each(|piece| welder.add(piece, sink));
    }
}
