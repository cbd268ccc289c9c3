//! The triangles of a small block of unit cells, from its decoded samples. Unit cells have no
//! finer neighbours, so the block needs to know nothing of its surroundings.

use core::{array, mem};

use super::cases::MIDDLE;
use super::leaves::{DenseBlock, Mesher};
use super::pruned::{Entry, Id, Kind, PART_LEVEL, Part};
use crate::field::block_scratch_len;
use crate::grid::{Block, Corners, set_bits};
use crate::surface::crossing;
use crate::tree::{Cell, Tree};
use crate::work::vectorized;

/// The most samples along a block's edge. A row's fit the bits of a word.
const EDGE: usize = (1 << PART_LEVEL) + 1;
const SAMPLES: usize = EDGE * EDGE * EDGE;
/// So many small blocks take less time than their parent.
const FEW_CHILDREN: usize = 4;

impl<T: Tree<3>> Mesher<'_, T> {
    /// Whether a large dense cell is better decoded child by child.
    pub fn is_mostly_skipped(&mut self, id: Id) -> bool {
        let cells = &mut self.cells;
        cells.entry(id).level == PART_LEVEL && {
            let mut is_needed = |corner| {
                cells
                    .child(id, corner)
                    .is_some_and(|child| cells.entry(child).kind != Kind::Skipped)
            };
            (0..8).filter(|&corner| is_needed(corner)).nth(FEW_CHILDREN).is_none()
        }
    }

    /// Makes the triangles of a dense cell, unless it has missing samples.
    pub fn dense(&mut self, id: Id) -> bool {
        let Entry { node, level, min, .. } = *self.cells.entry(id);
        let part = self.cells.part(level, min);
        let nodes = Block::between(part.min, part.max);
        let mut buffers = mem::take(&mut self.buffers);
        if buffers.samples.is_empty() {
            let largest = Block { first: [0; 3], size: [EDGE as u32; 3] };
            buffers.samples.resize(SAMPLES + EDGE, 0.0);
            buffers.scratch.resize(block_scratch_len(&largest), 0.0);
            buffers.rows.resize(EDGE * EDGE, 0);
            buffers.vertices.resize(3 * SAMPLES, 0);
        }
        let (tree, samples) = (self.cells.tree, &mut buffers.samples[..nodes.len()]);
        tree.samples(&node, samples, &mut buffers.scratch);
        let is_whole = !(tree.has_missing() && samples.iter().any(|sample| sample.is_nan()));
        if is_whole {
            vectorized(
                #[inline(always)]
                || {
                    if self.mark_solid(&nodes, &mut buffers) {
                        self.dense_vertices(&part, &nodes, &mut buffers);
                        self.dense_triangles(&nodes, &buffers);
                    }
                },
            );
        }
        self.buffers = buffers;
        is_whole
    }

    /// Fills in the rows, and tells whether the surface crosses the block.
    #[inline(always)]
    fn mark_solid(&self, nodes: &Block<3>, buffers: &mut DenseBlock) -> bool {
        let [width, height, depth] = nodes.size.map(|size| size as usize);
        let (sign, threshold) = (self.cells.surface.sign(), self.cells.threshold());
        if sign < 0.0 {
            buffers.samples[..nodes.len()].iter_mut().for_each(|sample| *sample = -*sample);
        }
        let full = (1 << width) - 1;
        let (mut any, mut all) = (0, full);
        for (row, solid) in buffers.rows[..height * depth].iter_mut().enumerate() {
            // A fixed length makes vector code; what lies past the row is masked off.
            let samples = &buffers.samples[row * width..][..EDGE];
            let bit = |x: usize| if samples[x] > threshold { 1 << x } else { 0 };
            *solid = ((0..EDGE - 1).fold(0, |solid, x| solid | bit(x)) | bit(EDGE - 1)) & full;
            (any, all) = (any | *solid, all & *solid);
        }
        any != 0 && all != full
    }

    #[inline(always)]
    fn dense_vertices(&mut self, part: &Part, nodes: &Block<3>, buffers: &mut DenseBlock) {
        let [width, height, depth] = nodes.size.map(|size| size as usize);
        let (threshold, margin) = (self.cells.threshold(), self.margin);
        // Other cells of the part, and its caps, must find the vertices on the block's faces.
        let is_alone = *part == self.part && !self.cells.is_capped(part);
        let DenseBlock { samples, rows, vertices, .. } = buffers;
        for z in 0..depth {
            for y in 0..height {
                let row = z * height + y;
                let solid = rows[row];
                // A row has a bit for each sample that is solid, and an edge is crossed where its
                // two ends differ. Along x, the row 0b0110 gives 0b101: its first and its third
                // edge.
                let crossed = [
                    (solid ^ solid >> 1) & ((1 << (width - 1)) - 1),
                    if y + 1 < height { solid ^ rows[row + 1] } else { 0 },
                    if z + 1 < depth { solid ^ rows[row + height] } else { 0 },
                ];
                if crossed[0] | crossed[1] | crossed[2] == 0 {
                    continue;
                }
                let on_face = [y == 0 || y + 1 == height, z == 0 || z + 1 == depth];
                let ends = 1 | 1 << (width - 1);
                let outer = [
                    if on_face[0] || on_face[1] { !0 } else { 0 },
                    if on_face[1] { !0 } else { ends },
                    if on_face[0] { !0 } else { ends },
                ];
                for (axis, stride) in [1, width, width * height].into_iter().enumerate() {
                    for x in set_bits(crossed[axis]) {
                        let at = row * width + x;
                        let along = crossing(samples[at], samples[at + stride], threshold);
                        let start = array::from_fn(|a| part.min[a] + [x, y, z][a] as u32);
                        let along = along.max(margin).min(1.0 - margin);
                        let position = array::from_fn(|a| {
                            f64::from(start[a]) + if a == axis { along } else { 0.0 }
                        });
                        vertices[3 * at + axis] = match (outer[axis] >> x & 1 == 1u32, is_alone) {
                            (false, _) => self.piece.push(position),
                            (true, true) => self.add(position, start, axis),
                            (true, false) => self.shared(position, start, axis),
                        };
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn dense_triangles(&mut self, nodes: &Block<3>, buffers: &DenseBlock) {
        let [width, height, depth] = nodes.size.map(|size| size as usize);
        let threshold = self.cells.threshold();
        let DenseBlock { samples, rows, vertices, .. } = buffers;
        let corners: [usize; 8] =
            array::from_fn(|c| (c & 1) + (c >> 1 & 1) * width + (c >> 2) * width * height);
        let edges: [usize; 32] = array::from_fn(|edge| 3 * corners[edge & 7] + (edge >> 3) % 3);
        for z in 0..depth - 1 {
            for y in 0..height - 1 {
                let row = z * height + y;
                let [a, b, c, d] = [0, 1, height, height + 1].map(|step| rows[row + step]);
                let (any, all) = (a | b | c | d, a & b & c & d);
                // A cell has the bits x and x + 1 of four rows. The surface passes through it if
                // any of those eight is set, but not all.
                for x in set_bits((any | any >> 1) & !(all & all >> 1) & ((1 << (width - 1)) - 1)) {
                    let at = row * width + x;
                    let solid =
                        a >> x & 3 | (b >> x & 3) << 2 | (c >> x & 3) << 4 | (d >> x & 3) << 6;
                    let values = || corners.map(|corner| samples[at + corner]);
                    let case = self.cases.get(solid as u8, values, threshold);
                    let vertex = |edge: u8| vertices[3 * at + edges[usize::from(edge & 31)]];
                    if case.around_middle == 0 {
                        for &[a, b, c] in case.triangles() {
                            self.piece.triangles.push([vertex(a), vertex(b), vertex(c)]);
                        }
                        continue;
                    }
                    let (case, index) =
                        (*case, array::from_fn(|a| nodes.first[a] + [x, y, z][a] as u32));
                    let cell = Cell::new(&self.cells.grid, 0, index, Corners(values()));
                    let middle = self
                        .middle(&cell, set_bits(case.around_middle).map(|edge| vertex(edge as u8)));
                    let vertex = |edge| if edge == MIDDLE { middle } else { vertex(edge) };
                    self.piece
                        .triangles
                        .extend(case.triangles().iter().map(|edges| edges.map(vertex)));
                }
            }
        }
    }
}
