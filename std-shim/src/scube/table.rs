//! Builds of tables: a field for each channel and frame of a dataset, behind one head.

use std::io::{Seek, Write};

use memmap2::Mmap;
use supercube_core::table::{HeadWriter, Table};
use supercube_core::{
    BuildError, BuildOptions, CoordinateSystem, Goal, Interval, Placement, Source, Workers,
};
use tempfile::{SpooledData, SpooledTempFile};

use super::Scube;
use super::build::HEAP_OUTPUT;
use crate::error::{bail, quoted};
use crate::formats::{AXES, Description};
use crate::{Dataset, Error, ErrorKind, Result, Threads, Volume};

impl Scube {
    /// Builds all channels and frames of a dataset, whose grid has `D` axes, into one [`Table`].
    ///
    /// `options` has one item for all channels, or one for each. A percentage counts from a channel's
    /// range over all frames, and a size is shared equally among the fields that it is for. A single
    /// field with even axes gives the same file as [`Scube::build`].
    ///
    /// ```
    /// use supercube::table::{Reader, Slot};
    /// use supercube::{BuildOptions, Dataset, Goal, Scube, Volume};
    ///
    /// let at_depths = |values| Volume::new([3], values)?.with_coordinates(0, vec![0.0, 10.0, 50.0]);
    /// let (heat, salt) = (at_depths(vec![18.0, 16.0, 8.0])?, at_depths(vec![34.0, 35.0, 36.0])?);
    /// let sea = Dataset::new(vec![("heat".into(), vec![heat]), ("salt".into(), vec![salt])], None)?;
    /// let scube = Scube::build_table::<1>(&sea, &[BuildOptions::new(Goal::MaxError(0.0))])?;
    ///
    /// let mut values = [0.0; 2];
    /// Reader::<_, 1>::new(scube.table()?, [Slot::EMPTY; 2])?.eval(&[30.0], &mut values)?;
    /// assert_eq!(values, [12.0, 35.5]);
    /// # Ok::<(), supercube::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Scube::build`] for any field, or if the options differ in their layout or periodic axes.
    pub fn build_table<const D: usize>(
        dataset: &Dataset,
        options: &[BuildOptions<D>],
    ) -> Result<Self> {
        Self::build_table_on(dataset, options, &Threads, &mut |_, _| Ok(()))
    }

    /// As [`Scube::build_table`]. `inspect` sees each volume with its channel before it is built.
    pub(crate) fn build_table_on<const D: usize>(
        dataset: &Dataset,
        options: &[BuildOptions<D>],
        workers: &dyn Workers,
        inspect: &mut dyn FnMut(usize, &Volume) -> Result<()>,
    ) -> Result<Self> {
        let (channels, frames) = (dataset.channel_names().len(), dataset.frame_count());
        let Some(first) = options.first().filter(|_| [1, channels].contains(&options.len())) else {
            bail!("there are {} sets of options for {channels} channels", options.len());
        };
        if options.iter().any(|own| (own.wrap, own.prefer) != (first.wrap, first.prefer)) {
            bail!("the channels of a table must have one layout and the same periodic axes");
        }
        let plan = TablePlan::new(dataset, first.wrap)?;
        if plan.is_plain() {
            return Self::build_on(&plan.first, *first, workers);
        }
        let mut of_channels = plan.options_of_channels(options)?;
        plan.join(inspect, &mut |[channel, frame], volume| {
            let mut own = of_channels[channel];
            let Goal::Size(left) = own.goal else { return Self::build_on(volume, own, workers) };
            // What a frame leaves of its share goes to the later ones.
            let share = left / (frames - frame) as u64;
            own.goal = Goal::Size(share);
            let field =
                Self::build_on(volume, own, workers).map_err(|error| match error.kind() {
                    ErrorKind::Build(BuildError::SizeTooSmall { smallest }) => {
                        Error::new(format_args!(
                            "the size leaves it {share} bytes, and it takes {smallest}; allow more"
                        ))
                    }
                    _ => error,
                })?;
            of_channels[channel].goal = Goal::Size(left.saturating_sub(field.bytes().len() as u64));
            Ok(field)
        })
    }

    /// Checks the head of the file, and gives its channels and axes. Any octree or packed file is a
    /// table of one channel.
    ///
    /// # Errors
    /// As [`Table::from_bytes`].
    pub fn table(&self) -> Result<Table<'_>> {
        Table::from_bytes(self.bytes()).map_err(|error| self.explain(error))
    }
}

impl Dataset {
    /// A dataset of one field.
    pub(super) fn of(volume: &Volume) -> Result<Self> {
        Self::new(vec![(volume.description.name.clone(), vec![volume.share()])], None)
    }

    pub(crate) fn frame_count(&self) -> usize {
        self.frames().map_or(1, <[_]>::len)
    }

    /// A channel's values over all frames.
    pub(crate) fn range_of<const D: usize>(&self, channel: usize) -> Result<Interval> {
        let mut all = Interval { low: f32::NAN, high: f32::NAN };
        for frame in 0..self.frame_count() {
            let range = |source: Source<D>| Ok(source.range(&Threads)?);
            if let Some(own) = unless_all_missing(self.volume(channel, frame)?.with_source(range))?
            {
                all = Interval { low: all.low.min(own.low), high: all.high.max(own.high) };
            }
        }
        // A channel with no sample needs no bound.
        Ok(if all.low.is_nan() { Interval { low: 0.0, high: 0.0 } } else { all })
    }
}

fn unless_all_missing<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Build(BuildError::AllMissing) => Ok(None),
        other => other.map(Some),
    }
}

/// What all fields of a table share.
pub(crate) struct TablePlan<'a, const D: usize> {
    dataset: &'a Dataset,
    first: Volume,
    /// The periodic axes whose period is one step longer than their samples span.
    closed: [bool; D],
    /// Those of the uneven axes, with the sample that closes a period.
    coordinates: [Vec<f64>; 3],
    units: Vec<String>,
    /// With no channel's name or unit.
    description: Description,
}

/// Builds the field of a channel and a frame.
type Build<'a> = &'a mut dyn FnMut([usize; 2], &Volume) -> Result<Scube>;

impl<'a, const D: usize> TablePlan<'a, D> {
    pub fn new(dataset: &'a Dataset, wrap: [bool; D]) -> Result<Self> {
        let first = dataset.volume(0, 0)?;
        let unit = |channel| Ok(dataset.volume(channel, 0)?.description.value_unit);
        let units = (0..dataset.channel_names().len()).map(unit).collect::<Result<_>>()?;
        let mut description = first.description.clone();
        (description.name, description.value_unit) = Default::default();
        let coordinates = first.coordinates.clone();
        let mut plan = Self { dataset, first, closed: [false; D], coordinates, units, description };
        (0..D).filter(|&axis| wrap[axis]).try_for_each(|axis| plan.close(axis))?;
        Ok(plan)
    }

    /// The options that each channel's fields are built with. A size is for all its frames.
    pub fn options_of_channels(&self, options: &[BuildOptions<D>]) -> Result<Vec<BuildOptions<D>>> {
        let (channels, frames) = (self.units.len(), self.dataset.frame_count());
        let head_share = self.head()?.head_len().div_ceil(channels) as u64;
        let mut of_channels = Vec::new();
        for (channel, own) in options.iter().cycle().take(channels).enumerate() {
            let goal = match own.goal {
                Goal::MaxErrorPercent(percent) if frames > 1 => {
                    Goal::MaxError(percent / 100.0 * self.dataset.range_of::<D>(channel)?.width())
                }
                Goal::Size(bytes) => Goal::Size(
                    (bytes / (channels / options.len()) as u64).saturating_sub(head_share),
                ),
                other => other,
            };
            let mut own = *own;
            (own.goal, own.closed) = (goal, Some(self.closed));
            of_channels.push(own);
        }
        Ok(of_channels)
    }

    /// Whether the one field is the whole file.
    pub fn is_plain(&self) -> bool {
        self.units.len() == 1 && self.dataset.frames().is_none() && !self.first.is_uneven()
    }

    /// Decides whether a periodic axis needs its first sample again at its end.
    fn close(&mut self, axis: usize) -> Result<()> {
        let is_longitude =
            axis == 0 && matches!(self.first.placement.system, CoordinateSystem::Geographic(_));
        if let &[first, .., last] = &self.coordinates[axis][..]
            && is_longitude
            && (last - first).abs() <= 360.0
        {
            self.closed[axis] = (last - first).abs() < 360.0;
            let again = first + 360f64.copysign(last - first);
            self.coordinates[axis].extend(self.closed[axis].then_some(again));
            return Ok(());
        }
        for [channel, frame] in self.fields() {
            let lacks = |source: Source<D>| Ok(source.lacks_closing_sample(axis)?);
            self.closed[axis] = self.dataset.volume(channel, frame)?.with_source(lacks)?;
            if self.closed[axis] {
                break;
            }
        }
        if self.closed[axis] && !self.coordinates[axis].is_empty() {
            return Err(self.first.named(Error::new(format_args!(
                "{} is uneven and its ends differ, so its period is not known; repeat the first \
                 samples at the coordinate where they come again",
                AXES[axis]
            ))));
        }
        Ok(())
    }

    /// Each channel and frame, in the order of the file.
    fn fields(&self) -> impl Iterator<Item = [usize; 2]> + use<D> {
        let channels = self.units.len();
        (0..channels * self.dataset.frame_count()).map(move |at| [at % channels, at / channels])
    }

    fn head(&self) -> Result<HeadWriter<'_, D>> {
        let channels = self.dataset.channel_names().iter().zip(&self.units);
        let [x, y, z] = self.coordinates.each_ref().map(Vec::as_slice);
        let head = HeadWriter::new(
            channels.map(|(name, unit)| [name.as_str(), unit]),
            [x, y, z, self.dataset.frames().unwrap_or_default()],
            self.first.placement,
            self.description.entries(),
        );
        head.map_err(|_| Error::new("a table holds at most 2^24 channels times frames; split it"))
    }

    /// Builds one field after another. A long file goes to a temporary one, so the heap stays small.
    pub fn join(
        &self,
        inspect: &mut dyn FnMut(usize, &Volume) -> Result<()>,
        build: Build,
    ) -> Result<Scube> {
        let (mut head, mut file) = (self.head()?, SpooledTempFile::new(HEAP_OUTPUT));
        file.write_all(&vec![0; head.head_len()])?;
        let mut has_samples = false;
        for field @ [channel, frame] in self.fields() {
            let volume = self.dataset.volume(channel, frame)?;
            inspect(channel, &volume)?;
            let volume = volume.bare();
            let built = unless_all_missing(build(field, &volume));
            let built = built.map_err(|error| volume.named(error.about(&self.subject(field))))?;
            let bytes = built.as_ref().map_or(&[][..], Scube::bytes);
            has_samples |= !bytes.is_empty();
            head.add(bytes)?;
            file.write_all(bytes)?;
        }
        if !has_samples {
            return Err(self.first.named(BuildError::AllMissing.into()));
        }
        file.rewind()?;
        file.write_all(&head.finish()?)?;
        Ok(match file.into_inner() {
            SpooledData::InMemory(bytes) => Scube::new(bytes.into_inner()),
            // SAFETY: the file has no name, so nothing else can change it.
            SpooledData::OnDisk(file) => Scube::new(unsafe { Mmap::map(&file) }?),
        })
    }

    /// How a message names a field, if there are several.
    fn subject(&self, [channel, frame]: [usize; 2]) -> String {
        let name = quoted(&self.dataset.channel_names()[channel]);
        match (self.units.len() > 1, self.dataset.frames().is_some()) {
            (true, true) => format!("channel {name}, frame {frame}: "),
            (true, false) => format!("channel {name}: "),
            (false, true) => format!("frame {frame}: "),
            (false, false) => String::new(),
        }
    }
}

impl Volume {
    /// As one of a table's fields, without what the table's head holds.
    pub(crate) fn bare(mut self) -> Self {
        self.description = Description::default();
        if self.is_uneven() { self.with_placement(Placement::IDENTITY) } else { self }
    }

    /// Whether any axis has coordinates of its own.
    pub(crate) fn is_uneven(&self) -> bool {
        self.coordinates.iter().any(|coordinates| !coordinates.is_empty())
    }
}
