//! The parts of a packed build that follow its draft, for any number of axes.

use std::ops::Range;

use supercube_core::with_dimensions;
use supercube_core::{Packer, Serial, Source, Workers, dimensions};

use super::memory::{Lent, zeroed};
use crate::Result;

/// For each axis of a draft, x first: the cells along a block's edge, and those of the whole grid.
pub fn blocks_of(draft: &[u8]) -> Result<Vec<[usize; 2]>> {
    with_dimensions!(dimensions(draft)?, D => {
        let info = *Packer::<D>::new(draft)?.info();
        let cells = info.lattice().sizes().map(|size| size - 1);
        Ok(info.block_edges().into_iter().zip(cells).map(Into::into).collect())
    })
}

/// The piece for a range of blocks. The samples have the whole field's shape.
pub fn encode(
    draft: &[u8],
    blocks: Range<u32>,
    lent: &Lent,
    workers: &dyn Workers,
) -> Result<Vec<u8>> {
    with_dimensions!(dimensions(draft)?, D => {
        let packer = Packer::<D>::new(draft)?;
        let source = Source::streamed(packer.info().shape(), &*lent.samples);
        let source = source.with_rounding(lent.rounding.as_f32());
        let (mut piece, mut scratch) = (Vec::new(), zeroed(packer.scratch_len(workers))?);
        packer.encode(&source, blocks, &mut scratch, workers, &mut |part| {
            piece.extend_from_slice(part);
            Ok(())
        })?;
        Ok(piece)
    })
}

/// The field whose blocks are those of the pieces, in order.
pub fn join(draft: &[u8], pieces: &[&[u8]]) -> Result<Vec<u8>> {
    with_dimensions!(dimensions(draft)?, D => {
        let packer = Packer::<D>::new(draft)?;
        let mut file = zeroed(packer.pieces_at() as usize)?;
        pieces.iter().for_each(|piece| file.extend_from_slice(piece));
        let (end, mut scratch) = (file.len() as u64, zeroed(packer.scratch_len(&Serial))?);
        let len = packer.join(&mut &mut file[..], end, &mut scratch)?;
        file.truncate(len as usize);
        Ok(file)
    })
}
