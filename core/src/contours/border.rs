//! Describes the base mesh's connectivity in a few small numbers, and rebuilds it from them.
//!
//! Polygons are cut off the *border*, a loop of vertices that starts as the domain's boundary, as
//! in Rossignac's Edgebreaker. Whatever the numbers are, polygons that use up the border form a
//! disc.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::{vec, vec::Vec};

use super::base::Tiling;

/// The connectivity of a base mesh.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Script {
    /// The edges on each side of the domain, anticlockwise from the origin.
    pub sides: [u32; 4],
    /// The sides of each polygon.
    pub sizes: Vec<u8>,
    /// Each polygon's vertices after the two of the gate: 0 for a new vertex, `k` for the `k`-th
    /// one on the border after the gate, `-k` for the `k`-th one before it.
    pub apexes: Vec<i64>,
}

/// The outlines of what no polygon covers yet.
struct Border {
    /// Anticlockwise. The next polygon sits on the *gate*, from the last vertex to the first.
    current: VecDeque<u32>,
    waiting: Vec<VecDeque<u32>>,
}

impl Border {
    /// Moves on to a waiting loop if the current one is used up.
    fn gate(&mut self) -> Option<[u32; 2]> {
        if self.current.len() < 3 {
            self.current = self.waiting.pop()?;
        }
        Some([*self.current.back()?, *self.current.front()?])
    }

    /// Cuts off the triangle from the gate to an apex, and returns the apex.
    fn cut(&mut self, apex: i64, new_vertex: u32) -> Option<u32> {
        let length = self.current.len();
        let steps = usize::try_from(apex.unsigned_abs()).ok()?;
        if length < 3 || steps > length - 2 {
            return None;
        }
        if apex == 0 {
            self.current.push_front(new_vertex);
            return Some(new_vertex);
        }
        let index = if apex > 0 { steps } else { length - 1 - steps };
        let vertex = self.current[index];
        // Only the shorter part is copied.
        let mut passed = if 2 * index < length {
            self.current.drain(..index).collect()
        } else {
            let rest = self.current.split_off(index);
            core::mem::replace(&mut self.current, rest)
        };
        passed.push_back(vertex);
        if passed.len() >= 3 {
            self.waiting.push(passed);
        }
        Some(vertex)
    }

    /// The number that names `vertex`, which is on the current loop.
    fn find(&self, vertex: u32) -> Option<i64> {
        let last = self.current.len() - 1;
        (1..last).find_map(|steps| match vertex {
            _ if self.current[steps] == vertex => Some(steps as i64),
            _ if self.current[last - steps] == vertex => Some(-(steps as i64)),
            _ => None,
        })
    }
}

/// A script, and the tiling's vertices and polygons in the order in which it numbers them.
pub(super) struct Description {
    pub script: Script,
    pub vertices: Vec<u32>,
    pub polygons: Vec<usize>,
}

impl Description {
    /// `None` if the polygons do not form a disc.
    pub fn of(tiling: &Tiling) -> Option<Self> {
        let mut on_the_left = BTreeMap::new();
        for (number, polygon) in tiling.polygons.iter().enumerate() {
            let ring = &polygon.vertices;
            for side in 0..ring.len() {
                on_the_left.insert([ring[side], ring[(side + 1) % ring.len()]], (number, side));
            }
        }
        let mut vertices = tiling.sides.concat();
        let mut seen = vec![false; tiling.sites.len()];
        vertices.iter().for_each(|&vertex| seen[vertex as usize] = true);

        let sides = tiling.sides.each_ref().map(|side| side.len() as u32);
        let mut script = Script { sides, sizes: Vec::new(), apexes: Vec::new() };
        let mut polygons = Vec::new();
        let mut border = Border { current: vertices.iter().copied().collect(), waiting: vec![] };
        while let Some(gate) = border.gate() {
            let (number, side) = on_the_left.remove(&gate)?;
            let ring = &tiling.polygons[number].vertices;
            polygons.push(number);
            script.sizes.push(ring.len() as u8);
            for &vertex in ring.iter().cycle().skip(side + 2).take(ring.len() - 2) {
                let apex = if core::mem::replace(&mut seen[vertex as usize], true) {
                    border.find(vertex)?
                } else {
                    vertices.push(vertex);
                    0
                };
                border.cut(apex, vertex)?;
                script.apexes.push(apex);
            }
        }
        (polygons.len() == tiling.polygons.len()).then_some(Self { script, vertices, polygons })
    }
}

impl Script {
    /// The vertices on the domain's boundary, which have the first numbers.
    pub fn boundary(&self) -> u32 {
        self.sides.iter().sum()
    }

    /// The vertices of all polygons in a row, or `None` if they do not use up the border exactly.
    pub fn replay(&self) -> Option<Vec<u32>> {
        let mut vertices = self.boundary();
        let mut border = Border { current: (0..vertices).collect(), waiting: Vec::new() };
        let mut apexes = self.apexes.iter();
        let mut rings = Vec::new();
        for &size in &self.sizes {
            rings.extend(border.gate()?);
            for _ in 2..size {
                let apex = *apexes.next()?;
                rings.push(border.cut(apex, vertices)?);
                vertices += u32::from(apex == 0);
            }
        }
        border.gate().is_none().then_some(rings)
    }
}
