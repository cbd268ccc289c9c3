//! The triangles of one part, and the joining of parts at their seams.

use alloc::vec::Vec;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::grid::Placement;
use crate::surface::Sink;

/// Names a vertex alike in all parts: by the sample at which it lies, or at which its edge begins.
pub(super) type Key = u64;
/// Marks the key of a vertex that no more than two parts have.
pub(super) const PAIRED: Key = 1 << 63;

#[derive(Clone, Debug, Default)]
pub(super) struct Piece {
    pub vertices: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// The vertices that other parts may have too, in ascending order.
    pub seam: Vec<(u32, Key)>,
}

impl Piece {
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.triangles.clear();
        self.seam.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, position: [f64; 3]) -> u32 {
        self.vertices.push(position);
        self.vertices.len() as u32 - 1
    }

    /// Moves the piece from the grid into the world.
    pub fn place(&mut self, placement: &Placement) {
        if (placement.origin, placement.axes) != ([0.0; 3], Placement::IDENTITY.axes) {
            self.vertices.iter_mut().for_each(|vertex| *vertex = placement.to_world(*vertex));
        }
        if placement.is_mirrored() {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
    }
}

#[derive(Default)]
pub(super) struct Welder {
    seams: HashMap<Key, u32>,
    /// What the sink calls each vertex of the current piece.
    numbers: Vec<u32>,
}

impl Welder {
    pub fn add(&mut self, piece: &Piece, sink: &mut impl Sink) {
        self.numbers.clear();
        for &(vertex, key) in &piece.seam {
            let own = &piece.vertices[self.numbers.len()..vertex as usize];
            self.numbers.extend(own.iter().map(|&position| sink.vertex(position)));
            self.numbers.push(match self.seams.entry(key) {
                // Forgetting what no other part will ask for keeps the map in the cache.
                Entry::Occupied(known) if key & PAIRED != 0 => known.remove(),
                entry => *entry.or_insert_with(|| sink.vertex(piece.vertices[vertex as usize])),
            });
        }
        let own = &piece.vertices[self.numbers.len()..];
        self.numbers.extend(own.iter().map(|&position| sink.vertex(position)));
        let number = |vertex: u32| self.numbers[vertex as usize];
        sink.triangles(piece.triangles.iter().map(|&[a, b, c]| [number(a), number(b), number(c)]));
    }
}
