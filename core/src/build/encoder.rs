//! The build to an error bound: from coarse to fine, each level corrects what the reader will
//! predict from the levels before it.

use super::codes::Coder;
use super::file::{Buffers, FileWriter};
use super::focus::{Focus, Tolerance};
use super::lanes::Lanes;
use super::measure::measure;
use super::needs::{Needs, brick_shifts, bricks_len};
use super::plan::{Layout, Planner};
use super::quantizer::{Mode, Quantizer, round_down, round_up};
use super::survey::Survey;
use super::{BuildError, search};
use crate::container::bytes::width_of;
use crate::container::{Header, Summary};
use crate::field::offsets::Directory;
use crate::grid::Shape;
use crate::source::Source;
use crate::wavelet::Crossings;
use crate::work::Workers;

/// What a build must achieve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Goal {
    /// No value is further than this from the source. At 0, integers come back exactly.
    MaxError(f64),
    /// As [`Goal::MaxError`], in percent of the source's range.
    MaxErrorPercent(f64),
    /// The smallest bound whose file has no more bytes than this.
    Size(u64),
    /// The smallest file whose peak signal-to-noise ratio is at least this many dB.
    Psnr(f64),
}

/// What to favour among the layouts that reach a [`Goal`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Prefer {
    /// Few bytes, stored from coarse to fine.
    #[default]
    Size,
    /// Quick queries. The tight bound of a [`Focus`] may then hold everywhere.
    Speed,
    /// The fewest bytes: entropy-coded blocks, which a [`Packed`](crate::Packed) reads through a cache.
    /// A [`Field`](crate::Field) cannot open such a file.
    Smallest,
}

/// How to build. The default is a bound of 0.5% of the range in few bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BuildOptions<const D: usize> {
    /// What the build must achieve.
    pub goal: Goal,
    /// Bytes or speed.
    pub prefer: Prefer,
    /// Confines a maximum error to a part of the field.
    pub focus: Option<Focus<D>>,
    /// The axes that are periodic. If the last samples along one repeat the first, they close the
    /// period; if not, the period is one step longer.
    pub wrap: [bool; D],
    /// For [`Prefer::Smallest`], the most bytes of RAM that a reader may need for one block and its
    /// tables. It decides the size of the blocks, which by default span 256² or 64³ cells.
    pub cache: Option<u64>,
    /// For each periodic axis, whether the period is one step longer than the samples span, whatever
    /// they are. The fields of a table must agree on that. It is no part of the stable interface.
    #[doc(hidden)]
    pub closed: Option<[bool; D]>,
}

impl<const D: usize> BuildOptions<D> {
    /// The default options with another goal.
    ///
    /// # Errors
    /// If the samples cannot be read, one is infinite or all are missing. Also if an option is
    /// invalid, `f32` cannot hold so small a bound, or no block fits the cache.
    pub fn new(goal: Goal) -> Self {
        Self {
            goal,
            prefer: Prefer::Size,
            focus: None,
            wrap: [false; D],
            cache: None,
            closed: None,
        }
    }
}

impl<const D: usize> Default for BuildOptions<D> {
    fn default() -> Self {
        Self::new(Goal::MaxErrorPercent(0.5))
    }
}

/// Writes a `.scube` file from samples, in buffers that the caller supplies.
///
/// It selects no wavelets, since dropping them would bound no error. It goes from coarse to fine
/// instead. On each level it works out what the reader will predict, and stores the difference from
/// the samples, rounded as coarsely as the bound allows. So errors do not add up from level to
/// level. At the end it reads the file back and compares every sample.
///
/// ```
/// use supercube_core::{Buffers, Encoder, Field, Goal, BuildOptions, Serial, Shape, Source};
///
/// let samples: [f32; 33 * 20] = core::array::from_fn(|i| ((i % 33) * (i / 33)) as f32 * 0.1);
/// let source = Source::new(Shape::new([33, 20])?, &samples);
/// let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.01)), &Serial)?;
/// let (mut output, mut scratch) = ([0; 8192], [0.0; 4096]);
/// let len = encoder.write(Buffers::new(&mut output, &mut scratch))?;
///
/// let field = Field::<2>::from_bytes(&output[..len])?;
/// assert!((field.eval([10.0, 2.5]) - 2.5).abs() <= 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Encoder<'a, const D: usize> {
    pub(super) source: Source<'a, D>,
    pub(super) options: BuildOptions<D>,
    pub(super) survey: Survey,
    pub(super) header: Header<D>,
    pub(super) workers: &'a dyn Workers,
    needs: Needs,
}

impl<const D: usize> core::fmt::Debug for Encoder<'_, D> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Encoder")
            .field("shape", &self.source.shape)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

/// What a file turned out to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub len: usize,
    pub summary: Summary,
    pub max_error: f64,
}

/// How much of a file to read back.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Check {
    Nothing,
    Whole,
    WholeAndPrefixes,
}

impl<'a, const D: usize> Encoder<'a, D> {
    /// Reads the samples once, for their range, and checks the options against it.
    ///
    /// # Errors
    /// If the source cannot be read, or if an option does not suit the samples, such as a bound that
    /// is negative or a periodic axis that is too long.
    pub fn new(
        source: Source<'a, D>,
        options: BuildOptions<D>,
        workers: &'a dyn Workers,
    ) -> Result<Self, BuildError> {
        let survey = Survey::of(&source, workers)?;
        let mut header = Header::plain(source.shape);
        let mut sizes = source.shape.sizes();
        for axis in (0..D).filter(|&axis| options.wrap[axis]) {
            let closed = match options.closed {
                Some(closed) => closed[axis],
                None => source.lacks_closing_sample(axis)?,
            };
            header.periodic |= 1 << axis;
            header.closed |= u8::from(closed) << axis;
            sizes[axis] += usize::from(closed);
        }
        header.grid = Shape::new(sizes).map_err(|_| BuildError::Invalid("periodic axis"))?;
        let needs = Needs::of(&header.grid, survey.has_missing, workers);
        let encoder = Self { source, options, survey, header, workers, needs };
        encoder.check_options()?;
        encoder.check_cache()?;
        Ok(encoder)
    }

    fn check_options(&self) -> Result<(), BuildError> {
        match (self.bound(), self.options.goal) {
            (Some(bound), _) if bound.is_finite() && bound >= 0.0 => _ = self.quantizer(bound)?,
            (Some(_), _) => return Err(BuildError::Invalid("bound")),
            (None, Goal::Psnr(db)) if !db.is_finite() => return Err(BuildError::Invalid("PSNR")),
            (None, _) => {}
        }
        match (self.options.focus, self.bound()) {
            (None, _) => Ok(()),
            (Some(focus), Some(bound)) if focus.outside_error >= bound => Ok(()),
            (Some(_), Some(_)) => {
                Err(BuildError::Invalid("outside error, which is under the bound,"))
            }
            (Some(_), None) => Err(BuildError::Invalid("focus, which needs a maximum error,")),
        }
    }

    /// The length of the [`Buffers`]' scratch.
    ///
    /// Up to 65,536 samples, and on a microcontroller, it is at most 5,640, 6,224 or 10,848 for 1, 2
    /// or 3 axes, and the output needs no working space. A larger build that gets only so much
    /// writes the same file more slowly, on one thread. A packed build takes about ten times the
    /// samples of a block for each thread instead.
    pub fn scratch_len(&self) -> usize {
        if self.is_packed() { self.packed_scratch_len() } else { self.needs.scratch_len() }
    }

    fn is_packed(&self) -> bool {
        self.options.prefer == Prefer::Smallest
    }

    /// The length of the [`Buffers`]' words.
    pub fn words_len(&self) -> usize {
        let has_iso = self.options.focus.is_some_and(|focus| focus.iso.is_some());
        if has_iso { Crossings::words_len(&self.header.grid) } else { 0 }
    }

    /// A length of the [`Buffers`]' output that is enough for any samples. A shorter one often is too.
    pub fn output_len(&self) -> usize {
        if self.is_packed() {
            return self.packed_output_len();
        }
        let directory = Directory::reserved_len(&self.header.grid, 0, u64::MAX);
        self.needs.output_len(self.worst_len(32) + directory)
    }

    /// Writes the file at the start of the output, checks it at every sample with the reader, and
    /// returns its length.
    ///
    /// # Errors
    /// If a buffer is too short, the samples cannot be read, no file is as small as a
    /// [`Goal::Size`], or one level would pass 4 GiB.
    pub fn write(&self, mut buffers: Buffers) -> Result<usize, BuildError> {
        if self.is_packed() {
            let mut output = core::mem::take(&mut buffers.output);
            return self.write_to(&mut output, buffers).map(|len| len as usize);
        }
        let Buffers { output, scratch, words } = buffers;
        let (file, mut lanes) = self.needs.split(output, scratch, self.workers)?;
        match self.bound() {
            Some(bound) => self.write_bounded(bound, file, &mut lanes, words),
            None => search::write(self, file, &mut lanes),
        }
    }

    pub(super) fn bound(&self) -> Option<f64> {
        match self.options.goal {
            Goal::MaxError(bound) => Some(bound),
            // A constant field has no range, but may have been rounded.
            Goal::MaxErrorPercent(0.0..) if self.survey.range() == 0.0 => {
                Some(self.source.rounding.into())
            }
            Goal::MaxErrorPercent(percent) => Some(self.survey.range() * (percent / 100.0)),
            Goal::Size(_) | Goal::Psnr(_) => None,
        }
    }

    /// The bound is rounded down so that the error in the header, rounded up, stays within it.
    pub(super) fn available(&self, bound: f64) -> f64 {
        f64::from(round_down(bound)) - f64::from(self.source.rounding)
    }

    pub(super) fn quantizer(&self, bound: f64) -> Result<Quantizer, BuildError> {
        let available = self.available(bound);
        let beyond_rounding = match Quantizer::new(&self.survey, available) {
            Ok(quantizer) if available >= 0.0 => return Ok(quantizer),
            Err(BuildError::BoundTooSmall { smallest }) => smallest,
            _ => 0.0,
        };
        // One step up, since the shortest decimal of an `f32` may lie below it.
        let smallest = round_up(f64::from(beyond_rounding) + f64::from(self.source.rounding));
        Err(BuildError::BoundTooSmall { smallest: smallest.next_up() })
    }

    /// The most bytes that a file of the largest bricks alone takes.
    fn worst_len(&self, width: u32) -> u64 {
        self.needs.overhead
            + bricks_len(&self.header.grid.nodes(0), *brick_shifts::<D>().end(), width)
    }

    fn write_bounded(
        &self,
        bound: f64,
        file: &mut [u8],
        lanes: &mut Lanes,
        words: &mut [u32],
    ) -> Result<usize, BuildError> {
        let quantizer = self.quantizer(bound)?;
        let alone = quantizer.for_base_alone(&self.survey, self.available(bound));
        let tolerance = self.tolerance(words)?;
        let tolerance = tolerance.as_ref();
        let (coder, prefer) = (self.coder(quantizer, tolerance), self.options.prefer);
        let planned =
            Planner { coder, base_alone: alone, prefer, trades_bytes: true }.choose(lanes)?;
        // The loose bound of a focus, or else the only one.
        let outside = self.options.focus.map_or(bound, |focus| focus.outside_error);
        let width = width_of((self.survey.range() / f64::from(alone.scale) + 1.0) as u32);
        let fallbacks = [
            Layout::largest_bricks::<D>(alone),
            Layout::largest_bricks::<D>(Quantizer::raw(&self.survey)),
        ];
        // The plan rests on estimates; the fallbacks bound the size and the error whatever happens.
        for layout in [planned].iter().chain(&fallbacks) {
            let limit = self.worst_len(if layout.quantizer.mode == Mode::Raw { 32 } else { width });
            match self.write_layout(layout, tolerance, Check::WholeAndPrefixes, file, lanes) {
                Ok(written) => {
                    let holds = f64::from(written.summary.focus_error) <= bound
                        && written.max_error <= outside;
                    if holds && written.len as u64 <= limit {
                        return Ok(written.len);
                    }
                }
                Err(BuildError::OutputFull) if file.len() as u64 >= limit => {}
                Err(error) => return Err(error),
            }
        }
        Err(BuildError::Overflow)
    }

    pub(super) fn tolerance<'w>(
        &self,
        words: &'w mut [u32],
    ) -> Result<Option<Tolerance<'w, D>>, BuildError> {
        let Some(focus) = self.options.focus else { return Ok(None) };
        if words.len() < self.words_len() {
            return Err(BuildError::ScratchTooSmall);
        }
        self.workers.progress("finding the level set", 0, 1);
        let crossings = match focus.iso {
            Some(iso) => Some((iso, Crossings::find(&self.source, &self.header.grid, iso, words)?)),
            None => None,
        };
        let margin = Quantizer::smallest_inexact_bound(&self.survey);
        Ok(Some(Tolerance {
            header: self.header,
            region: focus.region,
            crossings,
            outside: round_down(self.available(focus.outside_error) * (1.0 - 1e-6) - margin),
            margin: round_up(margin + f64::from(self.source.rounding)),
        }))
    }

    pub(super) fn coder<'c>(
        &'c self,
        quantizer: Quantizer,
        tolerance: Option<&'c Tolerance<'c, D>>,
    ) -> Coder<'c, D> {
        Coder {
            source: &self.source,
            grid: self.header.grid,
            quantizer,
            tolerance,
            filler: self.survey.min,
        }
    }

    pub(super) fn write_layout(
        &self,
        layout: &Layout,
        tolerance: Option<&Tolerance<D>>,
        check: Check,
        file: &mut [u8],
        lanes: &mut Lanes,
    ) -> Result<Written, BuildError> {
        let Layout { quantizer, base_level, shift, .. } = *layout;
        let (grid, coder) = (self.header.grid, self.coder(quantizer, tolerance));
        let previews = layout.preview_levels(&grid);
        let sections =
            u32::from(self.survey.has_missing) + previews.clone().count() as u32 + 1 + base_level;
        let header = Header {
            snapped: quantizer.mode == Mode::Lossless,
            zero: quantizer.zero,
            scale: quantizer.scale,
            sections: sections as u16,
            ..self.header
        };
        let mut file = FileWriter::new(header, file, lanes)?;
        if self.survey.has_missing {
            file.add_mask(&self.source)?;
        }
        let step = quantizer.step(base_level);
        for level in previews.chain([base_level]) {
            file.add_base(level, shift, step, &|window, codes| {
                coder.base(level, step, window, codes)
            })?;
        }
        let Survey { min, max, .. } = self.survey;
        let mut summary = Summary { min, max, ..file.count_base()? };
        for level in (0..base_level).rev() {
            let stored =
                file.add_offsets(level, quantizer.step(level), &|coarser, window, scratch| {
                    let (codes, scratch) = scratch.split_at_mut(window.len());
                    let (predicted, scratch) = scratch.split_at_mut(window.len());
                    coarser.decode_quanta(level, window, predicted, scratch);
                    coder.offsets(level, window, predicted, codes, scratch)
                })?;
            stored.add_to(&mut summary);
        }
        let mut max_error = f64::INFINITY;
        if check != Check::Nothing {
            let errors =
                measure(&mut file, &self.source, tolerance, check == Check::WholeAndPrefixes)?;
            (summary.rms_error, summary.focus_error) = (errors.rms, errors.focus);
            max_error = errors.max.into();
        }
        Ok(Written { len: file.finish(&summary, &self.source.placement), summary, max_error })
    }
}
