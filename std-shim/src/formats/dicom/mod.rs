//! A DICOM file with one frame or many, or a folder of them.

mod calibration;
mod compressed;
mod dataset;
mod geometry;
mod moment;
mod mosaic;
mod order;
mod parse;
mod pixels;
mod tag;

use std::collections::BTreeMap;
use std::path::PathBuf;

use self::calibration::Calibration;
use self::dataset::Dataset;
use self::geometry::Plane;
use self::moment::Moment;
use self::mosaic::Mosaic;
use self::order::Slice;
use self::parse::Parser;
use self::pixels::{Picture, Pixels, frame_count};
use super::input::Input;
use super::load::{Layout, Role, Sink, choose_array};
use super::{Dtype, Format, ReadOptions, detect};
use crate::error::bail;
use crate::text::Exact;
use crate::{Result, Volume};

const MOST_SLICES: usize = 1 << 20;
const MOST_SERIES: usize = 1 << 12;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let mut study = Study::default();
    study.add(0, input)?;
    if study.series.is_empty() {
        bail!("is a DICOM file with no image in it; give an image or its folder");
    }
    study.load(|_| Ok(input.clone()), options)
}

/// It is `None` if none of the files is an image.
pub(super) fn read_slices(paths: &[PathBuf], options: &ReadOptions) -> Result<Option<Volume>> {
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
        return Ok(None);
    }
    study.load(|file| Input::open(&paths[file]), options).map(Some)
}

/// What the slices of a series share: its identifiers, the kind of picture and the rounded plane.
type Key = ([Vec<u8>; 4], Picture, [i32; 8]);

/// The images of some files, sorted into those that can be stacked.
#[derive(Default)]
struct Study {
    series: Vec<Series>,
    index: BTreeMap<Key, usize>,
    slices: usize,
}

struct Series {
    label: String,
    /// That of one slice, which in a mosaic is a tile.
    picture: Picture,
    plane: Plane,
    value_unit: String,
    /// The value of the pixels that lie outside the scanned region.
    padding: Option<f64>,
    warnings: Vec<String>,
    slices: Vec<Slice>,
}

impl Series {
    fn new(dataset: &Dataset, frame: usize, picture: Picture, plane: Plane) -> Result<Self> {
        let [number, name] =
            [tag::SERIES_NUMBER, tag::SERIES_DESCRIPTION].map(|tag| dataset.text(None, tag));
        let calibration = Calibration::of(dataset, frame)?;
        let padding = dataset.binary_at(None, tag::PADDING, dataset.pixel_short(), 0);
        let mut warnings = Calibration::warnings(dataset, frame)?;
        if dataset.longer_sequences.contains(&tag::ULTRASOUND_REGIONS) {
            warnings
                .push("has several ultrasound regions, and takes the first one's spacing".into());
        }
        Ok(Self {
            label: format!("series {number} {name}"),
            picture,
            plane,
            value_unit: Calibration::unit(dataset, frame),
            padding: padding.map(|stored| calibration.value(stored)),
            warnings,
            slices: Vec::new(),
        })
    }
}

impl Study {
    fn add(&mut self, file: usize, input: &Input) -> Result<()> {
        let (Parser { dataset, .. }, pixels) = Parser::open(input)?;
        let Some(pixels) = pixels else {
            if !dataset.is_no_image() {
                bail!("ends before its pixels; copy it again, or remove it if it is no image");
            }
            return Ok(());
        };
        let (mut picture, frames) = (Picture::describe(&dataset, &pixels)?, frame_count(&dataset)?);
        let mosaic = Mosaic::describe(&dataset)?;
        let (tiles, side) = mosaic.map_or((1, 1), |mosaic| (mosaic.slices, mosaic.side));
        (picture.columns, picture.rows) = (picture.columns / side, picture.rows / side);
        self.slices = self.slices.saturating_add(frames.saturating_mul(tiles));
        if self.slices > MOST_SLICES {
            bail!("has over {MOST_SLICES} slices; the file is damaged");
        }
        // No frame takes less than a bit, unless the whole file is deflated.
        if frames as u64 > input.len.saturating_mul(8) {
            bail!("declares {frames} frames, more than it can hold; export it again");
        }
        let offsets = dataset.numbers(None, tag::FRAME_OFFSETS)?;
        for frame in 0..frames {
            let plane = Plane::describe(&dataset, frame)?;
            let identity = [tag::SERIES_UID, tag::FRAME_OF_REFERENCE, tag::STACK, tag::SEGMENT]
                .map(|tag| dataset.get(Some(frame), tag).iter().take(64).copied().collect());
            let key = (identity, picture, plane.rounded());
            let index = *self.index.entry(key).or_insert(self.series.len());
            if index == self.series.len() {
                if index == MOST_SERIES {
                    bail!("holds over {MOST_SERIES} series; give a folder with fewer");
                }
                self.series.push(Series::new(&dataset, frame, picture, plane)?);
            }
            let whole = plane.position(&dataset, frame, &offsets)?;
            let (size, moment) =
                ([picture.columns, picture.rows], Moment::describe(&dataset, frame));
            self.series[index].slices.extend((0..tiles).map(|tile| {
                let in_mosaic =
                    |mosaic| plane.in_mosaic(whole.unwrap_or_default(), mosaic, size, tile);
                let position = mosaic.map(in_mosaic).or(whole);
                Slice { file, frame, tile, position, moment: moment.clone() }
            }));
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
        let Series { picture, plane, value_unit, padding, warnings, mut slices, .. } =
            self.series.swap_remove(choose_array(&names, options)?);
        let (depth, placement) = order::stack(&mut slices, &plane, options)?;
        let shape = [picture.columns, picture.rows, depth];
        let mut layout = Layout::new(Format::Dicom, Dtype::little(picture.scalar), &shape)
            .interleaved(picture.samples)
            .then(Role::Frame, slices.len() / depth);
        layout.description.value_unit = value_unit;
        layout.set_world_units(plane.is_measured.then_some("mm").as_slice());
        let mut sink = Sink::for_values(Layout { placement, warnings, ..layout }, options)?;
        let mut is_padded = false;
        let slice_bytes = sink.total_bytes() / slices.len() as u64;
        for run in slices.chunk_by(|a, b| a.file == b.file) {
            let input = open(run[0].file)?;
            let mut read_run = || {
                let mut pixels = Pixels::open(&input)?;
                run.iter().try_for_each(|slice| match sink.skip_unchosen(slice_bytes) {
                    true => Ok(()),
                    false => {
                        pixels.read((slice.frame, slice.tile), [shape[0], shape[1]], |value| {
                            is_padded |= Some(value) == padding;
                            sink.push_value(value)
                        })
                    }
                })
            };
            read_run().map_err(|error| error.in_file(&input.path))?;
        }
        let mut volume = sink.finish()?;
        if let Some(padding) = padding.filter(|_| is_padded && options.nodata.is_none()) {
            let padding = Exact(padding as f32);
            let advice = format!("--nodata {padding} makes it missing");
            volume
                .warnings
                .push(format!("it is padded with {padding}, which counts as a sample; {advice}"));
        }
        Ok(volume)
    }
}
