//! NetCDF, HDF5, Zarr and NTv2. The files are the fuzz targets' seeds, which netCDF4, h5py and
//! zarr-python wrote.

use std::fs;
use std::path::PathBuf;

use supercube::{CoordinateSystem, Format, Placement, Volume};

use crate::datasets::{choosing, dataset, whole};
use crate::support::*;

pub fn seed(name: &str) -> Vec<u8> {
    fs::read(format!("{}/../fuzz/seeds/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn replaced(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|own| own == old).unwrap();
    [&bytes[..at], new, &bytes[at + old.len()..]].concat()
}

/// Unpacks a seed of the target `zarr`.
fn store(folder: &Folder, mut bytes: &[u8]) -> PathBuf {
    while let Some(start) = bytes.windows(2).rposition(|pair| pair == b"\x1c\x1d") {
        let end = start + bytes[start..].iter().position(|&byte| byte == b'\n').unwrap();
        let path = folder.path("a.zarr").join(str::from_utf8(&bytes[start + 2..end]).unwrap());
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, &bytes[end + 1..]).unwrap();
        bytes = &bytes[..start];
    }
    folder.path("a.zarr")
}

#[test]
fn every_kind_of_netcdf_follows_the_conventions() {
    let mut values = Vec::from_iter(ramp(18).iter().map(|stored| 100.0 + stored / 2.0));
    (values[4], values[17]) = (f32::NAN, f32::NAN);
    for name in ["classic.nc", "cdf5.nc", "netcdf4.nc"] {
        let file = seed(&format!("volumes/{name}"));
        let volume = check(open("a", &file), &[3, 3, 2], &values);
        assert_eq!(volume.format(), Format::NetCdf);
        assert!(matches!(volume.placement().system, CoordinateSystem::Geographic(_)));
        assert_eq!([0, 1].map(|a| volume.coordinates(a)), [None, Some(&[50.0, 40.0, 10.0][..])]);
        lies_at(&volume, [1.0, 2.0, 1.0], [120.0, 10.0, 31.0]);
        check(open_with("a.nc.gz", gzip(&file), |o| o.frame = Some(1)), &[3, 3], &values[9..]);
        let all = dataset("a.nc", &file, "all", true).unwrap();
        assert_eq!((all.names.concat(), all.frames), ("a".into(), Some(vec![0.0, 31.0])));
        assert_eq!(format!("{:?}", all.samples), format!("{values:?}"));
    }
}

#[test]
fn a_files_unordered_coordinates_are_refused_unless_others_are_given() {
    let file = replaced(&seed("volumes/classic.nc"), &40f32.to_be_bytes(), &5f32.to_be_bytes());
    refused(open("a.nc", &file), r#"coordinate 2 of "lat", counted from 0, is 10 after 5"#);
    let given = open_with("a.nc", &file, |o| o.axes = vec![("lat".into(), vec![0.0, 1.0, 5.0])]);
    assert_eq!(given.unwrap().coordinates(1).unwrap(), [0.0, 1.0, 5.0]);
}

#[test]
fn netcdf_is_written_with_its_coordinates() {
    let (folder, volume) = (Folder::new(), Volume::new([3, 2], ramp(6)).unwrap());
    let on_map = Placement::aligned([5.0, 7.0, 0.0], [1.0, -2.0, 1.0]);
    let volume = volume.with_placement(on_map.with_system(CoordinateSystem::Projected(32632)));
    let volume = volume.with_coordinates(0, vec![0.1, 0.3, 7.0]).unwrap();
    volume.save(folder.path("a.nc")).unwrap();
    let again = check(Volume::open(folder.path("a.nc")), &[3, 2], &ramp(6));
    assert_eq!(
        (again.placement(), again.coordinates(0)),
        (volume.placement(), volume.coordinates(0))
    );
    let turned = Placement::new([0.0; 3], [[1.0, 1.0, 0.0], [-1.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    refused(volume.with_placement(turned).save(folder.path("b.nc")), "turned or sheared");
}

#[test]
fn plain_hdf5_is_read_as_numpy_is() {
    let values = Vec::from_iter((0..120).map(|at| (at / 7) as f32));
    for name in ["volumes/lzf.h5", "volumes/latest.h5"] {
        assert_eq!(check(open("a", seed(name)), &[40, 3], &values).format(), Format::Hdf5);
        assert_eq!(dataset("a", seed(name), "", true).unwrap().samples, values);
        check(open_with("a", seed(name), |o| o.channel = Some(2)), &[3], &[0.0, 6.0, 11.0]);
    }
}

#[test]
fn integers_that_do_not_fill_their_bytes_are_refused() {
    // The size in bytes, the first bit and the count of bits.
    let file =
        replaced(&seed("volumes/lzf.h5"), &[2, 0, 0, 0, 0, 0, 16, 0], &[2, 0, 0, 0, 2, 0, 12, 0]);
    refused(open("a.h5", file), "reduced or unusual precision");
}

#[test]
fn zarr_is_read_through_its_codecs() {
    let values = Vec::from_iter((0..1024).map(|at| (at / 9) as f32));
    for name in ["blosclz", "bits", "gzip", "shards"] {
        let folder = Folder::new();
        let path = store(&folder, &seed(&format!("zarr/{name}")));
        for path in [&path, &path.join("a")] {
            let volume = check(Volume::open(path), &[256, 4], &values);
            assert_eq!(volume.coordinates(1).unwrap(), [1.0, 2.0, 4.0, 8.0]);
            assert_eq!(whole(path, &choosing("all", true)).unwrap().samples, values);
        }
    }
}

#[test]
fn a_wrong_zarr_store_is_refused() {
    let changed = |name: &str, old: &str, new: &str| {
        let (folder, bytes) = (Folder::new(), seed(&format!("zarr/{name}")));
        Volume::open(store(&folder, &replaced(&bytes, old.as_bytes(), new.as_bytes())))
    };
    refused(changed("bits", r#""id":"blosc""#, r#""id":"zfpy""#), "zfpy");
    refused(changed("bits", "[3,256]", "[4,256]"), "a chunk has 3072 bytes, not 4096");
    refused(changed("bits", "[4,256]", "[4,16000000]"), "next to none");
    let crumbs = r#"[4,999999],"chunks":[1,1]"#;
    refused(changed("bits", r#"[4,256],"chunks":[3,256]"#, crumbs), "next to none");
    refused(changed("bits", "[4,256]", "[5,256]"), "4 coordinates for 5 samples");
    refused(changed("shards", r#""end""#, r#""start""#), "checksum");
    refused(changed("gzip", r#""separator":"/""#, r#""separator":"/../""#), "names are not known");
    let absent = changed("bits", "a/1.0", "a/other").unwrap().to_vec().unwrap();
    assert!(absent[767] == 85.0 && absent[768..].iter().all(|sample| sample.is_nan()));
    warns(&changed("bits", r#""NaN""#, "0.0").unwrap(), "makes each 0 missing");
}

#[test]
fn a_datum_grid_counts_east_and_names_its_finer_parts() {
    let file = seed("volumes/a.gsb");
    refused(dataset("a.gsb", &file, "all", false), r#"2 sub-grids; choose one with --array: "a""#);
    let (folder, mut options) = (Folder::new(), choosing("all", false));
    options.array = Some("a".into());
    let both = whole(&folder.write("a.gsb", &file), &options).unwrap();
    assert_eq!(both.names, ["latitude_offset", "longitude_offset"]);
    assert_eq!((&both.samples[..6], both.samples[11]), (&ramp(6)[..], -15.0));
    lies_at(&both.first, [2.0, 1.0, 0.0], [8.0, 51.0, 0.0]);
    warns(&both.first, r#"build each with --array: "fine""#);
}

#[test]
fn cut_and_changed_files_give_the_samples_or_one_line() {
    let folder = Folder::new();
    let options = options(|o| (o.array, o.channel) = (Some("a".into()), Some(0)));
    let read = |bytes: &[u8]| Volume::open_with(folder.write("file", bytes), &options);
    for name in ["classic.nc", "cdf5.nc", "netcdf4.nc", "lzf.h5", "a.gsb"] {
        let bytes = seed(&format!("volumes/{name}"));
        let all = format!("{:?}", read(&bytes).unwrap().to_vec());
        for at in (0..bytes.len()).step_by(1 + bytes.len() / 150) {
            match read(&bytes[..at]) {
                Ok(volume) => assert_eq!(format!("{:?}", volume.to_vec()), all),
                refusal => refused(refusal, "file"),
            }
            if let refusal @ Err(_) = read(&[&bytes[..at], &[255], &bytes[at + 1..]].concat()) {
                refused(refusal, "file");
            }
        }
    }
}
