//! A DICOM file with one frame or many, or a folder of them.

mod order;
mod parse;
mod pixels;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use self::order::{Plane, Slice};
use self::parse::{Parser, tag};
use self::pixels::{Picture, Pixels, frame_count};
use super::input::Input;
use super::load::{Layout, Role, Sink, choose_array};
use super::{Dtype, Format, ReadOptions, detect};
use crate::error::bail;
use crate::{Result, Volume};

const MOST_SLICES: usize = 1 << 20;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut study = Study::default();
    study.add(0, input)?;
    if study.series.is_empty() {
        bail!("is a DICOM file with no image in it; give an image or its folder");
    }
    study.load(|_| Ok(input.clone()), options)
}

pub(super) fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Volume> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths: Vec<_> = entries.collect::<Result<_>>()?;
    // Hidden files include the "._" companions that macOS writes.
    let is_hidden = |path: &Path| path.file_name().is_some_and(|n| n.as_encoded_bytes()[0] == b'.');
    paths.retain(|path| path.is_file() && !is_hidden(path));
    paths.sort();
    let mut study = Study::default();
    for (file, path) in paths.iter().enumerate() {
        let mut add = || {
            let input = Input::open(path)?;
            let named = || detect::by_name(&input).ok();
            let format = detect::by_content(&input).ok().flatten().or_else(named);
            if format == Some(Format::Dicom) { study.add(file, &input) } else { Ok(()) }
        };
        add().map_err(|error| error.in_file(path))?;
    }
    if study.series.is_empty() {
        bail!("is a folder with no DICOM image directly in it; give a file, or a folder of slices");
    }
    study.load(|file| Input::open(&paths[file]), options)
}

/// The images of some files, sorted into those that can be stacked.
#[derive(Default)]
struct Study {
    series: Vec<Series>,
    /// By the series' identifier, the kind of picture and the plane's rounded directions.
    index: BTreeMap<(String, Picture, [i32; 6]), usize>,
    slices: usize,
}

struct Series {
    label: String,
    picture: Picture,
    plane: Plane,
    slices: Vec<Slice>,
}

impl Study {
    fn add(&mut self, file: usize, input: &Input) -> Result<()> {
        let (Parser { dataset, .. }, pixels) = Parser::open(input)?;
        let Some(pixels) = pixels else {
            // A directory or a report has no rows. Any other file ended before its pixels.
            let is_complete = matches!(dataset.last_tag >> 16, 0x04 | 0x30..);
            if dataset.short(tag::ROWS).is_some() || !is_complete {
                bail!("ends before its pixels; copy it again, or remove it if it is no image");
            }
            return Ok(());
        };
        let (picture, frames) = (Picture::describe(&dataset, &pixels)?, frame_count(&dataset)?);
        self.slices = self.slices.saturating_add(frames);
        if self.slices > MOST_SLICES {
            bail!("has over {MOST_SLICES} slices; the file is damaged");
        }
        let (uid, offsets) =
            (dataset.text(None, tag::SERIES_UID), dataset.numbers(None, tag::FRAME_OFFSETS)?);
        for frame in 0..frames {
            let plane = Plane::describe(&dataset, frame)?;
            let key = (uid.clone(), picture, plane.rounded_directions());
            let index = *self.index.entry(key).or_insert(self.series.len());
            if index == self.series.len() {
                let label = dataset.text(None, tag::SERIES_DESCRIPTION);
                let label = format!("series {} {label}", dataset.text(None, tag::SERIES_NUMBER));
                self.series.push(Series { label, picture, plane, slices: Vec::new() });
            }
            let slice = Slice::describe(&dataset, &plane, &offsets, file, frame)?;
            self.series[index].slices.push(slice);
        }
        Ok(())
    }

    fn load(
        mut self,
        open: impl Fn(usize) -> Result<Input>,
        options: &ReadOptions,
    ) -> Result<Volume> {
        let name = |(index, series): (usize, &Series)| {
            format!("{index} ({}, {} images)", series.label.trim(), series.slices.len())
        };
        let names: Vec<_> = self.series.iter().enumerate().map(name).collect();
        let Series { picture, plane, mut slices, .. } =
            self.series.swap_remove(choose_array(&names, options)?);
        let (depth, placement) = order::stack(&mut slices, &plane, options)?;
        let shape = [picture.columns, picture.rows, depth];
        let layout = Layout::new(Format::Dicom, Dtype::little(picture.scalar), &shape)
            .interleaved(picture.samples)
            .then(Role::Frame, slices.len() / depth);
        let mut sink = Sink::for_values(Layout { placement, ..layout }, options)?;
        let slice_bytes = sink.total_bytes() / slices.len() as u64;
        for run in slices.chunk_by(|a, b| a.file == b.file) {
            let input = open(run[0].file)?;
            let mut read_run = || {
                let pixels = Pixels::open(&input)?;
                run.iter().try_for_each(|slice| match sink.skip_unchosen(slice_bytes) {
                    true => Ok(()),
                    false => pixels.read(slice.frame, |value| sink.push_value(value)),
                })
            };
            read_run().map_err(|error| error.in_file(&input.path))?;
        }
        sink.finish()
    }
}
