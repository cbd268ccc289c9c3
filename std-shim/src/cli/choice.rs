//! Choosing one channel or frame of a table. Nothing is chosen in silence.

use std::ops::Range;

use supercube_core::table::Table;

use crate::Result;
use crate::error::{bail, quoted};
use crate::formats::{Description, listed};

/// Which part of a table a command works on.
#[derive(clap::Args, Clone, Default)]
pub(super) struct Choice {
    /// The channel, where the file has several: its name, or its number from 0
    #[arg(long, value_name = "NAME|N")]
    pub channel: Option<String>,
    /// The frame, where the file has several, counted from 0
    #[arg(long, value_name = "N")]
    pub frame: Option<usize>,
}

impl Choice {
    pub fn is_given(&self) -> bool {
        self.channel.is_some() || self.frame.is_some()
    }

    /// Whether it leaves a table whole, or with more than one field.
    pub fn is_for_several(&self, table: &Table) -> bool {
        !self.is_given()
            || self.channel.is_none() && table.channel_count() > 1
            || self.frame.is_none() && table.frames().is_some()
    }

    /// The channel that is asked for, or else all.
    pub fn channels(&self, table: &Table) -> Result<Range<usize>> {
        let Some(name) = &self.channel else { return Ok(0..table.channel_count()) };
        let number = || name.parse().ok().filter(|&number| number < table.channel_count());
        let Some(channel) = table.find_channel(name).or_else(number) else {
            bail!("has no channel {}; --channel takes {}", quoted(name), channel_list(table));
        };
        Ok(channel..channel + 1)
    }

    /// The frame that is asked for, or else all.
    pub fn frames(&self, table: &Table) -> Result<Range<usize>> {
        match (self.frame, table.frame_count()) {
            (None, count) => Ok(0..count),
            (Some(frame), count) if frame < count => Ok(frame..frame + 1),
            (Some(frame), count) => bail!("has no frame {frame}; --frame takes 0 to {}", count - 1),
        }
    }

    /// The channel and the frame of a command that takes one field.
    pub fn field(&self, table: &Table) -> Result<[usize; 2]> {
        let (channels, frames) = (self.channels(table)?, self.frames(table)?);
        if channels.len() > 1 {
            let (count, list) = (channels.len(), channel_list(table));
            bail!("has {count} channels; choose one with --channel: {list}");
        } else if frames.len() > 1 {
            bail!("has {} frames; choose one with --frame 0 to {}", frames.len(), frames.len() - 1);
        }
        Ok([channels.start, frames.start])
    }
}

/// A channel's name, or its number if it has none.
pub(super) fn channel_name(table: &Table, channel: usize) -> String {
    let name = table.channel(channel).map(|own| own.name).filter(|name| !name.is_empty());
    name.map_or_else(|| channel.to_string(), str::to_owned)
}

fn channel_list(table: &Table) -> String {
    listed(&Vec::from_iter((0..table.channel_count()).map(|at| channel_name(table, at))))
}

/// The table's description, with one channel's name and unit.
pub(super) fn description_of(table: &Table, channel: usize) -> Description {
    let mut description = Description::from_keys(|key| table.text(key).map(str::to_owned));
    if let Some(own) = table.channel(channel) {
        (description.name, description.value_unit) = (own.name.into(), own.unit.into());
    }
    description
}
