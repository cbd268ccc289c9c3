//! Writing several fields of a table into one file.

use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use supercube_core::Workers;
use supercube_core::table::Table;

use crate::cli::choice::description_of;
use crate::cli::packed::{PackedFile, is_packed};
use crate::cli::progress::Progress;
use crate::cli::table::field_of;
use crate::formats::{Grid, npy, write_netcdf, write_samples, zeroed};
use crate::output::write_atomically;
use crate::parallel::decode_slabs;
use crate::{FieldError, OwnedField, Result, Scube};

/// The samples of all channels that a `.npy` file is given at once, unless one slab has more.
const AT_ONCE: usize = 1 << 24;

/// Some channels of some frames.
pub(super) struct Stack<'a> {
    pub scube: &'a Scube,
    pub table: Table<'a>,
    pub channels: Range<usize>,
    pub frames: Range<usize>,
    /// Whether the result has an axis for the frames.
    pub has_frame_axis: bool,
}

enum Opened {
    Missing,
    Octree(OwnedField),
    Packed(Scube),
}

impl Stack<'_> {
    /// Opens a channel and a frame, both counted within the stack.
    fn open(&self, [channel, frame]: [usize; 2]) -> Result<Opened> {
        let field = [self.channels.start + channel, self.frames.start + frame];
        let Some(scube) = field_of(self.scube, &self.table, field) else {
            return Ok(Opened::Missing);
        };
        if scube.table()?.sizes() != self.table.sizes() {
            return Err(scube.explain(FieldError::Invalid("field, which is on another grid,")));
        }
        Ok(if is_packed(&scube) {
            Opened::Packed(scube)
        } else {
            Opened::Octree(OwnedField::new(scube)?)
        })
    }

    pub fn write_netcdf<const D: usize>(&self, path: &Path, grid: Grid) -> Result<()> {
        let channels =
            Vec::from_iter(self.channels.clone().map(|at| description_of(&self.table, at)));
        let all = self.table.frames().filter(|_| self.has_frame_axis);
        let frames = all.map(|frames| Vec::from_iter(frames.iter()));
        let (mut opened, progress) = (Opened::Missing, Progress::start());
        write_netcdf(path, grid, &channels, frames.as_deref(), |channel, frame, first, values| {
            if first == 0 {
                let (done, all) =
                    (channel * self.frames.len() + frame, channels.len() * self.frames.len());
                progress.progress("decoding", done as u64, all as u64);
                opened = self.open([channel, frame])?;
            }
            opened.decode::<D>(first, values)
        })
    }

    /// The array has the frames as its first axis and the channels as its last, as `build` takes them.
    pub fn write_npy<const D: usize>(&self, path: &Path, sizes: &[usize]) -> Result<()> {
        let count = self.channels.len();
        let frames = self.has_frame_axis.then_some(self.frames.len());
        let channels = (count > 1).then_some(count);
        let shape = Vec::from_iter(channels.into_iter().chain(sizes.iter().copied()).chain(frames));
        let (slab, progress) = (sizes[..D - 1].iter().product::<usize>(), Progress::start());
        let at_once = (AT_ONCE / count / slab).max(1);
        write_atomically(path, |file| {
            let mut out = BufWriter::new(file);
            out.write_all(&npy::header(&shape))?;
            for frame in 0..self.frames.len() {
                progress.progress("decoding", frame as u64, self.frames.len() as u64);
                let fields = (0..count).map(|channel| self.open([channel, frame]));
                let fields: Vec<_> = fields.collect::<Result<_>>()?;
                for first in (0..sizes[D - 1]).step_by(at_once) {
                    let len = (slab * at_once.min(sizes[D - 1] - first)) as u64;
                    let (mut own, mut all) = (zeroed(len)?, zeroed(len * count as u64)?);
                    for (channel, field) in fields.iter().enumerate() {
                        field.decode::<D>(first, &mut own)?;
                        all[channel..]
                            .iter_mut()
                            .step_by(count)
                            .zip(&own)
                            .for_each(|(to, from)| *to = *from);
                    }
                    write_samples(&all, &mut out)?;
                }
            }
            Ok(out.flush()?)
        })
    }
}

impl Opened {
    /// Fills `values` with whole slabs along the last axis, from the `first` on.
    fn decode<const D: usize>(&self, first: usize, values: &mut [f32]) -> Result<()> {
        match self {
            Self::Missing => values.fill(f32::NAN),
            Self::Octree(owned) => decode_slabs(&owned.field::<D>()?, first, values)?,
            Self::Packed(scube) => {
                let file = PackedFile::<D>::open(scube, false)?;
                file.read(1, |reader| file.decode_slabs(reader, first, values))?;
            }
        }
        Ok(())
    }
}
