//! Several fields on one grid: the channels and the frames of a file.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::{bail, quoted};
use crate::formats::{self, AxisLabel, Fields, Memo, Offer, choose_name, listed, shape_text};
use crate::{Error, ReadOptions, Result, Volume};

const MOST_CHANNELS: u64 = 1 << 12;
const MOST_FRAMES: u64 = 1 << 24;

/// The fields that [`ReadOptions::channels`] and [`ReadOptions::frames`] select, all on one grid.
/// Each is read when it is asked for.
///
/// ```
/// use supercube::{Dataset, Volume};
///
/// let east = Volume::new([3], vec![1.0, 2.0, 4.0])?;
/// let north = Volume::new([3], vec![0.0, 0.5, 0.0])?;
/// let wind = Dataset::new(vec![("U".into(), vec![east]), ("V".into(), vec![north])], None)?;
/// assert_eq!(wind.channel_names(), ["U", "V"]);
/// assert_eq!(wind.volume(1, 0)?.to_vec()?, [0.0, 0.5, 0.0]);
/// # Ok::<(), supercube::Error>(())
/// ```
pub struct Dataset {
    names: Vec<String>,
    frames: Option<Vec<f64>>,
    frame_label: AxisLabel,
    /// The first frame of the first channel, whose grid all must have.
    first: Volume,
    source: Source,
}

enum Source {
    /// With what chooses each channel.
    File(PathBuf, Vec<ReadOptions>),
    Memory(Vec<Vec<Volume>>),
    /// Each channel's volume, whose slowest axis has the frames.
    Stacks(Vec<Volume>),
}

/// One channel of a file.
struct Channel {
    name: String,
    options: ReadOptions,
    frames: u64,
    has_frame_axis: bool,
    frame_axis: formats::FrameAxis,
}

impl Dataset {
    /// Opens what `options` select. With neither `channels` nor `frames`, that is the one field
    /// that [`Volume::open_with`] gives.
    ///
    /// # Errors
    /// As [`Volume::open_with`], and if the channels differ in their frames or share a name.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::of_file(path, options).map_err(|error| error.in_file(path))
    }

    fn of_file(path: &Path, options: &ReadOptions) -> Result<Self> {
        if options.channels.is_none() && !options.frames {
            let first = Volume::open_with(path, options)?;
            return Self::new(vec![(first.description.name.clone(), vec![first])], None);
        }
        let mut channels = channels_of(path, options)?;
        let mut frame_label = channels[0].frame_axis.label.clone();
        let is_of_frames =
            |(name, _): &&(String, _)| options.frames && (name == "t" || *name == frame_label.name);
        let (given, axes): (Vec<_>, Vec<_>) = options.axes.iter().partition(is_of_frames);
        if given.len() > 1 {
            bail!("--axis gives t twice; keep one");
        }
        let given = given.first().map(|(_, coordinates)| &coordinates[..]);
        let has_many = options.frames && channels[0].frames > 1;
        let memo = if has_many { Memo::Unpacked(Default::default()) } else { Memo::Channel };
        for channel in &mut channels {
            channel.options.axes = axes.iter().copied().cloned().collect();
            channel.options.memo = memo.clone();
        }
        let names = Vec::from_iter(channels.iter().map(|channel| channel.name.clone()));
        check_names(&names)?;
        if options.frames && !channels.iter().any(|channel| channel.has_frame_axis) {
            return Self::of_stacks(path, names, channels, given);
        }
        let frames = options.frames.then(|| frames_of(&channels, given)).transpose()?;
        if frames.is_none() {
            frame_label = AxisLabel::default();
        }
        let first = Volume::open_with(path, &channels[0].options)?;
        let choices = channels.into_iter().map(|channel| channel.options).collect();
        Ok(Self { names, frames, frame_label, first, source: Source::File(path.into(), choices) })
    }

    /// Takes the slowest axis for the frames.
    fn of_stacks(
        path: &Path,
        names: Vec<String>,
        mut channels: Vec<Channel>,
        given: Option<&[f64]>,
    ) -> Result<Self> {
        let mut stacks = Vec::new();
        for channel in &mut channels {
            let stack = Volume::open_with(path, &channel.options)?;
            let &[_, .., count] = stack.shape() else {
                bail!("has only one axis, so none is left for frames; leave out --frames");
            };
            (channel.frames, channel.frame_axis) = (count as u64, stack.slowest_axis()?);
            stacks.push(stack);
        }
        let (frames, first) = (Some(frames_of(&channels, given)?), stacks[0].layer(0)?);
        let frame_label = channels.swap_remove(0).frame_axis.label;
        Ok(Self { names, frames, frame_label, first, source: Source::Stacks(stacks) })
    }

    /// Takes each channel's name and its volumes: one for each coordinate of `frames`, or just one.
    ///
    /// # Errors
    /// If the volumes do not share a grid, if a channel lacks a frame or a name of its own, or if
    /// the frames' coordinates neither rise nor fall.
    pub fn new(channels: Vec<(String, Vec<Volume>)>, frames: Option<Vec<f64>>) -> Result<Self> {
        let (names, volumes): (Vec<_>, Vec<_>) = channels.into_iter().unzip();
        check_names(&names)?;
        let count = frames.as_ref().map_or(1, Vec::len);
        if let Some(at) = volumes.iter().position(|volumes| volumes.len() != count) {
            let (name, given) = (quoted(&names[at]), volumes[at].len());
            bail!("the channel {name} has {given} volumes for {count} frames");
        }
        let Some(first) = volumes.first().and_then(|volumes| volumes.first()).map(Volume::share)
        else {
            bail!("a dataset needs a channel and a frame");
        };
        frames.iter().try_for_each(|frames| formats::check_coordinates(frames, count, "t"))?;
        let frame_label = first.description.axes[3].clone();
        let dataset = Self { names, frames, frame_label, first, source: Source::Memory(volumes) };
        let mut all = (0..dataset.names.len()).flat_map(|at| (0..count).map(move |t| (at, t)));
        all.try_for_each(|(channel, frame)| dataset.volume(channel, frame).map(drop))?;
        Ok(dataset)
    }

    /// The name of each channel. Where there are several, they differ and none is empty.
    pub fn channel_names(&self) -> &[String] {
        &self.names
    }

    /// The coordinate of each frame, if there are frames. They only rise or only fall.
    pub fn frames(&self) -> Option<&[f64]> {
        self.frames.as_deref()
    }

    /// Reads one field. Without frames, `frame` is 0.
    ///
    /// # Errors
    /// If there is no such channel or frame, if it cannot be read, or if its grid is not the first
    /// one's.
    pub fn volume(&self, channel: usize, frame: usize) -> Result<Volume> {
        let (channels, frames) = (self.names.len(), self.frames().map_or(1, <[_]>::len));
        if channel >= channels || frame >= frames {
            bail!("no channel {channel} in frame {frame}: it has {channels} in {frames} frames");
        }
        let mut volume = match &self.source {
            _ if (channel, frame) == (0, 0) => self.first.share(),
            Source::Memory(volumes) => volumes[channel][frame].share(),
            Source::Stacks(stacks) => stacks[channel].layer(frame)?,
            Source::File(path, choices) => {
                let options = &choices[channel];
                let frame = if self.frames.is_some() { Some(frame) } else { options.frame };
                Volume::open_with(path, &ReadOptions { frame, ..options.clone() })?
            }
        };
        if let Some(difference) = difference(&self.first, &volume) {
            let (first, own) = (quoted(&self.names[0]), quoted(&self.names[channel]));
            let fields = match channel {
                0 => format!("frames 0 and {frame}"),
                _ => format!("the channels {first} and {own}"),
            };
            return Err(volume.named(Error::new(format_args!(
                "{fields} are not on one grid: {difference}; name those that are with --channels"
            ))));
        }
        volume.description.name.clone_from(&self.names[channel]);
        volume.description.axes.clone_from(&self.first.description.axes);
        volume.description.axes[3].clone_from(&self.frame_label);
        Ok(volume)
    }
}

fn difference(one: &Volume, other: &Volume) -> Option<String> {
    if one.shape != other.shape {
        return Some(format!(
            "they are {} and {}",
            shape_text(&one.shape),
            shape_text(&other.shape)
        ));
    }
    let mut labels = one.description.axes.iter().zip(&other.description.axes).take(3);
    if let Some((one, other)) = labels.find(|(one, other)| one.name != other.name) {
        return Some(format!(
            "one has {} where the other has {}",
            quoted(&one.name),
            quoted(&other.name)
        ));
    }
    let is_same = one.placement == other.placement && one.coordinates == other.coordinates;
    (!is_same).then(|| "their coordinates differ".into())
}

fn check_names(names: &[String]) -> Result<()> {
    if names.len() as u64 > MOST_CHANNELS {
        bail!("has over {MOST_CHANNELS} channels; name fewer with --channels");
    }
    for (at, name) in names.iter().enumerate().filter(|_| names.len() > 1) {
        if name.is_empty() {
            bail!("channel {at} has no name; give it one");
        } else if names[..at].contains(name) {
            bail!("the channel {} comes twice; keep one", quoted(name));
        }
    }
    Ok(())
}

/// The frames' coordinates, which all channels must share.
fn frames_of(channels: &[Channel], given: Option<&[f64]>) -> Result<Vec<f64>> {
    let Channel { name, frames, frame_axis: axis, .. } = &channels[0];
    let bits = |Channel { frame_axis: axis, .. }: &Channel| {
        let even = axis.even.into_iter().flat_map(<[f64; 2]>::from);
        Vec::from_iter(axis.coordinates.iter().copied().chain(even).map(f64::to_bits))
    };
    let differs = |other: &&Channel| {
        let (own, theirs) = (&axis.label, &other.frame_axis.label);
        other.frames != *frames
            || given.is_none() && (bits(other) != bits(&channels[0]) || own.unit != theirs.unit)
    };
    if let Some(other) = channels.iter().find(differs) {
        let (first, other) = (quoted(name), quoted(&other.name));
        bail!("the channels {first} and {other} have different frames; choose with --channels");
    }
    if *frames > MOST_FRAMES {
        bail!("has {frames} frames, which is over 2^24; split the file");
    }
    let (first, step) = axis.even.unwrap_or((0.0, 1.0));
    let coordinates = match given {
        Some(given) => given.to_vec(),
        None if !axis.coordinates.is_empty() => axis.coordinates.clone(),
        None => (0..*frames).map(|at| first + at as f64 * step).collect(),
    };
    let advice = if given.is_some() { "" } else { ", or be given with --axis t=..." };
    formats::check_coordinates(&coordinates, *frames as usize, "t")
        .map_err(|error| error.advising(advice))?;
    Ok(coordinates)
}

/// The channels that `--channels` names: arrays, or else those of the one array.
fn channels_of(path: &Path, options: &ReadOptions) -> Result<Vec<Channel>> {
    if options.channels.is_some() && options.channel.is_some() {
        bail!("--channel and --channels exclude each other; keep one");
    } else if options.frames && options.frame.is_some() {
        bail!("--frame and --frames exclude each other; keep one");
    }
    let frame = if options.frames { Some(0) } else { options.frame };
    let one = ReadOptions { channels: None, frames: false, frame, ..options.clone() };
    let survey = |options: &ReadOptions| formats::survey(options, |o| formats::open(path, o));
    let fields = |options: &ReadOptions| match survey(options)? {
        Offer::Fields(fields) => Ok(fields),
        Offer::Arrays(names) => {
            let (count, names) = (names.len(), listed(&names));
            bail!("holds {count} arrays; choose with --array or --channels: {names}")
        }
    };
    let Some(wanted) = &options.channels else {
        let Fields { name, frames, has_frame_axis, frame_axis, .. } = fields(&one)?;
        return Ok(vec![Channel { name, options: one, frames, has_frame_axis, frame_axis }]);
    };
    if wanted.is_empty() {
        bail!("--channels names none; give names, numbers or all");
    }
    let is_all = wanted == &["all"];
    let along_axis = ReadOptions { channel: Some(0), ..one.clone() };
    let of_array = |name: &String| {
        // A series is listed as its number, and a description in brackets.
        let number = name.split_once(" (").map(|(first, _)| first);
        let label = number.filter(|number| number.parse::<u32>().is_ok()).unwrap_or(name);
        let options = ReadOptions { array: Some(name.clone()), ..one.clone() };
        components(fields(&options)?, label, &options)
    };
    let component = |name: &String| {
        let arrays =
            name.match_indices('_').filter_map(|(at, _)| of_array(&name[..at].into()).ok());
        Some(vec![arrays.flatten().find(|channel| channel.name == *name)?])
    };
    let mut channels = Vec::new();
    match survey(&along_axis)? {
        Offer::Arrays(names) if is_all => {
            check_names(&names)?;
            for name in &names {
                channels.extend(of_array(name)?);
            }
        }
        Offer::Arrays(names) => {
            for name in wanted {
                // A file may have more arrays than it offers, such as its coordinates.
                channels.extend(match choose_name(&names, name) {
                    Ok(at) => of_array(&names[at])?,
                    Err(error) => of_array(name).ok().or_else(|| component(name)).ok_or(error)?,
                });
            }
        }
        Offer::Fields(fields) => {
            let all = components(fields, "", &along_axis)?;
            let names: Vec<_> = all.iter().map(|channel| channel.name.clone()).collect();
            let mut all: Vec<_> = all.into_iter().map(Some).collect();
            for name in if is_all { &names } else { wanted } {
                match choose_name(&names, name).map(|at| all[at].take()) {
                    Ok(Some(channel)) => channels.push(channel),
                    Ok(None) => bail!("the channel {} comes twice; keep one", quoted(name)),
                    Err(error) if one.array.is_some() => return Err(error),
                    Err(error) => channels.extend(of_array(name).map_err(|_| error)?),
                }
            }
        }
    }
    Ok(channels)
}

/// The channels of one array. With an `array`'s name, theirs are `array` or `array_0`, `array_1`...
fn components(fields: Fields, array: &str, options: &ReadOptions) -> Result<Vec<Channel>> {
    let Fields { channels, frames, has_frame_axis, channel_names, name, frame_axis } = fields;
    if channels > MOST_CHANNELS {
        bail!("has {channels} channels, which is over {MOST_CHANNELS}; choose one with --channel");
    }
    let has_names = channel_names.len() as u64 == channels && check_names(&channel_names).is_ok();
    let component = |at: usize| {
        let own = if has_names { channel_names[at].clone() } else { at.to_string() };
        let name = match (array, channels) {
            ("", 1) if !name.is_empty() => name.clone(),
            ("", _) => own,
            (_, 1) => array.to_owned(),
            _ => format!("{array}_{own}"),
        };
        let channel = if channels > 1 { Some(at) } else { options.channel };
        let options = ReadOptions { channel, ..options.clone() };
        Channel { name, options, frames, has_frame_axis, frame_axis: frame_axis.clone() }
    };
    Ok((0..channels as usize).map(component).collect())
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset")
            .field("channel_names", &self.names)
            .field("frames", &self.frames)
            .field("shape", &self.first.shape)
            .finish_non_exhaustive()
    }
}
