//! A step as an array of values, and as a [`Field`](crate::Field).

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use super::{RootOfTwo, Steps, synthesis};
use crate::build::BuildError;
use crate::field::bricks::{ENTRY_LEN, append_window, covering, write_window};
use crate::field::bytes::{PADDING, Writer, checksum};
use crate::field::header::{Header, Section};
use crate::grid::{Block, Windows};
use crate::simplex::subdivision::padded;
use crate::work::{Workers, for_each_piece};

/// A field's quantum is the power of two at or under this share of the source's range.
const QUANTUM: f64 = 1.0 / (1 << 20) as f64;
/// Keeps a code to the bits that a brick has, and is far past any overshoot of the wavelets.
const MAX_QUANTA: f32 = (1 << 24) as f32;
/// The slices that a thread decodes in one go.
const SLICES: usize = 8;

/// An array of zeros, unless the heap has no room for it.
pub(crate) fn zeros<T: Clone + Default>(len: u64) -> Result<Vec<T>, TryReserveError> {
    let (mut zeros, len) = (Vec::new(), len.try_into().unwrap_or(usize::MAX));
    zeros.try_reserve_exact(len)?;
    zeros.resize(len, T::default());
    Ok(zeros)
}

impl Steps<'_> {
    fn nodes_on_heap(&self, block: &Block<3>, out: &mut [f32]) {
        let len = synthesis::scratch_len(&self.subdivision.grid, block.size);
        self.nodes(block, out, &mut alloc::vec![0.0; len]);
    }

    fn values(&self, workers: &dyn Workers) -> Result<Vec<f32>, TryReserveError> {
        let nodes = self.subdivision.grid.nodes(self.subdivision.level);
        let mut values = zeros(nodes.volume())?;
        let slice = values.len() / nodes.size[2] as usize;
        for_each_piece(workers, &mut values, SLICES * slice, &|start, out| {
            let mut slab = nodes;
            (slab.first[2], slab.size[2]) = ((start / slice) as u32, (out.len() / slice) as u32);
            self.nodes_on_heap(&slab, out);
        });
        Ok(values)
    }
}

impl<const D: usize> RootOfTwo<'_, D> {
    /// The values at the nodes of this step's level, x fastest. A vertex's is at its
    /// [`value_index`](crate::simplex::Subdivision::value_index).
    pub fn values(&self, workers: &dyn Workers) -> Result<Vec<f32>, TryReserveError> {
        self.steps.values(workers)
    }

    /// The bytes of a [`Field`](crate::Field) with this step's function, to a millionth of the
    /// source's range. It has quick queries, and all that works on a [`Tree`](crate::Tree).
    pub fn to_field(&self) -> Result<Vec<u8>, BuildError> {
        let (grid, level, summary) = (self.shape(), self.subdivision().level, self.summary());
        let quantum = (QUANTUM * (f64::from(summary.max) - f64::from(summary.min))) as f32;
        let scale =
            f32::from_bits(quantum.to_bits() & f32::INFINITY.to_bits()).max(f32::MIN_POSITIVE);
        let header =
            Header { zero: summary.min, scale, sections: level as u16 + 1, ..Header::plain(grid) };
        let (nodes, shift) = (grid.nodes(level), [6, 4, 3][D - 1]);
        let windows = Windows::touching(nodes, shift);
        let room = |nodes: &Block<D>| {
            covering(nodes, shift).volume()
                * (ENTRY_LEN as u64 + 4 * ((1 << shift) + 1u64).pow(D as u32))
        };
        let too_large = |_| BuildError::StepTooLarge;
        let mut file = zeros(header.len() as u64 + room(&nodes) + 12).map_err(too_large)?;
        let mut staged = zeros(room(&windows.get(0))).map_err(too_large)?;
        let mut codes = zeros(windows.get(0).volume()).map_err(too_large)?;
        let mut out = Writer::new(&mut file[header.len()..]);
        let mut entry_at = out.reserve(covering(&nodes, shift).len() * ENTRY_LEN);
        for window in (0..windows.count()).map(|index| windows.get(index)) {
            let block = Block { first: padded(window.first, 0), size: padded(window.size, 1) };
            self.steps.nodes_on_heap(&block, &mut codes);
            for code in &mut codes[..window.len()] {
                *code = libm::rintf((*code - header.zero) / scale).clamp(-MAX_QUANTA, MAX_QUANTA);
            }
            let mut stage = Writer::new(&mut staged);
            write_window(&window, &codes, shift, false, &mut stage);
            let bricks = covering(&window, shift).len();
            append_window(&stage.bytes[..stage.len], bricks, &mut entry_at, &mut out);
        }
        out.put(&PADDING);
        out.put(&checksum(&out.bytes[..out.len]).to_le_bytes());
        let len = u32::try_from(out.len).map_err(|_| BuildError::StepTooLarge)?;
        file.truncate(header.len() + len as usize);

        let (start, max_error) = (header.len() as u64, self.max_error() + scale);
        let (level, shift, kind) = (level as u8, shift as u8, Section::BASE);
        let base = Section { kind, level, shift, step: 1.0, start, len, max_error };
        base.write(&mut file, 0);
        let empty =
            Section { kind: Section::OFFSETS, shift: 0, start: file.len() as u64, len: 0, ..base };
        for finer in 0..level {
            Section { level: finer, ..empty }.write(&mut file, (level - finer).into());
        }
        header.write(&summary, &self.placement(), &mut Writer::new(&mut file));
        header.seal(&mut file);
        Ok(file)
    }
}
