//! NTv2 datum grids (`.gsb`): how far latitude and longitude shift from one datum to another.
//!
//! The file counts longitudes to the west. Here both the placement and the shift count east.

use supercube_core::{CoordinateSystem, Placement};

use super::binary::Record;
use super::input::Input;
use super::load::{Layout, Sink, choose_array};
use super::{Dtype, Format, Memo, NO_EPSG_CODE, ReadOptions, Scalar, listed};
use crate::error::{CUT_SHORT, bail, quoted};
use crate::{Result, Volume};

/// A header has 11 records, each with a name of 8 bytes and a value of 8.
const HEADER: u64 = 11 * RECORD;
/// A node has as many bytes: two shifts, and then their accuracies.
const RECORD: u64 = 16;
const CHANNELS: [&str; 2] = ["latitude_offset", "longitude_offset"];
const MOST_GRIDS: i64 = 1 << 16;

struct SubGrid {
    name: String,
    parent: String,
    /// South, north, east, west, and the steps of latitude and longitude.
    extent: [f64; 6],
    nodes: u64,
    start: u64,
}

fn value(record: usize) -> usize {
    16 * record + 8
}

fn text(header: &[u8], record: usize) -> String {
    String::from_utf8_lossy(&header[value(record)..][..8]).trim_matches([' ', '\0']).to_owned()
}

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let input = &input.gunzipped(options)?;
    let bytes = input.bytes_at(0, HEADER)?;
    let header = Record { bytes: &bytes, big_endian: bytes[value(0)] != 11 };
    let [records, of_grid, count] =
        [0, 1, 2].map(|record| header.integer(value(record), Scalar::I32));
    if (records, of_grid) != (11, 11) || !(1..=MOST_GRIDS).contains(&count) {
        bail!("is no binary NTv2 grid, or its header is damaged; convert it to a .gsb file");
    }
    let seconds = match text(&bytes, 3).to_uppercase().as_str() {
        "SECONDS" => 1.0,
        "MINUTES" => 60.0,
        "DEGREES" => 3600.0,
        unit => bail!("its unit {} is not SECONDS, MINUTES or DEGREES; correct it", quoted(unit)),
    };
    let grids = sub_grids(input, count, header.big_endian)?;
    // Sub-grids never lie on one grid, so they are no channels.
    let names = Vec::from_iter(grids.iter().map(|grid| &grid.name));
    let chosen = choose_array(&names, &ReadOptions { memo: Memo::None, ..options.clone() });
    let grid = match chosen {
        Err(_) if options.array.is_none() => {
            bail!("holds {count} sub-grids; choose one with --array: {}", listed(&names))
        }
        chosen => &grids[chosen?],
    };

    let [south, north, east, west, dy, dx] = grid.extent.map(|own| own / (3600.0 / seconds));
    let shape = [(west - east) / dx, (north - south) / dy].map(|steps| steps.round() + 1.0);
    if shape[0] * shape[1] != grid.nodes as f64 || shape[0] < 1.0 || dx <= 0.0 || dy <= 0.0 {
        bail!("its extent does not fit its {} nodes; the header is damaged", grid.nodes);
    }
    let dtype = Dtype::new(Scalar::F32, header.big_endian);
    let mut layout =
        Layout::new(Format::Ntv2, dtype, &shape.map(|size| size as usize)).interleaved(2);
    layout.placement = Placement::aligned([0.0 - east, south, 0.0], [-dx, dy, 1.0])
        .with_system(CoordinateSystem::Geographic(NO_EPSG_CODE));
    let is_longitude = options.channel == Some(1);
    layout.scale = Some((if is_longitude { -seconds } else { seconds }, 0.0));
    layout.channel_names = CHANNELS.map(String::from).to_vec();
    layout.description.name = CHANNELS[usize::from(is_longitude)].into();
    layout.description.value_unit = "arcsecond".into();
    let finer = grids.iter().filter(|other| other.parent == grid.name && other.start != grid.start);
    if let finer @ [_, ..] = &Vec::from_iter(finer.map(|other| &other.name))[..] {
        layout.warn(format_args!(
            "finer sub-grids replace parts of this one, and are left out; build each with --array: {}",
            listed(finer)
        ));
    }
    let (mut sink, mut stream) = (Sink::new(layout, options)?, input.plain(grid.start));
    for _ in 0..grid.nodes {
        sink.take(&mut stream, RECORD / 2)?;
        stream.skip(RECORD / 2)?;
    }
    sink.finish()
}

fn sub_grids(input: &Input, count: i64, big_endian: bool) -> Result<Vec<SubGrid>> {
    let mut end = HEADER;
    let next = |_| {
        let bytes = &input.bytes_at(end, HEADER)?;
        let header = Record { bytes, big_endian };
        if !bytes.starts_with(b"SUB_NAME") {
            bail!("a sub-grid's header is not where it should be; the file is damaged");
        }
        let (start, nodes) = (end + HEADER, header.integer(value(10), Scalar::U32) as u64);
        end = start + nodes * RECORD;
        if end > input.len {
            bail!("{CUT_SHORT}");
        }
        let extent = [4, 5, 6, 7, 8, 9].map(|record| header.number(value(record), Scalar::F64));
        Ok(SubGrid { name: text(bytes, 0), parent: text(bytes, 1), extent, nodes, start })
    };
    (0..count).map(next).collect()
}
