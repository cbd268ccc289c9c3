//! World files, `.prj` and `.aux.xml`, and coordinate systems on their way through a file.

use supercube::{CoordinateSystem, Placement, Volume};

use crate::meaning::kept;
use crate::support::*;
use crate::tiff::Value::*;
use crate::tiff::{page, tiff};

const ALBERS: &str = r#"PROJCS["Albers",GEOGCS["NAD83",AUTHORITY["EPSG","4269"]],UNIT["m",1,AUTHORITY["EPSG","9001"]]]"#;

#[test]
fn a_world_file_places_the_centre_of_the_first_pixel() {
    for name in ["a.tfw", "a.TFW", "a.tifw", "a.wld"] {
        let folder = Folder::new();
        folder.write(name, "30\r\n1\r\n2\r\n-30\r\n500015,5\r\n4099985\r\n");
        let volume = Volume::open(folder.write("a.tif", tiff(&[(&[], page(0))]))).unwrap();
        lies_at(&volume, [1.0, 1.0, 0.0], [500_047.5, 4_099_956.0, 0.0]);
        folder.write(name, "30\n0\n");
        refused(Volume::open(folder.path("a.tif")), "six numbers");
    }
}

#[test]
fn a_prj_file_gives_a_code_or_is_kept_as_text() {
    let cases = [
        (r#"GEOGCS["GCS_WGS_1984",DATUM["D"]]"#, CoordinateSystem::Geographic(4326)),
        (r#"PROJCS["WGS_1984_UTM_Zone_19S",GEOGCS["G"]]"#, CoordinateSystem::Projected(32719)),
        (r#"PROJCRS["LV95",BASEGEOGCRS["G"],ID["EPSG",2056]]"#, CoordinateSystem::Projected(2056)),
        (ALBERS, CoordinateSystem::Projected(32767)),
    ];
    let folder = Folder::new();
    let path =
        folder.write("a.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n3 4\n");
    for (text, system) in cases {
        folder.write("a.prj", text);
        let volume = Volume::open(&path).unwrap();
        assert_eq!(volume.placement().system, system);
        assert_eq!(kept(&volume, "wkt").as_deref(), (text == ALBERS).then_some(text));
    }
    for name in ["b.tif", "b.nrrd"] {
        Volume::open(&path).unwrap().save(folder.path(name)).unwrap();
        let back = Volume::open(folder.path(name)).unwrap();
        assert_eq!(back.placement().system, CoordinateSystem::Projected(32767));
        assert_eq!(kept(&back, "wkt").as_deref(), Some(ALBERS));
    }
}

#[test]
fn an_auxiliary_file_overrides_the_raster() {
    let folder = Folder::new();
    folder.write(
        "a.tif.aux.xml",
        r#"<PAMDataset><GeoTransform> 100, 10, 0, 200, 0, -10</GeoTransform>
        <PAMRasterBand band="1"><NoDataValue>1.0E+00</NoDataValue><Scale>2</Scale>
        <UnitType>a &amp; b</UnitType></PAMRasterBand></PAMDataset>"#,
    );
    let path = folder.write("a.tif", tiff(&[(&[(42113, Text("0"))], page(0))]));
    let volume = check(Volume::open(path), &[3, 2], &[0.0, f32::NAN, 4.0, 6.0, 8.0, 10.0]);
    lies_at(&volume, [0.0; 3], [105.0, 195.0, 0.0]);
    volume.save(folder.path("b.tif")).unwrap();
    assert_eq!(kept(&Volume::open(folder.path("b.tif")).unwrap(), "value_unit").unwrap(), "a & b");
}

#[test]
fn geotiff_keys_without_a_code_come_back() {
    let keys = [1, 1, 0, 4, 1024, 0, 1, 1, 1026, 34737, 7, 0, 3072, 0, 1, 32767, 3078, 34736, 1, 0];
    let tags = [
        (33550, Doubles(&[1.0, 1.0, 0.0])),
        (33922, Doubles(&[0.0; 6])),
        (34735, Longs(&keys)),
        (34736, Doubles(&[29.5])),
        (34737, Text("Albers|")),
    ];
    let folder = Folder::new();
    open("a.tif", tiff(&[(&tags, page(0))])).unwrap().save(folder.path("b.tif")).unwrap();
    let expected = "1024 short 1\n1026 text Albers\n3072 short 32767\n3078 double 29.5\n";
    assert_eq!(kept(&Volume::open(folder.path("b.tif")).unwrap(), "geo_keys").unwrap(), expected);
}

#[test]
fn what_places_a_tiff_and_is_not_applied_is_named() {
    let points = Doubles(&[0., 0., 0., 8., 50., 0., 3., 2., 0., 9., 49., 0.]);
    warns(&open("a.tif", tiff(&[(&[(33922, points)], page(0))])).unwrap(), "control points");
    warns(&open("a.tif", tiff(&[(&[(274, Longs(&[4]))], page(0))])).unwrap(), "flip or turn");
}

#[test]
fn an_upright_slice_is_written_with_a_third_axis_across_it() {
    let upright = Placement::new([1.0; 3], [[2.0, 0.0, 0.0], [0.0, 0.0, 2.0], [0.0, 0.0, 1.0]]);
    let (volume, folder) = (Volume::new([3, 2], ramp(6)).unwrap(), Folder::new());
    volume.with_placement(upright).save(folder.path("a.nii")).unwrap();
    let rows = std::fs::read(folder.path("a.nii")).unwrap()[280..328].to_vec();
    let expected = [2.0, 0.0, 0.0, 1.0, 0.0, 0.0, -1.0, 1.0, 0.0, 2.0, 0.0, 1.0];
    assert_eq!(rows, bytes_of(&expected, f32::to_le_bytes));
}
