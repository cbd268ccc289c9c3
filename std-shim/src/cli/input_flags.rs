//! The flags that say how to read a file of samples.

use std::path::Path;

use super::choice::Choice;
use crate::text::flags::{parse_axis, parse_nodata, parse_numbers, parse_shape};
use crate::{Dataset, Dtype, Error, ReadOptions, Result, Volume};

/// How to read a source file.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading the input")]
pub(super) struct InputFlags {
    /// The shape of a raw file, x first
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_shape)]
    shape: Option<std::vec::Vec<usize>>,
    /// The sample type of a raw file: u8, i16, f32, f64, u16be and so on
    #[arg(long, value_name = "TYPE")]
    dtype: Option<Dtype>,
    /// The array to read, where the file has several
    #[arg(long, value_name = "NAME")]
    array: Option<String>,
    /// The channel to read: its name, or its number from 0
    #[arg(long, value_name = "NAME|N")]
    channel: Option<String>,
    /// The time step to read, counted from 0
    #[arg(long, value_name = "N")]
    frame: Option<usize>,
    /// A value that marks a sample as missing
    #[arg(long, value_name = "V", value_parser = parse_nodata, allow_hyphen_values = true)]
    nodata: Option<f64>,
    /// The distance between samples, in place of the file's
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers, allow_hyphen_values = true)]
    spacing: Option<std::vec::Vec<f64>>,
    /// The world position of the first sample, in place of the file's
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_numbers, allow_hyphen_values = true)]
    origin: Option<std::vec::Vec<f64>>,
    /// The coordinates along x, y, z or t (the frames): z=0,10,30,100 or z=FILE
    #[arg(long = "axis", value_name = "A=LIST|FILE", value_parser = parse_axis)]
    axes: Vec<(String, Vec<f64>)>,
}

impl InputFlags {
    /// Reads the samples, and tells standard error what is doubtful about them.
    pub fn open(&self, path: &Path) -> Result<Volume> {
        let dataset = Dataset::open(path, &self.options())?;
        if let names @ [_, _, ..] = dataset.channel_names() {
            let (count, last) = (names.len(), names.len() - 1);
            let advice = format!("choose one with --array and --channel 0 to {last}");
            return Err(Error::at(path, format_args!("that names {count} channels; {advice}")));
        }
        with_notes(dataset.volume(0, 0)?)
    }

    /// `--channel` and `--frame`, for a command that got a `.scube` file.
    pub fn choice(&self) -> Choice {
        Choice { channel: self.channel.clone(), frame: self.frame }
    }

    /// Refuses all others, where no file of samples is read.
    pub fn refuse(&self, path: &Path) -> Result<()> {
        let cause = "this is no file of samples; leave out --spacing, --nodata and the like";
        let others = ReadOptions { channel: None, channels: None, frame: None, ..self.options() };
        if others == ReadOptions::default() { Ok(()) } else { Err(Error::at(path, cause)) }
    }

    fn options(&self) -> ReadOptions {
        let channel = self.channel.as_ref().and_then(|text| text.parse().ok());
        ReadOptions {
            shape: self.shape.clone(),
            dtype: self.dtype,
            array: self.array.clone(),
            channel,
            channels: self.channel.clone().filter(|_| channel.is_none()).map(|name| vec![name]),
            frame: self.frame,
            nodata: self.nodata,
            spacing: self.spacing.clone(),
            origin: self.origin.clone(),
            axes: self.axes.clone(),
            ..ReadOptions::default()
        }
    }
}

/// Which channels and frames of a source go into one file.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading the input")]
pub(super) struct TableFlags {
    /// Keep several arrays or channels in one file: their names or numbers, or all
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    channels: Option<Vec<String>>,
    /// Keep all time steps in one file, each as a frame. If no axis is time, the frames lie along
    /// the axis that varies slowest
    #[arg(long, value_name = "all", value_parser = ["all"], hide_possible_values = true)]
    frames: Option<String>,
}

impl TableFlags {
    /// Opens the fields. [`with_notes`] tells what is doubtful about each.
    pub fn open(&self, reading: &InputFlags, path: &Path) -> Result<Dataset> {
        let mut options = reading.options();
        options.frames = self.frames.is_some();
        if let Some(names) = &self.channels {
            if reading.channel.is_some() {
                return Err(Error::new("--channel and --channels exclude each other; keep one"));
            }
            options.channels = Some(names.iter().map(|name| name.trim().to_owned()).collect());
        }
        Dataset::open(path, &options)
    }

    pub fn is_given(&self) -> bool {
        self.channels.is_some() || self.frames.is_some()
    }

    /// As [`TableFlags::open`], but where the flags leave a choice open, with all that share a grid.
    pub fn open_all(&self, reading: &InputFlags, path: &Path) -> Result<Dataset> {
        let with = |all_channels: bool, all_frames: bool| {
            let channels = self.channels.clone().or(all_channels.then(|| vec!["all".into()]));
            let frames = self.frames.clone().or(all_frames.then(|| "all".into()));
            let dataset = Self { channels, frames }.open(reading, path).ok()?;
            let mut others = 1..dataset.channel_names().len();
            others.all(|channel| dataset.volume(channel, 0).is_ok()).then_some(dataset)
        };
        self.open(reading, path).or_else(|refusal| {
            // Of an array with four axes, a very short first one has components, and is no part of space.
            let is_wide = |own: &Dataset| own.volume(0, 0).is_ok_and(|first| first.shape()[0] > 4);
            let (frames, channels) = (with(false, true), || with(true, false));
            let one =
                if frames.as_ref().is_some_and(is_wide) { frames } else { channels().or(frames) };
            one.or_else(|| with(true, true)).ok_or(refusal)
        })
    }
}

/// Tells standard error what is doubtful about a volume.
pub(super) fn with_notes(mut volume: Volume) -> Result<Volume> {
    volume.warnings.extend(super::fill::warning(&volume)?);
    volume.warnings().for_each(super::report::note);
    Ok(volume)
}
