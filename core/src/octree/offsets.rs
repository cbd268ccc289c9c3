//! What a file needs to know of an octree: its vertices, as offsets from their predictions.

use core::array;

use super::vertex::{Key, Octant, Vertex};
use super::window::Window;
use super::{Octree, Stencil, Store};
use crate::grid::{Block, set_bits};
use crate::work::vectorized;

impl<const D: usize, S: Store> Octree<D, S> {
    /// The values of all vertices.
    pub(crate) fn values(&self) -> impl Iterator<Item = f32> {
        let level = self.shape.root_level();
        let corners = self.shape.nodes(level).iter().map(move |node| self.node(level, node));
        corners.chain(self.supercubes.iter().flat_map(move |(_, record)| {
            set_bits(record.vertices())
                .map(move |slot| self.supercubes.number(record.value_at(slot)))
        }))
    }

    /// The nodes of a block as the octree numbers them: it may number the last one higher.
    fn reach(&self, level: u32, nodes: &Block<D>) -> Block<D> {
        let (end, last) = (nodes.last(), self.shape.last_node(level));
        Block::between(nodes.first, array::from_fn(|a| end[a] + u32::from(end[a] == last[a])))
    }

    /// Whether a level may have vertices in a block, which the cubes of `2^shift` nodes tile.
    pub(crate) fn may_have_vertices(&self, level: u32, nodes: &Block<D>, shift: u32) -> bool {
        // A vertex lies in or on a cell whose parent is refined, and so are the ancestors.
        let touching = Block::between(nodes.first.map(|at| at.saturating_sub(1)), nodes.last());
        let level = level + shift;
        touching.cubes(shift).iter().any(|index| self.is_refined(Octant { level, index }))
    }

    /// Fills an array over a block of a level's nodes with what the vertices there differ from
    /// their predictions: the radial ones on the radial stencil, and else the multilinear ones.
    pub(crate) fn offsets(&self, level: u32, nodes: &Block<D>, offsets: &mut [f32]) {
        offsets.fill(0.0);
        let last = self.shape.last_node(level);
        for at in self.reach(level, nodes).cubes(2).iter() {
            let key = Key { level, at };
            let Some(record) = self.supercubes.find(key) else { continue };
            let window = Window { shape: &self.shape, level, first: at.map(|at| 4 * at) };
            let own = self.offsets_in(&window);
            for vertex in Vertex::each(key, record.vertices()) {
                let node = array::from_fn(|axis| vertex.at[axis].min(last[axis]));
                if nodes.contains(node) {
                    offsets[nodes.index(node) as usize] = own[window.index(vertex.at)];
                }
            }
        }
    }

    fn offsets_in(&self, window: &Window<D, 5>) -> [f32; 125] {
        vectorized(
            #[inline(always)]
            || {
                let mut values = [0.0; 125];
                self.read_old(window, &mut values);
                if self.stencil == Stencil::Radial {
                    self.for_each_vertex(window, |at, value| values[at] = value);
                    window.unlift(&mut values);
                } else {
                    window.lift(&mut values);
                    self.for_each_vertex(window, |at, value| values[at] = value - values[at]);
                }
                values
            },
        )
    }
}
