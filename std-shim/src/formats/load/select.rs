//! Choosing one array, channel and frame. Nothing is chosen in silence.

use super::Layout;
use crate::Result;
use crate::error::{bail, quoted};
use crate::formats::Format::{Hdf5, NetCdf, Npy, Npz, Nrrd, Raw, Zarr};
use crate::formats::{Fields, Offer, ReadOptions, count_samples, shape_text};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Space,
    Channel,
    Frame,
}

#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub size: usize,
    pub role: Role,
}

/// Names for a message.
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<_> = names.iter().take(50).map(|name| quoted(name.as_ref())).collect();
    shown.join(", ") + if names.len() > shown.len() { ", ..." } else { "" }
}

/// A series with no name of its own is listed as its number, and a description in brackets.
fn find(names: &[impl AsRef<str>], wanted: &str) -> Option<usize> {
    let numbered = format!("{wanted} (");
    let is_numbered = |name: &str| wanted.parse::<u32>().is_ok() && name.starts_with(&numbered);
    names.iter().position(|name| name.as_ref() == wanted || is_numbered(name.as_ref()))
}

/// The index of a channel, given its name or its number.
pub(crate) fn choose_name(names: &[String], wanted: &str) -> Result<usize> {
    match find(names, wanted).or(wanted.parse().ok().filter(|&index| index < names.len())) {
        Some(index) => Ok(index),
        None => bail!("has no channel {}; its channels are {}", quoted(wanted), listed(names)),
    }
}

/// The index of the array that the user asked for, or of the only one.
pub(crate) fn choose_array(names: &[impl AsRef<str>], options: &ReadOptions) -> Result<usize> {
    let list = || listed(names);
    match (&options.array, names.len()) {
        (_, 0) => bail!("holds no array of samples"),
        (None, 1) => Ok(0),
        (None, count) => {
            let names = names.iter().map(|name| name.as_ref().to_owned());
            options.memo.offer(|| Offer::Arrays(names.collect()))?;
            bail!(
                "holds {count} arrays; choose one with --array: {}; or build several with --channels",
                list()
            )
        }
        (Some(wanted), _) => match find(names, wanted) {
            Some(index) => Ok(index),
            None => bail!("has no array {}; choose one with --array: {}", quoted(wanted), list()),
        },
    }
}

impl Layout {
    /// The size of all axes of one role together.
    fn count(&self, role: Role) -> u64 {
        let axes = self.axes.iter().filter(|axis| axis.role == role);
        axes.fold(1, |count, axis| count.saturating_mul(axis.size as u64))
    }

    pub(super) fn offer(&self) -> Offer {
        // The other formats' readers add an axis of one frame to a file that has no time.
        let is_chosen = matches!(self.format, Hdf5 | NetCdf | Npy | Npz | Nrrd | Raw | Zarr);
        let is_of_frames = |axis: &Axis| axis.role == Role::Frame && (axis.size > 1 || is_chosen);
        // With an axis of no samples, reading the first field says what is wrong.
        Offer::Fields(Fields {
            channels: self.count(Role::Channel).max(1),
            frames: self.count(Role::Frame).max(self.frame_axis.coordinates.len() as u64).max(1),
            has_frame_axis: self.axes.iter().any(is_of_frames)
                || !self.frame_axis.coordinates.is_empty(),
            channel_names: self.channel_names.clone(),
            name: self.name.clone(),
            frame_axis: self.frame_axis.clone(),
        })
    }

    /// For formats whose axes have no stated meaning: `--channel` picks along the fastest axis
    /// of the field, and `--frame` along the slowest.
    pub fn with_roles_from(mut self, options: &ReadOptions) -> Result<Self> {
        let mut spatial: Vec<_> = self.axes.iter_mut().filter(|a| a.role == Role::Space).collect();
        if self.transposed {
            spatial.reverse();
        }
        if options.channel.is_some() && spatial.len() > 1 {
            spatial.remove(0).role = Role::Channel;
        }
        if options.frame.is_some() && spatial.len() > 1 {
            spatial.remove(spatial.len() - 1).role = Role::Frame;
        }
        while spatial.len() > 3 {
            let Some(single) = spatial.iter().rposition(|axis| axis.size == 1) else {
                let sizes: Vec<_> = spatial.iter().map(|axis| axis.size).collect();
                bail!(
                    "has {} axes ({}, fastest first) and a field has at most 3; choose along the \
                     first with --channel 0 to {}, or along the last with --frame 0 to {}; or \
                     build with --channels all or --frames all",
                    sizes.len(),
                    shape_text(&sizes),
                    sizes[0].saturating_sub(1),
                    sizes[sizes.len() - 1].saturating_sub(1),
                );
            };
            spatial.remove(single).role = Role::Frame;
        }
        Ok(self)
    }
}

/// Where the chosen samples lie among all that the file stores: in runs of equal length.
pub(super) struct Selection {
    /// The spatial axes in the file's order.
    pub shape: Vec<usize>,
    pub count: u64,
    pub total_bytes: u64,
    pub run_bytes: u64,
    first_byte: u64,
    /// The size and the stride in bytes of each spatial axis that a run does not cover.
    outer: Vec<(u64, u64)>,
}

impl Selection {
    pub fn new(layout: &Layout, options: &ReadOptions) -> Result<Self> {
        let spatial = layout.axes.iter().filter(|axis| axis.role == Role::Space);
        let shape: Vec<_> = spatial.map(|axis| axis.size).collect();
        let count = count_samples(&shape)?;
        let size = layout.dtype.size() as u64;
        let total = layout.axes.iter().try_fold(size, |n, axis| n.checked_mul(axis.size as u64));
        let Some(total_bytes @ 1..) = total else {
            bail!("the header declares an impossible number of channels or frames");
        };
        let mut channel = choose_index(layout.count(Role::Channel), options.channel, "channel")?;
        let mut frame = choose_index(layout.count(Role::Frame), options.frame, "frame")?;

        let (mut run_bytes, mut first_byte, mut outer, mut stride) = (size, 0, Vec::new(), size);
        for axis in &layout.axes {
            let size = axis.size as u64;
            match axis.role {
                Role::Space if run_bytes == stride => run_bytes *= size,
                Role::Space => outer.push((size, stride)),
                role => {
                    let index = if role == Role::Channel { &mut channel } else { &mut frame };
                    first_byte += *index % size * stride;
                    *index /= size;
                }
            }
            stride *= size;
        }
        Ok(Self { shape, count, total_bytes, run_bytes, first_byte, outer })
    }

    /// The offset after the last run.
    pub fn end(&self) -> u64 {
        let last = self.outer.iter().map(|(size, stride)| (size - 1) * stride);
        self.first_byte + last.sum::<u64>() + self.run_bytes
    }

    /// The offset of a run's first byte, or `None` past the last run.
    pub fn run_start(&self, mut run: u64) -> Option<u64> {
        let mut start = self.first_byte;
        for &(size, stride) in &self.outer {
            start += run % size * stride;
            run /= size;
        }
        (run == 0).then_some(start)
    }
}

/// The channel or frame that the user asked for, or the only one. `count` is not 0.
pub(crate) fn choose_index(count: u64, wanted: Option<usize>, noun: &str) -> Result<u64> {
    match (wanted.map(|index| index as u64), count) {
        (Some(index), _) if index < count => Ok(index),
        (None, 1) => Ok(0),
        (Some(index), 1) => bail!("has only one {noun}; leave out --{noun} {index}"),
        _ => bail!(
            "has {count} {noun}s; choose one with --{noun} 0 to {}, or build with --{noun}s all",
            count - 1
        ),
    }
}
