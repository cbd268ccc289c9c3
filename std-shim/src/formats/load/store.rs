//! Where a volume's samples are kept.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::sync::Arc;

use super::convert::Converter;
use crate::formats::input::Input;
use crate::formats::region::Mosaic;
use crate::formats::{write_samples, zeroed};
use crate::{Error, Result};

/// A volume of more samples stays on disk.
pub(super) const MOST_IN_MEMORY: u64 = 1 << 25;
/// The samples that are converted at a time.
pub(super) const BATCH: usize = 1 << 14;

#[derive(Clone)]
pub(crate) enum Samples {
    Memory(Arc<Vec<f32>>),
    Disk(OnDisk),
    Tiles(Arc<Mosaic>),
    /// Those that another language holds.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    Lent(Arc<dyn supercube_core::Samples + Send>),
}

// Lent samples are only read. A trait object would take these two traits from `Volume`, which has them.
impl std::panic::UnwindSafe for Samples {}
impl std::panic::RefUnwindSafe for Samples {}

/// Stored numbers that follow one another in a file.
#[derive(Clone)]
pub(crate) struct OnDisk {
    pub(super) input: Input,
    pub(super) offset: u64,
    pub(super) converter: Converter,
}

impl Samples {
    /// The caller has checked the range, and that `step` is not 0.
    pub fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<()> {
        match self {
            Self::Memory(all) if step == 1 => {
                out.copy_from_slice(&all[start as usize..][..out.len()]);
            }
            Self::Memory(all) => {
                let samples = all[start as usize..].iter().step_by(step);
                out.iter_mut().zip(samples).for_each(|(out, sample)| *out = *sample);
            }
            Self::Disk(disk) => disk.read(start, step, out)?,
            Self::Tiles(tiles) => tiles.read(start, step, out)?,
            Self::Lent(lent) => lent.read(start, step, out).map_err(Error::new)?,
        }
        Ok(())
    }

    /// How many samples from `start` on are known to be missing without reading them.
    pub fn missing_from(&self, start: u64) -> u64 {
        if let Self::Tiles(tiles) = self { tiles.missing_from(start) } else { 0 }
    }

    /// Turns samples of `shape` that are stored z fastest into x-fastest order.
    ///
    /// Each pass over the source gathers as many slabs of the result as may be in memory.
    pub(super) fn transposed(&self, shape: &[usize]) -> Result<Self> {
        let (nx, slabs) = (shape[0], shape[shape.len() - 1]);
        let ny = if shape.len() == 3 { shape[1] } else { 1 };
        let slab = nx * ny;
        let slabs_a_pass = (MOST_IN_MEMORY as usize / slab).clamp(1, slabs);
        let mut gathered = zeroed::<f32>((slab * slabs_a_pass) as u64)?;
        let mut spill = if slabs_a_pass < slabs { Some(Spill::new()?) } else { None };
        let columns_a_read = (BATCH / slabs).max(1);
        let mut columns = vec![0.0; columns_a_read * slabs];
        for first_slab in (0..slabs).step_by(slabs_a_pass) {
            let count = slabs_a_pass.min(slabs - first_slab);
            for first in (0..slab).step_by(columns_a_read) {
                let columns = &mut columns[..columns_a_read.min(slab - first) * slabs];
                self.read(first as u64 * slabs as u64, 1, columns)?;
                for (index, column) in (first..).zip(columns.chunks(slabs)) {
                    let targets = gathered[index % ny * nx + index / ny..].iter_mut().step_by(slab);
                    targets.zip(&column[first_slab..]).for_each(|(to, from)| *to = *from);
                }
            }
            if let Some(spill) = &mut spill {
                spill.write_samples(&gathered[..count * slab])?;
            }
        }
        spill.map_or(Ok(Self::Memory(gathered.into())), |spill| spill.finish(Converter::verbatim()))
    }
}

impl OnDisk {
    fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<()> {
        let size = self.converter.dtype.size();
        // Past a page between samples, a read for each costs less than reading what lies between.
        let at_once = if step > 4096 / size { 1 } else { 4 * BATCH / step };
        let mut bytes = Vec::new();
        for (index, out) in out.chunks_mut(at_once).enumerate() {
            let first = start + (index * at_once) as u64 * step as u64;
            bytes.resize(((out.len() - 1) * step + 1) * size, 0);
            self.input.read_exact_at(self.offset + first * size as u64, &mut bytes)?;
            self.converter.convert(&bytes, step, out);
        }
        Ok(())
    }
}

/// A temporary file that has no name, so that it goes away however the process ends.
pub(crate) struct Spill(File);

impl Spill {
    pub fn new() -> Result<Self> {
        tempfile::tempfile().map(Self).map_err(no_room)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(no_room)
    }

    /// A file with what `fill` writes.
    pub fn filled(fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<Input> {
        let mut spill = Self::new()?;
        fill(&mut spill)?;
        spill.into_input()
    }

    pub fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.0.seek(io::SeekFrom::Start(offset))?;
        self.write(bytes)
    }

    /// Writes all of a stream, and gives its length.
    pub fn copy(&mut self, stream: &mut dyn io::BufRead) -> Result<u64> {
        let mut len = 0;
        while let bytes @ [_, ..] = stream.fill_buf()? {
            let count = bytes.len();
            self.write(bytes)?;
            stream.consume(count);
            len += count as u64;
        }
        Ok(len)
    }

    pub fn write_samples(&mut self, samples: &[f32]) -> Result<()> {
        write_samples(samples, &mut self.0).map_err(no_room)
    }

    pub fn into_input(self) -> Result<Input> {
        Input::from_file(&std::env::temp_dir(), self.0)
    }

    pub(super) fn finish(self, converter: Converter) -> Result<Samples> {
        Ok(Samples::Disk(OnDisk { input: self.into_input()?, offset: 0, converter }))
    }
}

fn no_room(error: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::new(format!(
        "cannot unpack it into {} ({error}); set TMPDIR to a folder with room",
        folder.display()
    ))
}
