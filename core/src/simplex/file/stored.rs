//! A file's sections as an array of vertices, to be lifted in place.

use super::{read_floats, slot_at};
use crate::simplex::Subdivision;
use crate::simplex::lifting::Vertices;
use crate::simplex::subdivision::{SubdivisionStep, bits};

/// Entries of a row: the `first`, and each `stride`th after it.
#[derive(Clone, Copy)]
struct Run {
    first: usize,
    stride: usize,
    count: u32,
}

/// Finds values in the part of a file after its table.
struct Places<'a> {
    all: Subdivision,
    table: &'a [u8],
}

impl Places<'_> {
    fn slot(&self, step: &SubdivisionStep, class: u8, slot: [u32; 3]) -> usize {
        slot_at(self.table, step, class, slot) - self.table.len()
    }

    /// Cuts a row of a level's nodes into runs whose values follow each other in the file, and
    /// hands over each with where it starts.
    fn runs(&self, level: u32, [x, y, z]: [u32; 3], row: Run, visit: &mut dyn FnMut(usize, Run)) {
        if level == self.all.root_level {
            return visit(self.slot(&self.all.step(0), 0, [x, y, z]), row);
        }
        let coarser = |x: u32| [x, y, z].map(|at| at.div_ceil(2));
        for skip in 0..row.count.min(2) {
            let (node, first) = ([x + skip, y, z], row.first + skip as usize * row.stride);
            let mut run =
                Run { first, stride: 2 * row.stride, count: (row.count - skip).div_ceil(2) };
            let (class, slot) = (bits(|axis| node[axis] % 2 == 1), node.map(|at| at / 2));
            let mut own = 0;
            if class != 0 {
                let step = self.all.step_of(level, class.count_ones());
                own = step.width(class, slot).saturating_sub(slot[0]).min(run.count);
                visit(self.slot(&step, class, slot), Run { count: own, ..run });
            }
            if own < run.count {
                (run.first, run.count) = (first + own as usize * run.stride, run.count - own);
                self.runs(level + 1, coarser(node[0] + 2 * own), run, visit);
            }
        }
    }
}

/// The file as the transform's array.
pub(super) struct StoredArray<'a> {
    places: Places<'a>,
    body: &'a mut [u8],
}

impl<'a> StoredArray<'a> {
    /// The sections begin at `start`, and the table before them is filled in.
    pub fn new(all: Subdivision, file: &'a mut [u8], start: usize) -> Self {
        let (table, body) = file.split_at_mut(start);
        Self { places: Places { all, table }, body }
    }

    pub fn write_nodes(&mut self, level: u32, first: [u32; 3], values: &[f32]) {
        let row = Run { first: 0, stride: 1, count: values.len() as u32 };
        self.places.runs(level, first, row, &mut |at, run| {
            let floats = &mut self.body[at..].as_chunks_mut().0[..run.count as usize];
            for (index, bytes) in floats.iter_mut().enumerate() {
                *bytes = values[run.first + index * run.stride].to_le_bytes();
            }
        });
    }
}

impl Vertices for StoredArray<'_> {
    fn read(&self, step: &SubdivisionStep, class: u8, first: [u32; 3], out: &mut [f32]) {
        if class != 0 {
            return read_floats(self.body, self.places.slot(step, class, first), out);
        }
        let row = Run { first: 0, stride: 1, count: out.len() as u32 };
        self.places.runs(step.level + 1, first, row, &mut |at, run| {
            for (index, &bytes) in
                self.body[at..].as_chunks().0[..run.count as usize].iter().enumerate()
            {
                out[run.first + index * run.stride] = f32::from_le_bytes(bytes);
            }
        });
    }

    fn write(&mut self, step: &SubdivisionStep, class: u8, first: [u32; 3], values: &[f32]) {
        if class == 0 {
            return self.write_nodes(step.level + 1, first, values);
        }
        let floats = self.body[self.places.slot(step, class, first)..].as_chunks_mut().0;
        floats.iter_mut().zip(values).for_each(|(bytes, value)| *bytes = value.to_le_bytes());
    }
}
