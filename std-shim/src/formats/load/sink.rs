//! Takes a file's bytes in order, and keeps the chosen samples.

use std::io::{BufRead, Read};

use super::convert::{Converter, Loss, rounded_up};
use super::select::Selection;
use super::store::{BATCH, MOST_IN_MEMORY, OnDisk, Samples, Spill};
use super::{Layout, Trailing, check_end};
use crate::error::bail;
use crate::formats::input::{Input, Stream};
use crate::formats::shape::{coordinates, coordinates_text};
use crate::formats::{Dtype, Memo, ReadOptions, Scalar, shape_text, world};
use crate::{Error, Result, Volume};

pub(crate) struct Sink {
    layout: Layout,
    /// The type to report, where the reader hands over another.
    stored_as: Dtype,
    selection: Selection,
    converter: Converter,
    /// The bytes of the file's samples that have gone by.
    position: u64,
    run: u64,
    run_start: Option<u64>,
    /// Chosen bytes that wait to be converted.
    pending: Vec<u8>,
    converted: u64,
    loss: Loss,
    target: Target,
    memo: Memo,
    array: Option<String>,
}

enum Target {
    Memory(Vec<f32>),
    /// Numbers narrower than `f32` are kept as they are stored, to save room.
    SpillStored(Spill),
    SpillConverted(Spill),
    InPlace(Input, u64),
}

impl Sink {
    /// A sink for bytes of `layout.dtype`.
    pub fn new(mut layout: Layout, options: &ReadOptions) -> Result<Self> {
        options.memo.offer(|| layout.offer())?;
        let selection = Selection::new(&layout, options)?;
        layout.move_coordinates(options);
        layout.placement = world::place(layout.placement, selection.shape.len(), options)?;
        layout.transposed &= selection.shape.len() > 1;
        if layout.scale.is_some_and(|(slope, offset)| !(slope.is_finite() && offset.is_finite())) {
            bail!("the header scales the samples by a number that is not finite; correct it");
        }
        Ok(Self {
            stored_as: layout.dtype,
            converter: Converter::new(&layout, options),
            position: 0,
            run: 0,
            run_start: selection.run_start(0),
            pending: Vec::new(),
            converted: 0,
            loss: Loss::default(),
            target: Target::Memory(Vec::new()),
            memo: options.memo.clone(),
            array: options.array.clone(),
            layout,
            selection,
        })
    }

    /// A sink for [`Sink::push_value`].
    pub fn for_values(layout: Layout, options: &ReadOptions) -> Result<Self> {
        let stored_as = layout.dtype;
        let scalar = if stored_as.scalar == Scalar::F32 { Scalar::F32 } else { Scalar::F64 };
        let sink = Self::new(Layout { dtype: Dtype::little(scalar), ..layout }, options)?;
        Ok(Self { stored_as, ..sink })
    }

    /// The size of all channels and frames together.
    pub fn total_bytes(&self) -> u64 {
        self.selection.total_bytes
    }

    /// The count of numbers in all channels and frames together.
    pub fn total_values(&self) -> u64 {
        self.total_bytes() / self.layout.dtype.size() as u64
    }

    /// Passes over the next `count` bytes if none of them is chosen, and says whether it did.
    pub fn skip_unchosen(&mut self, count: u64) -> bool {
        let unchosen = self.run_start.is_none_or(|start| start >= self.position + count);
        self.position += if unchosen { count } else { 0 };
        unchosen
    }

    pub fn push_value(&mut self, value: f64) -> Result<()> {
        match self.layout.dtype.scalar {
            Scalar::F32 => self.push(&(value as f32).to_le_bytes()),
            _ => self.push(&value.to_le_bytes()),
        }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        let (begin, batch) = (self.position, BATCH * self.layout.dtype.size());
        self.position += bytes.len() as u64;
        let mut from = begin;
        while let Some(start) = self.run_start.filter(|start| from.max(*start) < self.position) {
            from = from.max(start);
            let run_end = start + self.selection.run_bytes;
            let to = run_end.min(self.position).min(from + (batch - self.pending.len()) as u64);
            self.pending.extend_from_slice(&bytes[(from - begin) as usize..(to - begin) as usize]);
            from = to;
            if to == run_end {
                self.run += 1;
                self.run_start = self.selection.run_start(self.run);
            }
            if self.pending.len() == batch {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Takes the next `count` bytes of a stream.
    pub fn take(&mut self, stream: &mut dyn BufRead, count: u64) -> Result<()> {
        let mut left = count;
        while left > 0 {
            let bytes = stream.fill_buf()?;
            if bytes.is_empty() {
                return Err(self.cut_short(count - left, count));
            }
            let used = left.min(bytes.len() as u64) as usize;
            self.push(&bytes[..used])?;
            stream.consume(used);
            left -= used as u64;
        }
        Ok(())
    }

    /// Takes `count` bytes that are the last of interest in a stream.
    pub fn take_all(&mut self, mut stream: Stream, count: u64, trailing: Trailing) -> Result<()> {
        // Where each frame has its own file, the others are read in their turn.
        if matches!(self.memo, Memo::Unpacked(_)) && self.skip_unchosen(count) {
            return Ok(());
        }
        let Some((input, offset)) = stream.place() else {
            return self.take_unpacked(&mut stream, count, trailing);
        };
        let present = input.len.saturating_sub(offset);
        if present < count {
            return Err(self.cut_short(present, count));
        }
        check_end(&mut input.plain(offset + count), trailing)?;
        let Some(start) = self.run_start.filter(|_| count == self.total_bytes()) else {
            return self.take(&mut stream, count);
        };
        if self.selection.run_start(1).is_some() {
            self.position = start;
            self.take(&mut input.plain(offset + start), self.selection.end() - start)?;
            self.position = count;
            return Ok(());
        }
        if self.is_large() {
            self.target = Target::InPlace(input.clone(), offset + start);
        }
        if !(self.is_large() && self.converter.is_lossless()) {
            self.position = start;
            self.take(&mut input.plain(offset + start), self.selection.run_bytes)?;
        }
        self.position = count;
        Ok(())
    }

    /// As [`Sink::take_all`], for bytes that a decompressor gives.
    pub fn take_unpacked(
        &mut self,
        stream: &mut dyn BufRead,
        count: u64,
        trailing: Trailing,
    ) -> Result<()> {
        let memo = if count == self.total_bytes() { &self.memo } else { &Memo::None };
        let unpacked = memo.unpacked(&self.array, |spill| {
            let present = spill.copy(&mut stream.take(count))?;
            if present < count {
                return Err(self.cut_short(present, count));
            }
            check_end(stream, trailing)
        })?;
        if let Some(input) = unpacked {
            return self.take_all(input.plain(0), count, trailing);
        }
        self.take(stream, count)?;
        check_end(stream, trailing)
    }

    fn cut_short(&self, present: u64, needed: u64) -> Error {
        let sizes = self.layout.axes.iter().map(|axis| axis.size).filter(|&size| size > 1);
        Error::new(format!(
            "the data is cut short: {} samples of {} need {needed} bytes here, but there are \
             {present}; copy the file again, or correct its header",
            shape_text(&sizes.collect::<Vec<_>>()),
            self.stored_as.scalar,
        ))
    }

    fn is_large(&self) -> bool {
        // Transposing makes a copy, and two of any size must not be in memory together.
        self.selection.count > if self.layout.transposed { 1 << 20 } else { MOST_IN_MEMORY }
    }

    fn flush(&mut self) -> Result<()> {
        let size = self.layout.dtype.size();
        let mut samples = vec![0.0; self.pending.len() / size];
        self.converter.convert_and_measure(&self.pending, &mut samples, &mut self.loss);
        if let Some(value) = self.loss.overflow {
            let index = samples.iter().take_while(|sample| !sample.is_infinite()).count();
            return Err(self.overflow(self.converted + index as u64, value));
        }
        if self.is_large() && matches!(self.target, Target::Memory(_)) {
            let spill = Spill::new()?;
            self.target =
                if size < 4 { Target::SpillStored(spill) } else { Target::SpillConverted(spill) };
        }
        match &mut self.target {
            Target::Memory(all) => {
                if all.try_reserve_exact(self.selection.count as usize - all.len()).is_err() {
                    bail!("there is not enough memory for {} samples", self.selection.count);
                }
                all.extend_from_slice(&samples);
            }
            Target::SpillStored(spill) => spill.write(&self.pending)?,
            Target::SpillConverted(spill) => spill.write_samples(&samples)?,
            Target::InPlace(..) => {}
        }
        self.converted += samples.len() as u64;
        self.pending.clear();
        Ok(())
    }

    fn overflow(&self, index: u64, value: f64) -> Error {
        let mut position = coordinates(&self.selection.shape, index);
        if self.layout.transposed {
            position.reverse();
        }
        let position = coordinates_text(&position);
        let problem = if value.is_infinite() { "infinite" } else { "too large for f32" };
        Error::new(format!(
            "the sample at {position} is {problem}; replace it, or mark it as missing with \
             --nodata={value:e}"
        ))
    }

    pub fn finish(mut self) -> Result<Volume> {
        if self.position < self.total_bytes() {
            return Err(self.cut_short(self.position, self.total_bytes()));
        }
        self.flush()?;
        let converter = self.converter.clone();
        let mut samples = match self.target {
            Target::Memory(samples) => Samples::Memory(samples.into()),
            Target::SpillStored(spill) => spill.finish(converter)?,
            Target::SpillConverted(spill) => spill.finish(Converter::verbatim())?,
            Target::InPlace(input, offset) => Samples::Disk(OnDisk { input, offset, converter }),
        };
        let mut shape = self.selection.shape;
        if self.layout.transposed {
            shape.reverse();
            samples = samples.transposed(&shape)?;
        }
        Ok(Volume {
            shape,
            placement: self.layout.placement,
            coordinates: self.layout.coordinates,
            format: self.layout.format,
            dtype: self.stored_as,
            rounding: rounded_up(self.loss.rounding),
            exact_width: (self.loss.range[1] - self.loss.range[0]).max(0.0),
            description: self.layout.description,
            warnings: self.layout.warnings,
            samples,
            path: None,
        })
    }
}
