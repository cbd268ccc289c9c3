//! Tables in the commands: the field that a command takes from one, and their report.

use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};
use supercube_core::table::Table;
use supercube_core::with_dimensions;
use supercube_core::{Hierarchy, Placement};

use super::choice::{Choice, channel_name, description_of};
use super::packed::PackedFile;
use super::report::{Report, bytes_text};
use crate::formats::{AXES, Description};
use crate::text::Exact;
use crate::{Error, FieldError, OwnedField, Result, Scube};

pub(super) fn is_table(scube: &Scube) -> bool {
    Hierarchy::of(scube.bytes()) == Some(Hierarchy::Table)
}

/// One channel of one frame, as far as the bytes reach. `None` if all its samples are missing.
pub(super) fn field_of(
    scube: &Scube,
    table: &Table,
    [channel, frame]: [usize; 2],
) -> Option<Scube> {
    table
        .field_range(channel, frame)
        .filter(|range| !range.is_empty())
        .map(|range| scube.part(range))
}

/// The head of a table whose fields are all there.
pub(super) fn whole_table(scube: &Scube) -> Result<Table<'_>> {
    let table = scube.table()?;
    if (scube.bytes().len() as u64) < table.file_len() {
        return Err(scube.explain(FieldError::Truncated));
    } else if (0..table.channel_count()).any(|channel| table.channel(channel).is_none()) {
        return Err(scube.explain(FieldError::Invalid("list of channels")));
    }
    Ok(table)
}

/// Checks the chosen fields, and gives their channels. Packed ones are checked only if `reads_blocks`.
pub(super) fn check_fields(
    file: &Scube,
    table: &Table,
    choice: &Choice,
    reads_blocks: bool,
) -> Result<Range<usize>> {
    whole_table(file)?;
    let (channels, frames) = (choice.channels(table)?, choice.frames(table)?);
    for field in frames.flat_map(|frame| channels.clone().map(move |channel| [channel, frame])) {
        let Some(scube) = field_of(file, table, field) else { continue };
        let checked = match table.is_packed() {
            true if reads_blocks => {
                with_dimensions!(table.dimensions(), D => PackedFile::<D>::open(&scube, false).and_then(|own| own.verify()))
            }
            true => Ok(()),
            false => OwnedField::new(scube).map(drop),
        };
        let subject = || format!("channel {}, frame {}: ", channel_name(table, field[0]), field[1]);
        checked.map_err(|error| error.about(&subject()))?;
    }
    Ok(channels)
}

/// The coordinates of the source's samples along each axis, which are none along an even one.
pub(super) fn coordinates_of(table: &Table) -> [Vec<f64>; 3] {
    [0, 1, 2].map(|axis| {
        let own = table.coordinates(axis).into_iter().flat_map(|own| own.iter());
        own.take(table.sizes()[axis]).collect()
    })
}

/// Refuses what has no way to keep uneven axes.
pub(super) fn uneven_refusal(path: &Path, what: &str) -> Error {
    let advice = "give --spacing when it is read from its source, to space them evenly";
    Error::at(path, format_args!("its axes are uneven, which {what} cannot be; {advice}"))
}

impl Report {
    pub fn of_table(path: &Path, table: &Table, channels: Range<usize>) -> Self {
        let (mut report, dimensions) = (Self::about(path), table.dimensions());
        let (shape, frames) = (&table.sizes()[..dimensions], table.frame_count());
        report.add_shape(shape, &table.placement());
        let fields = if table.is_packed() { "packed" } else { "octree" };
        report.add_json(json!({ "hierarchy": "table", "fields": fields, "complete": true }));
        report.add_periods(&Vec::from_iter((0..dimensions).map(|axis| table.period(axis))));
        report.add_axes_of(table);
        let mut description = description_of(table, 0);
        description.value_unit.clear();
        let mut report = report.with_units(&description);
        let fields = (table.channel_count() * frames) as u64;
        let samples = shape.iter().fold(fields, |all, &size| all.saturating_mul(size as u64));
        report.add_size(table.file_len(), samples);
        if let (Ok(one), Ok(two)) = (table.cache_len(1), table.cache_len(2)) {
            let head = table.field_range(0, 0).map_or(0, |range| range.start);
            let line = format_args!(
                "the head takes {head} bytes, and a cache {one} for one block and {} for each more",
                two - one
            );
            report.add("memory", line, json!({ "head_bytes": head, "cache_bytes": one }));
        }

        let (mut listed, mut largest) = (Vec::new(), 0f32);
        for (number, own) in channels.filter_map(|number| Some((number, table.channel(number)?))) {
            let ranges = (0..frames).filter_map(|frame| table.field_range(number, frame));
            let bytes: u64 = ranges.map(|range| range.end - range.start).sum();
            let line = format!(
                "{}: {} to {}{}{}, in {}; error {}",
                channel_name(table, number),
                Exact(own.range.low),
                Exact(own.range.high),
                if own.unit.is_empty() { "" } else { " " },
                own.unit,
                bytes_text(bytes),
                Self::error_text(own.max_error, own.range),
            );
            report.add("channel", line.replace(char::is_control, "?"), Value::Null);
            listed.push(json!({
                "name": own.name, "unit": Some(own.unit).filter(|unit| !unit.is_empty()),
                "min": own.range.low, "max": own.range.high, "max_error": own.max_error, "bytes": bytes,
            }));
            largest = largest.max(own.max_error);
        }
        report.add_json(json!({ "channels": listed, "max_error": largest }));
        report
    }

    /// Adds a table's uneven axes and its frames. One of its fields then has the table's place.
    pub fn add_axes_of(&mut self, table: &Table) {
        let (description, placement) = (description_of(table, 0), table.placement());
        if self.placement == Placement::IDENTITY {
            self.add_world(table.dimensions(), &placement);
        }
        self.add_axes(&description, &coordinates_of(table)[..table.dimensions()]);
        let frames = table.frames().map(|frames| Vec::from_iter(frames.iter()));
        if let Some(frames) = &frames {
            self.add("frames", axis_text(&description, 3, frames), Value::Null);
        }
        let label = &description.axes[3];
        let named = json!({ "name": label.name, "unit": label.unit, "calendar": label.calendar });
        self.add_json(json!({ "frame_axis": frames.is_some().then_some(named), "frames": frames }));
    }

    /// Adds the axes' names and units, and the coordinates of those that are uneven.
    pub fn add_axes(&mut self, description: &Description, coordinates: &[Vec<f64>]) {
        for (axis, own) in coordinates.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            let label = format!("uneven {}", AXES[axis]);
            self.add(&label, axis_text(description, axis, own), Value::Null);
        }
        let labels = &description.axes[..coordinates.len()];
        let known = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        self.add_json(json!({
            "axis_names": Vec::from_iter(labels.iter().map(|label| known(&label.name))),
            "axis_units": Vec::from_iter(labels.iter().map(|label| known(&label.unit))),
            "coordinates": Vec::from_iter(coordinates.iter().map(|own| own.first().map(|_| own))),
        }));
    }
}

/// `lev: 14 from 1000 to 10 hPa`
fn axis_text(description: &Description, axis: usize, coordinates: &[f64]) -> String {
    let label = &description.axes[axis];
    let name = if label.name.is_empty() { String::new() } else { format!("{}: ", label.name) };
    let [first, last] = [0, coordinates.len() - 1].map(|at| match coordinates[at] {
        // A source's `f32` would show digits that it never had.
        narrow if f64::from(narrow as f32) == narrow && narrow.fract() != 0.0 => {
            Exact(narrow as f32).to_string()
        }
        wide => Exact(wide).to_string(),
    });
    let text = format!("{name}{} from {first} to {last} {}", coordinates.len(), label.unit);
    text.trim_end().replace(char::is_control, "?")
}
