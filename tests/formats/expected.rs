//! Other programs' test files give what those programs read from them.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use supercube::{Format, ReadOptions, Volume};

type Row<'a> = HashMap<&'a str, &'a str>;

/// Files to refuse, and a word of the cause. The last two have values in their rows, which an
/// `f32` field cannot hold.
const REFUSALS: [(&str, &str); 10] = [
    ("analyze.hdr", "analyze.img is missing"),
    ("nifti1.hdr", "nifti1.img is missing"),
    ("nifti2.hdr", "nifti2.img is missing"),
    ("example_c64_little_endian_standard.npy", "complex"),
    ("structured.npy", "structured"),
    ("test3d_bigendian_raw_noendianfield.nrrd", "endian"),
    ("BallBinary30x30x30_byteskip_minus_five.nhdr", "byte skip"),
    ("BallBinary30x30x30_nifti.nhdr", "more data"),
    ("nans_inf.npy", "x=1 is infinite"),
    ("small_time.nrrd", "too large for f32"),
];

#[test]
#[ignore = "needs the folder of test files that SUPERCUBE_DATA names"]
fn every_test_file_of_other_readers() {
    check_table("formats", "expected.tsv");
}

#[test]
#[ignore = "needs the folder of test files that SUPERCUBE_DATA names"]
fn every_real_field() {
    check_table("fields", "fields.tsv");
}

fn check_table(folder: &str, table: &str) {
    let data = std::env::var_os("SUPERCUBE_DATA").expect("SUPERCUBE_DATA is set");
    let folder = PathBuf::from(data).join(folder);
    let table = fs::read_to_string(folder.join(table)).unwrap();
    let mut lines = table.lines().map(|line| line.split('\t'));
    let header: Vec<_> = lines.next().unwrap().collect();
    let rows: Vec<Row> = lines.map(|cells| header.iter().copied().zip(cells).collect()).collect();
    let rows = rows.iter().filter(|row| !row["notes"].starts_with("companion"));
    let results: Vec<_> = rows
        .map(|row| {
            check(&folder.join(row["path"]), row).map_err(|e| format!("{}: {e}", row["path"]))
        })
        .collect();
    let failures: Vec<_> = results.iter().filter_map(|result| result.clone().err()).collect();
    assert!(!results.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

fn numbers(cell: &str) -> Vec<f64> {
    cell.split([',', 'x']).filter_map(|number| number.parse().ok()).collect()
}

fn compare(what: &str, found: f64, expected: f64, scale: f64) -> Result<(), String> {
    let close = (found - expected).abs() <= 1e-6 * scale.max(expected.abs());
    if close { Ok(()) } else { Err(format!("{what} is {found}, not {expected}")) }
}

/// The choices that the reference reader made. Each must be asked for, never assumed.
fn options(path: &Path, row: &Row) -> Result<ReadOptions, String> {
    let (notes, mut options) = (row["notes"], ReadOptions::default());
    let asks_for = |flag, options: &ReadOptions| match Volume::open_with(path, options) {
        Err(error) if error.to_string().contains(flag) => Ok(()),
        other => Err(format!("did not ask for {flag}: {other:?}")),
    };
    if row["reader"].contains("headerless") {
        options.shape = Some(numbers(row["shape_x_first"]).iter().map(|&n| n as usize).collect());
        options.dtype = row["dtype_as_read"].parse().ok();
    }
    let array = notes.split_once("array ").and_then(|(_, rest)| rest.split_once(" of "));
    let array = array.filter(|(_, count)| !count.starts_with('1')).map(|(name, _)| name);
    if let Some(name) = array.or(notes.contains("2 series").then_some("0")) {
        asks_for("--array", &options)?;
        options.array = Some(name.to_owned());
    }
    // libpng makes a second channel of a transparent shade, but the file stores only one.
    if notes.contains(", first used") && !notes.contains("colour type 0") {
        asks_for("--channel", &options)?;
        options.channel = Some(0);
    }
    if numbers(row["shape_x_first"]).get(3).is_some_and(|&frames| frames > 1.0) {
        asks_for("--frame", &options)?;
    }
    Ok(options)
}

fn check(path: &Path, row: &Row) -> Result<(), String> {
    let mut options = options(path, row)?;
    let shape: Vec<_> = numbers(row["shape_x_first"]).iter().map(|&n| n as usize).collect();
    let frames = (0..shape.get(3).copied().unwrap_or(1)).map(|frame| {
        options.frame = (shape.len() == 4).then_some(frame);
        Volume::open_with(path, &options).map_err(|error| error.to_string())
    });
    let frames: Result<Vec<_>, _> = frames.collect();
    if let Some((_, cause)) = REFUSALS.iter().find(|(name, _)| path.ends_with(name)) {
        return match frames {
            Err(message) if message.contains(cause) => Ok(()),
            other => Err(format!("was not refused for {cause:?}: {other:?}")),
        };
    }
    let frames = frames?;
    if frames[0].shape() != &shape[..shape.len().min(3)] {
        return Err(format!("the shape is {:?}", frames[0].shape()));
    }
    let samples: Vec<_> = frames.iter().flat_map(|frame| frame.to_vec().unwrap()).collect();
    check_values(&samples, &shape, row)?;
    check_placement(&frames[0], row)
}

fn check_values(samples: &[f32], shape: &[usize], row: &Row) -> Result<(), String> {
    // The reference statistics count a no-data value like any other.
    let nodata = row["notes"].split_once("nodata ").and_then(|(_, rest)| rest.split(' ').next());
    let nodata = nodata.map_or(f32::NAN, |value| value.parse().unwrap());
    if samples.contains(&nodata) {
        return Err("the no-data value was read as a sample".into());
    }
    let value = |sample: &f32| f64::from(if sample.is_nan() { nodata } else { *sample });
    let values: Vec<_> = samples.iter().map(value).filter(|value| !value.is_nan()).collect();
    let [min, max, mean, probe] = ["min", "max", "mean", "probe_value"].map(|c| numbers(row[c])[0]);
    // This header understates its compressed size, and the reference reader then left the last
    // slices uninitialized. The mean of the whole stream is from Python's zlib.
    let mean = if row["path"].ends_with("frogtissue.mhd") { 0.384_213_767 } else { mean };
    compare("min", values.iter().copied().fold(f64::MAX, f64::min), min, 0.0)?;
    compare("max", values.iter().copied().fold(f64::MIN, f64::max), max, 0.0)?;
    compare("mean", values.iter().sum::<f64>() / values.len() as f64, mean, (max - min) / 100.0)?;
    let position = numbers(row["probe_index_x_first"]);
    let index =
        position.iter().zip(shape).rfold(0, |index, (&at, size)| index * size + at as usize);
    compare("the probe", value(&samples[index]), probe, 0.0)
}

fn check_placement(volume: &Volume, row: &Row) -> Result<(), String> {
    let placement = volume.placement();
    let mut steps = placement.axes[..volume.shape().len()].to_vec();
    let mut origin = placement.origin;
    match volume.format() {
        // The table has the spacing along the crystal's axes, and the header's origin field
        // without the map's start, which the tests on made files cover.
        Format::Mrc => {
            steps.sort_by_key(|step| (0..3).max_by(|&a, &b| step[a].total_cmp(&step[b])));
            origin = [0.0; 3];
        }
        // The table has the corner of the first pixel, and a sample lies at its centre.
        Format::Tiff => origin = placement.to_world([-0.5, -0.5]),
        // The table says how such a field was sampled, but the file does not.
        Format::Npy => return Ok(()),
        _ => {}
    }
    for (step, spacing) in steps.iter().zip(numbers(row["spacing"])).filter(|(_, s)| *s != 0.0) {
        let length = step.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        compare("a spacing", length, spacing.abs(), 0.0)?;
    }
    let mut coordinates = origin.into_iter().zip(numbers(row["grid_origin"]));
    coordinates.try_for_each(|(found, expected)| compare("the origin", found, expected, 1.0))
}
