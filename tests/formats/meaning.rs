//! Scales, calibrations and units: what the stored numbers mean.

use supercube::{BuildOptions, Goal, Scube, Volume, description};

use crate::support::*;
use crate::tiff::Value::*;
use crate::tiff::{page, tiff};

fn described(text: &str) -> supercube::Result<Volume> {
    open("a.tif", tiff(&[(&[(270, Text(text))], page(0))]))
}

/// The text that a build of a 2D volume keeps for a key.
pub fn kept(volume: &Volume, key: &str) -> Option<String> {
    let scube = Scube::build::<2>(volume, BuildOptions::default()).unwrap();
    scube.field::<2>().unwrap();
    description::get(scube.bytes(), key).map(str::to_owned)
}

#[test]
fn each_band_of_a_geotiff_has_its_scale_and_offset() {
    let metadata = r#"<GDALMetadata>
        <Item name="SCALE" sample="0" role="scale">10</Item>
        <Item name="OFFSET" sample="1" role="offset">273</Item>
        <Item name="SCALE" sample="1" role="scale">0.5</Item>
        <Item name="UNITTYPE" sample="1" role="unittype">K</Item></GDALMetadata>"#;
    let tags =
        [(257, Longs(&[1])), (277, Longs(&[2])), (42112, Text(metadata)), (42113, Text("4"))];
    let band = |band| open_with("a.tif", tiff(&[(&tags, page(0))]), |o| o.channel = Some(band));
    assert_eq!(kept(&check(band(0), &[3, 1], &[0.0, 20.0, f32::NAN]), "value_unit"), None);
    let second = check(band(1), &[3, 1], &[273.5, 274.5, 275.5]);
    assert_eq!(kept(&second, "value_unit").as_deref(), Some("K"));
}

#[test]
fn image_j_calibrates_values_and_places_the_origin() {
    let signed = described("ImageJ=1.54\ncf=0\nc0=-32768.0\nc1=1.0\nvunit=Gray Value");
    check(signed, &[3, 2], &Vec::from_iter(ramp(6).iter().map(|stored| stored - 32768.0)));
    let squares = [1.0, 3.0, 9.0, 19.0, 33.0, 51.0];
    check(described("ImageJ=1.54\ncf=1\nc0=1\nc1=0\nc2=2"), &[3, 2], &squares);
    check(described("ImageJ=1.54\ncf=5\nc0=2\nc1=3"), &[3, 2], &[0., 2., 16., 54., 128., 250.]);
    let clipped = described("ImageJ=1.54\ncf=0\nc0=-3\nc1=1\nzeroclip=true");
    check(clipped, &[3, 2], &[0.0, 0.0, 0.0, 0.0, 1.0, 2.0]);
    warns(&check(described("ImageJ=1.54\ncf=22"), &[3, 2], &ramp(6)), "function 22");
    lies_at(&described("ImageJ=1.54\nxorigin=2\nyorigin=1").unwrap(), [2.0, 1.0, 0.0], [0.0; 3]);
}

/// A PNG of one row of 8-bit grey, with further chunks.
pub fn png(row: &[u8], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::new(&mut bytes, row.len() as u32, 1).write_header().unwrap();
    for (name, body) in chunks {
        writer.write_chunk(png::chunk::ChunkType(**name), body).unwrap();
    }
    writer.write_image_data(row).unwrap();
    writer.finish().unwrap();
    bytes
}

#[test]
fn png_has_a_calibration_and_a_pixel_size() {
    let calibration = b"depth\0\0\0\0\0\0\0\0\xff\0\x02m\0-10\x00510";
    let file = png(&[0, 1, 255], &[(b"pCAL", calibration), (b"sCAL", b"\x010.5\x000.25")]);
    let volume = check(open("a.png", file), &[3, 1], &[-10.0, -8.0, 500.0]);
    lies_at(&volume, [2.0, 4.0, 0.0], [1.0, 1.0, 0.0]);
}

#[test]
fn metaimage_has_a_slope_and_free_notes() {
    let header = "NDims = 1\nDimSize = 2\ndc:title = a\ndc:creator = b\nElementType = MET_UCHAR\n\
        ElementToIntensityFunctionSlope = 2\nElementToIntensityFunctionOffset = -1\n\
        ElementDataFile = LOCAL\n";
    check(open("a.mha", join(header, [0, 5])), &[2], &[-1.0, 9.0]);
}

fn nrrd(fields: &str) -> supercube::Result<Volume> {
    let header =
        format!("NRRD0004\ntype: uchar\ndimension: 2\nsizes: 2 1\nencoding: raw\n{fields}\n\n");
    open("a.nrrd", join(&header, [0, 1]))
}

#[test]
fn nrrd_has_notes_units_and_a_range_before_quantizing() {
    check(nrrd("dc:title:=a\ndc:creator:=b: c"), &[2, 1], &ramp(2));
    warns(&nrrd("old min: -1\nold max: 1").unwrap(), "quantized from -1 to 1");
    let volume = nrrd("spacings: 2 3\nunits: \"mm\" \"cm\"\nsample units: Pa").unwrap();
    lies_at(&volume, [1.0, 1.0, 0.0], [2.0, 30.0, 0.0]);
    assert_eq!(kept(&volume, "world_unit").as_deref(), Some("mm"));
    warns(&nrrd("spacings: 2 3\nunits: \"m\" \"ms\"").unwrap(), "different units");
}

#[test]
fn a_percentage_of_a_range_that_f32_loses_is_refused() {
    let build = |values: [f64; 2], goal| {
        let volume = open("a.npy", npy("<f8", false, "2,", bytes_of(&values, f64::to_le_bytes)));
        Scube::build::<1>(&volume.unwrap(), BuildOptions::new(goal))
    };
    for values in [[0.0, 1e-60], [1e9, 1e9 + 1.0]] {
        refused(build(values, Goal::MaxErrorPercent(1.0)), "rounds them all to one number");
        build(values, Goal::MaxError(2.0)).unwrap();
    }
    build([0.1, 0.1], Goal::MaxErrorPercent(1.0)).unwrap();
}

#[test]
fn a_placement_that_is_not_finite_is_refused() {
    let placement = supercube::Placement::aligned([f64::NAN, 0.0, 0.0], [1.0; 3]);
    let volume = Volume::new([2], ramp(2)).unwrap().with_placement(placement);
    refused(Scube::build::<1>(&volume, BuildOptions::default()), "placement");
    refused(Scube::keep::<1>(&volume, Default::default()), "placement");
    refused(Scube::build_root_of_two::<1>(&volume, supercube::simplex::Extent::All), "placement");
    refused(volume.save(Folder::new().path("a.nrrd")), "placement");
}
