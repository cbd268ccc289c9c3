//! Isosurfaces as triangles, with no crack where levels meet.
//!
//! Each leaf finds the outline of the surface on its faces and fills it. Where a neighbour is
//! finer, the leaf takes the neighbour's squares for its own, and a vertex belongs to the shortest
//! edge that holds it. Both sides of every face thus draw the same segments between the same
//! vertices, whatever the difference in level.

mod caps;
mod cases;
mod dense;
mod isosurface;
mod leaves;
mod outline;
mod piece;
mod pruned;

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

pub use self::isosurface::{Inside, Isosurface};
use self::leaves::Mesher;
pub(super) use self::leaves::margin;
use self::piece::{Piece, Welder};
use self::pruned::{Part, Pruned};
use super::Sink;
use crate::tree::Tree;
use crate::work::{Workers, for_each_piece};

/// The parts that a thread makes in one go. They are neighbours, and share what they learn.
const RUN: usize = 32;
/// A cell that waits to be searched takes about as much memory as this many triangles.
const TRIANGLES_A_CELL: usize = 8;

impl Isosurface {
    /// Hands the surface to a sink, in an order that does not depend on the workers.
    pub fn extract(&self, tree: &impl Tree<3>, workers: &dyn Workers, sink: &mut impl Sink) {
        self.extract_up_to(usize::MAX, tree, workers, sink);
    }

    /// As [`Isosurface::extract`], but it gives up soon after `most` triangles, or when the cells
    /// to search would take as much memory. It says whether it finished.
    #[doc(hidden)]
    pub fn extract_up_to(
        &self,
        most: usize,
        tree: &impl Tree<3>,
        workers: &dyn Workers,
        sink: &mut impl Sink,
    ) -> bool {
        let mut welder = Welder::default();
        self.make(most, tree, workers, &|_| true, &mut |_, piece| welder.add(piece, sink))
    }

    /// Makes the pieces of the wanted parts, and hands them over in order. It says whether that
    /// was done within `most` triangles.
    fn make<T: Tree<3>>(
        &self,
        most: usize,
        tree: &T,
        workers: &dyn Workers,
        is_wanted: &dyn Fn(&Part) -> bool,
        take: &mut dyn FnMut(Part, &mut Piece),
    ) -> bool {
        if tree.lattice().last.contains(&0) {
            return true;
        }
        let mut top = Pruned::new(tree, *self);
        let Some(parts) = top.parts(is_wanted, most / TRIANGLES_A_CELL) else { return false };
        let mut triangles = 0;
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
            for (part, piece) in round.iter().zip(pieces) {
                triangles += piece.triangles.len();
                if triangles > most {
                    return false;
                }
                take(*part, piece);
            }
        }
        true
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
        self.surface.make(usize::MAX, tree, workers, &is_stale, &mut |part, piece| {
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
