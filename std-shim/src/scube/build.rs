//! Builds, with their buffers allocated.

use memmap2::MmapMut;
use supercube_core::simplex::{Extent, RootOfTwo};
use supercube_core::{
    Buffers, BuildError, BuildOptions, Criteria, Encoder, Goal, GrowingStore, Muted, Octree,
    Prefer, Selection, Source, Stencil, Wavelet, Workers,
};

use super::Scube;
use super::psnr::{Rounding, TRIALS, Task, Trial};
use super::table::TablePlan;
use crate::formats::zeroed;
use crate::{Dataset, Error, Result, Threads, Volume};

/// A file longer than this is built in a mapped temporary file instead of on the heap.
pub(super) const HEAP_OUTPUT: usize = 192 << 20;
/// Choosing wavelets takes memory for every sample, so a search for a PSNR tries it only up to here.
const MOST_TRANSFORMED: u64 = 1 << 27;

/// Which wavelets [`Scube::keep`] keeps, and on what mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Keep<const D: usize> {
    /// Which wavelets.
    pub criteria: Criteria<D>,
    /// Of which kind.
    pub wavelet: Wavelet,
    /// Which vertices each one brings.
    pub stencil: Stencil,
    /// Also keep those that bring no further vertex. On by default.
    pub saturate: bool,
    /// Round the offsets to this step, in the samples' units. That moves no value by more than half
    /// a step, and makes the file several times smaller, most of all with [`Stencil::Radial`].
    pub round: Option<f64>,
}

impl<const D: usize> Keep<D> {
    /// The `count` largest approximating wavelets, normalized and saturated.
    pub fn largest(count: u64) -> Self {
        let mut keep = Self::default();
        keep.criteria.count = Some(count);
        keep
    }
}

impl<const D: usize> Default for Keep<D> {
    fn default() -> Self {
        Self {
            criteria: Criteria::default(),
            wavelet: Wavelet::default(),
            stencil: Stencil::default(),
            saturate: true,
            round: None,
        }
    }
}

impl Scube {
    /// Builds a volume of `D` axes to an error bound, a size or a PSNR, on all cores.
    ///
    /// For a PSNR in few bytes it also tries rounded wavelets, and gives the smaller file. A volume with
    /// an uneven axis gives a [table](Scube::table) of one channel.
    ///
    /// ```
    /// use supercube::{BuildOptions, Goal, Scube, Volume};
    ///
    /// let mut options = BuildOptions::new(Goal::MaxError(1.0));
    /// options.wrap = [true, false];
    /// let scube = Scube::build(&Volume::open("samples/geoid.nrrd")?, options)?;
    /// let geoid = scube.field::<2>()?;
    /// assert!(geoid.max_error() <= 1.0);
    /// assert_eq!(geoid.eval_world([-10.0, 50.0]), geoid.eval_world([350.0, 50.0]));
    /// # Ok::<(), supercube::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the volume does not have `D` axes, its samples cannot be read, or memory runs out. Also
    /// if the core refuses the build, as for a size that no file fits or a volume whose samples are
    /// all missing: [`ErrorKind::Build`](crate::ErrorKind::Build) then tells why.
    pub fn build<const D: usize>(volume: &Volume, options: BuildOptions<D>) -> Result<Self> {
        Self::build_on(volume, options, &Threads)
    }

    /// As [`Scube::build`], on workers that may also show the progress.
    pub(crate) fn build_on<const D: usize>(
        volume: &Volume,
        mut options: BuildOptions<D>,
        workers: &dyn Workers,
    ) -> Result<Self> {
        if volume.is_uneven() {
            return Self::build_table_on(
                &Dataset::of(volume)?,
                &[options],
                workers,
                &mut |_, _| Ok(()),
            );
        }
        let description = &volume.description;
        options.goal = description.without_own_bytes(options.goal);
        let bounded = volume.with_source(|source| {
            refuse_flattened(volume, &source, options.goal, workers)?;
            let encoder = Encoder::new(source, options, workers)?;
            let scratch = &mut zeroed(encoder.scratch_len() as u64)?;
            let words = &mut zeroed(encoder.words_len() as u64)?;
            Self::written(encoder.output_len() + description.len_in_file(), |output| {
                description.add_after(output, |output| {
                    encoder.write(Buffers::new(output, scratch).with_words(words))
                })
            })
        })?;
        let may_be_wavelets = options.prefer == Prefer::Size
            && options.wrap == [false; D]
            && volume.sample_count() <= MOST_TRANSFORMED;
        match options.goal {
            Goal::Psnr(psnr) if may_be_wavelets => {
                bounded.or_rounded_wavelets::<D>(volume, psnr, workers)
            }
            _ => Ok(bounded),
        }
    }

    /// This file, or a smaller one of rounded wavelets that reaches the same PSNR.
    fn or_rounded_wavelets<const D: usize>(
        self,
        volume: &Volume,
        psnr: f64,
        workers: &dyn Workers,
    ) -> Result<Self> {
        let (range, samples) =
            (self.field::<D>()?.summary().range().width(), volume.sample_count());
        let mut trials = 0;
        let found =
            Task { psnr, range, samples, rival_len: self.range.len() }.search(|count, rounding| {
                workers.progress("trying wavelets", trials, TRIALS);
                trials += 1;
                let keep = Keep::<D> { stencil: Stencil::Radial, ..Keep::largest(count) };
                // Where wavelets cannot be built, as for values that overflow, the first file stands.
                let file =
                    Self::keep_and_round(volume, keep, Some(rounding), &Muted(workers)).ok()?;
                Some(Trial {
                    psnr: file.field::<D>().ok()?.summary().psnr(),
                    len: file.range.len(),
                    file,
                })
            });
        Ok(found.unwrap_or(self))
    }

    /// Keeps chosen wavelets of a volume of `D` axes, on all cores. It rounds no value unless
    /// [`Keep::round`] says so.
    ///
    /// ```
    /// use supercube::{Keep, Scube, Volume};
    ///
    /// let mut keep = Keep::<3>::largest(2000);
    /// keep.saturate = false;
    /// let scube = Scube::keep(&Volume::open("samples/brain.nrrd")?, keep)?;
    /// assert_eq!(scube.field::<3>()?.summary().wavelets, 2000);
    /// # Ok::<(), supercube::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the volume does not have `D` axes, its samples cannot be read, or memory runs out. Also
    /// if the core cannot choose or store the wavelets, as when samples are missing.
    pub fn keep<const D: usize>(volume: &Volume, keep: Keep<D>) -> Result<Self> {
        Self::keep_on(volume, keep, &Threads)
    }

    /// As [`Scube::keep`], on workers that may also show the progress.
    pub(crate) fn keep_on<const D: usize>(
        volume: &Volume,
        keep: Keep<D>,
        workers: &dyn Workers,
    ) -> Result<Self> {
        if volume.is_uneven() {
            let dataset = Dataset::of(volume)?;
            return TablePlan::new(&dataset, [false; D])?
                .join(&mut |_, _| Ok(()), &mut |_, field| Self::keep_on(field, keep, workers));
        }
        let rounding = keep.round.map(|step| Rounding { step, byte_worth: 0.0 });
        Self::keep_and_round(volume, keep, rounding, workers)
    }

    fn keep_and_round<const D: usize>(
        volume: &Volume,
        keep: Keep<D>,
        rounding: Option<Rounding>,
        workers: &dyn Workers,
    ) -> Result<Self> {
        volume.with_source(|source| {
            let mut octree =
                Octree::new(source.shape(), keep.wavelet, keep.stencil, GrowingStore::<D>::new());
            {
                let coefficients = &mut zeroed(source.shape().sample_count())?;
                let words = &mut zeroed(Selection::words_len(source.shape()) as u64)?;
                let selection = Selection::new(
                    &source,
                    keep.wavelet,
                    &keep.criteria,
                    coefficients,
                    words,
                    workers,
                );
                octree.fill(&selection?, keep.saturate, workers)?;
            }
            let scratch = &mut zeroed(octree.scratch_len(workers) as u64)?;
            let description = &volume.description;
            let kept =
                Self::written(octree.output_len(workers) + description.len_in_file(), |output| {
                    description.add_after(output, |output| {
                        octree.write(Some(&source), Buffers::new(output, scratch), workers)
                    })
                })?;
            let Some(Rounding { step, byte_worth }) = rounding else { return Ok(kept) };
            let mut file = kept.field::<D>()?.rounded(&source, step, byte_worth, workers)?;
            let len = file.len();
            file.resize(len + description.len_in_file(), 0);
            description.add_after(&mut file, |_| Ok(len))?;
            Ok(Self::new(file))
        })
    }

    /// Transforms a volume of `D` axes into a root-of-two hierarchy. A large one is lifted in a
    /// mapped temporary file, so the heap stays small.
    ///
    /// ```
    /// use supercube::simplex::Extent;
    /// use supercube::{Scube, Volume};
    ///
    /// let volume = Volume::new([5, 3], (0..15).map(|at| at as f32).collect())?;
    /// let scube = Scube::build_root_of_two::<2>(&volume, Extent::Step(1))?;
    /// assert_eq!(scube.root_of_two::<2>()?.eval([1.5, 1.0]), 6.5);
    /// # Ok::<(), supercube::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Scube::build`], or if an axis is uneven or a sample is missing.
    pub fn build_root_of_two<const D: usize>(volume: &Volume, extent: Extent) -> Result<Self> {
        Self::build_root_of_two_on::<D>(volume, extent, &Threads)
    }

    /// As [`Scube::build_root_of_two`], on workers that may also show the progress.
    pub(crate) fn build_root_of_two_on<const D: usize>(
        volume: &Volume,
        mut extent: Extent,
        workers: &dyn Workers,
    ) -> Result<Self> {
        if volume.is_uneven() {
            let cause =
                "a root-of-two hierarchy takes even axes; give --spacing to space them evenly";
            return Err(volume.named(Error::new(cause)));
        }
        let description = &volume.description;
        volume.with_source::<D, _>(|source| {
            if let Extent::Goal(goal) = &mut extent {
                refuse_flattened(volume, &source, *goal, workers)?;
                *goal = description.without_own_bytes(*goal);
            }
            let len = RootOfTwo::output_len(source.shape())? + description.len_in_file();
            let scratch = &mut zeroed(RootOfTwo::scratch_len(source.shape(), workers) as u64)?;
            let write = |output: &mut [u8]| {
                description.add_after(output, |output| {
                    RootOfTwo::write(&source, extent, output, scratch, workers)
                })
            };
            if len > HEAP_OUTPUT { Self::mapped(len, write) } else { Self::written(len, write) }
        })
    }

    /// Lends `write` an output, of `enough` bytes only if a smaller one turns out too small.
    fn written(
        enough: usize,
        mut write: impl FnMut(&mut [u8]) -> Result<usize, BuildError>,
    ) -> Result<Self> {
        let mut output = vec![0; enough.min(HEAP_OUTPUT)];
        match write(&mut output) {
            Ok(len) => {
                output.truncate(len);
                output.shrink_to_fit();
                Ok(Self::new(output))
            }
            Err(BuildError::OutputFull) if enough > HEAP_OUTPUT => {
                drop(output);
                Self::mapped(enough, write)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Lends `write` a mapped temporary file.
    fn mapped(
        enough: usize,
        write: impl FnOnce(&mut [u8]) -> Result<usize, BuildError>,
    ) -> Result<Self> {
        let file = tempfile::tempfile()?;
        file.set_len(enough as u64)?;
        // SAFETY: the file has no name, so nothing else can change it.
        let mut output = unsafe { MmapMut::map_mut(&file) }?;
        let len = write(&mut output)?;
        Ok(Self::new(output).part(0..len as u64))
    }
}

/// Refuses a goal that is relative to a range which `f32` has rounded to nothing.
pub(crate) fn refuse_flattened<const D: usize>(
    volume: &Volume,
    source: &Source<D>,
    goal: Goal,
    workers: &dyn Workers,
) -> Result<()> {
    let (width, is_relative) =
        (volume.exact_width, matches!(goal, Goal::MaxErrorPercent(_) | Goal::Psnr(_)));
    // Values that round to one `f32` lie within twice the largest rounding of each other.
    let may_be_flat = width > 0.0 && width <= 2.0 * f64::from(volume.rounding());
    if is_relative && may_be_flat && source.range(workers)?.width() == 0.0 {
        return Err(Error::new(format_args!(
            "its values differ by at most {width:e}, and f32 rounds them all to one number; scale \
             them or subtract their mean, or give --max-error in their units"
        )));
    }
    Ok(())
}
