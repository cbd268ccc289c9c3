//! Channels, frames and uneven axes, from the formats that have no names for them.

use supercube::{Dataset, Placement, ReadOptions, Result, Volume};

use crate::support::*;

pub fn dataset(name: &str, bytes: impl AsRef<[u8]>, channels: &str, frames: bool) -> Result<Whole> {
    let folder = Folder::new();
    whole(&folder.write(name, bytes), &choosing(channels, frames))
}

pub fn choosing(channels: &str, frames: bool) -> ReadOptions {
    options(|options| {
        let names = channels.split(',').map(str::to_owned);
        (options.channels, options.frames) =
            ((!channels.is_empty()).then(|| names.collect()), frames);
    })
}

/// A dataset with all its samples: those of each frame of the first channel, and so on.
#[derive(Debug)]
pub struct Whole {
    pub names: Vec<String>,
    pub frames: Option<Vec<f64>>,
    pub first: Volume,
    pub samples: Vec<f32>,
}

pub fn whole(path: &std::path::Path, options: &ReadOptions) -> Result<Whole> {
    let dataset = Dataset::open(path, options)?;
    let (names, frames) = (dataset.channel_names().to_vec(), dataset.frames().map(<[_]>::to_vec));
    let mut samples = Vec::new();
    for channel in 0..names.len() {
        for frame in 0..frames.as_ref().map_or(1, Vec::len) {
            samples.extend(dataset.volume(channel, frame)?.to_vec()?);
        }
    }
    Ok(Whole { names, frames, first: dataset.volume(0, 0)?, samples })
}

#[test]
fn channels_are_numpys_last_index_and_frames_its_first() {
    let file = npy("|u1", false, "2, 2, 3", Vec::from_iter(0..12));
    for file in [gzip(&file), file] {
        let all = dataset("a.npy", &file, "all", true).unwrap();
        assert_eq!((all.names.concat(), all.frames), ("012".into(), Some(vec![0.0, 1.0])));
        assert_eq!(all.samples, [0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11].map(|n| n as f32));
        let some = dataset("a.npy", &file, "2,0", false).unwrap();
        assert_eq!((some.first.shape(), some.frames), (&[2, 2][..], None));
        assert_eq!(some.samples, [2, 5, 8, 11, 0, 3, 6, 9].map(|n| n as f32));
        assert_eq!(dataset("a.npy", &file, "", true).unwrap().samples, ramp(12));
        refused(dataset("a.npy", &file, "3", false), r#"no channel "3""#);
        refused(dataset("a.npy", &file, "1,1", false), "twice");
    }
}

#[test]
fn a_file_with_no_time_has_frames_along_its_slowest_axis() {
    let nrrd = |directions: &str| {
        let header = format!(
            "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 3 2 2\nspace dimension: 3\n\
             space directions: {directions}\nspace origin: (1,2,30)\nencoding: raw\n\n"
        );
        join(&header, Vec::from_iter(0..12))
    };
    let vtk = "# vtk DataFile Version 3.0\n\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 2\n\
               ORIGIN 1 2 30\nSPACING 2 1 -5\nPOINT_DATA 12\nSCALARS v unsigned_char\n\
               LOOKUP_TABLE default\n";
    let vtk = join(vtk, Vec::from_iter(0..12));
    for (name, file) in [("a.nrrd", nrrd("(2,0,0) (0,1,0) (0,0,-5)")), ("a.vtk", vtk)] {
        let all = dataset(name, file, "", true).unwrap();
        assert_eq!((all.first.shape(), all.frames), (&[3, 2][..], Some(vec![30.0, 25.0])));
        assert_eq!(all.samples, ramp(12));
        lies_at(&all.first, [2.0, 1.0, 0.0], [5.0, 3.0, 0.0]);
    }
    let tilted = nrrd("(2,0,0) (0,1,0) (0,1,5)");
    refused(dataset("a.nrrd", tilted, "", true), "cannot become frames");
    refused(dataset("a.npy", npy("|u1", false, "2,", [0, 1]), "", true), "only one axis");

    // A NumPy array's slowest axis is taken once, even if it has a single frame.
    let single = dataset("a.npy", npy("|u1", false, "1, 2, 2", [0, 1, 2, 3]), "", true).unwrap();
    assert_eq!((single.first.shape(), single.frames), (&[2, 2][..], Some(vec![0.0])));
}

#[test]
fn a_compressed_file_is_unpacked_once_for_all_frames() {
    let (folder, file) = (Folder::new(), gzip(npy("|u1", false, "2, 2", [0, 1, 2, 3])));
    let dataset = Dataset::open(folder.write("a.npy.gz", file), &choosing("", true)).unwrap();
    folder.write("a.npy.gz", gzip(npy("|u1", false, "2, 2", [])));
    check(dataset.volume(0, 1), &[2], &[2.0, 3.0]);
}

#[test]
fn frames_have_the_files_time_step() {
    let header = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 2 1 3\nkinds: space space time\n\
                  spacings: 1 1 2.5\nencoding: raw\n\n";
    let all = dataset("a.nrrd", join(header, [0, 1, 2, 3, 4, 5]), "", true).unwrap();
    assert_eq!((all.frames.unwrap(), all.samples), (vec![0.0, 2.5, 5.0], ramp(6)));
}

#[test]
fn a_row_for_each_point_gives_channels_and_frames() {
    let named = "x,time,u,v\n0,0,0,4\n1,0,1,5\n0,6,2,6\n1,6,3,7\n";
    let all = dataset("a.csv", named, "all", true).unwrap();
    assert_eq!((all.names.concat(), all.frames), ("uv".into(), Some(vec![0.0, 6.0])));
    assert_eq!(all.samples, ramp(8));

    refused(dataset("a.csv", "x,y,u,v\n0,,1,2\n1,0,3,4\n0,1,5,6\n1,1,7,8\n", "v", false), "line 2");

    let rows = "0 0 0 4\n0 5 2 6\n1 0 1 5\n1 5 3 7\n";
    let legend = "2 2\n1 X\n2 Y\n3 BX [T]\n4 BY [T]\n0 [METRE]\n";
    for (above, names) in [("", "01"), ("\n  2  2\n", "01"), (legend, "BXBY")] {
        let all = dataset("a.TABLE", format!("{above}{rows}"), "all", false).unwrap();
        assert_eq!((all.names.concat(), all.samples), (names.into(), ramp(8)));
        lies_at(&all.first, [1.0, 1.0, 0.0], [1.0, 5.0, 0.0]);
    }
    warns(&open("a.txt", rows).unwrap(), "--channels all");
    refused(open("a.TABLE", format!("2 3\n{rows}")), "declares 2x3 points, but it has 4 rows");
    let curves = dataset("a.csv", "rpm,torque,power\n1,0,3\n2,1,4\n4,2,5\n", "all", false).unwrap();
    assert_eq!(
        (curves.first.coordinates(0).unwrap(), curves.samples),
        (&[1.0, 2.0, 4.0][..], ramp(6))
    );
}

#[test]
fn coordinates_are_in_order_and_along_the_worlds_axes() {
    let line = || Volume::new([4, 1], ramp(4)).unwrap();
    let along_x = |points: &[f64]| line().with_coordinates(0, points.to_vec());
    let falling = along_x(&[90.0, 30.0, 10.0, 0.0]).unwrap();
    assert_eq!(falling.coordinates(0).unwrap(), [90.0, 30.0, 10.0, 0.0]);
    lies_at(&falling, [3.0, 0.0, 0.0], [0.0; 3]);
    refused(falling.save(Folder::new().path("a.nrrd")), "cannot hold uneven axes");
    assert_eq!(along_x(&[0.1, 0.2, 0.3, 0.4].map(|x: f32| x.into())).unwrap().coordinates(0), None);
    let nearly_even = [0.0, 10.05, 20.0, 30.0];
    assert_eq!(along_x(&nearly_even).unwrap().coordinates(0).unwrap(), nearly_even);
    let nearly_even = [0.0, 100.1, 200.0, 300.1];
    assert_eq!(along_x(&nearly_even).unwrap().coordinates(0).unwrap(), nearly_even);
    refused(along_x(&[0.0, 1.0, 1.0, 2.0]), "coordinate 2 of x, counted from 0, repeats 1");
    refused(along_x(&[0.0, 1.0, 3.0, 2.0]), "coordinate 3 of x, counted from 0, is 2 after 3");
    refused(along_x(&[0.0, f64::NAN, 3.0, 4.0]), "coordinate 1 of x, counted from 0, is NaN");
    refused(along_x(&[0.0, 1.0]), "4 samples, but 2 coordinates");
    let turned = Placement::new([0.0; 3], [[1.0, 1.0, 0.0], [-1.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    refused(line().with_placement(turned).with_coordinates(0, vec![0.0, 1.0, 3.0, 7.0]), "along");
}

#[test]
fn flags_move_and_replace_coordinates() {
    let table = "x,v\n1,0\n2,1\n4,2\n";
    let along_x = |set: fn(&mut ReadOptions)| {
        open_with("a.csv", table, set).map(|volume| volume.coordinates(0).map(<[_]>::to_vec))
    };
    assert_eq!(along_x(|o| o.spacing = Some(vec![2.0])).unwrap(), None);
    assert_eq!(along_x(|o| o.origin = Some(vec![0.0])).unwrap().unwrap(), [0.0, 1.0, 3.0]);
    let given = along_x(|o| o.axes = vec![("x".into(), vec![9.0, 8.0, 0.0])]);
    assert_eq!(given.unwrap().unwrap(), [9.0, 8.0, 0.0]);
    refused(along_x(|o| o.axes = vec![("t".into(), vec![0.0])]), r#"no axis "t""#);
}

#[test]
fn volumes_in_memory_must_share_a_grid() {
    let channel =
        |name: &str, count| (name.to_owned(), vec![Volume::new([count], ramp(count)).unwrap()]);
    let new = |channels| Dataset::new(channels, None);
    refused(new(vec![channel("U", 2), channel("V", 3)]), r#""U" and "V" are not on one grid"#);
    refused(new(vec![channel("U", 2), channel("U", 2)]), "twice");
    refused(Dataset::new(vec![channel("U", 2)], Some(vec![0.0, 1.0])), "1 volumes for 2 frames");
    refused(new(vec![channel("U", 2)]).unwrap().volume(0, 1), "no channel 0 in frame 1");
}

#[test]
fn arrays_and_their_components_are_channels() {
    let arrays = "POINT_DATA 6\nFIELD f 2\np 1 6 float\n0 1 2 3 4 5\n\
                  wind_at 2 6 float\n0 6 0 7 0 8 0 9 0 10 0 11\n";
    let file = crate::vtk::legacy("ASCII", arrays);
    assert_eq!(
        dataset("a.vtk", &file, "all", false).unwrap().names,
        ["p", "wind_at_0", "wind_at_1"]
    );
    assert_eq!(dataset("a.vtk", &file, "p,wind_at_1", false).unwrap().samples, ramp(12));
    refused(dataset("a.vtk", &file, "wind_at_2", false), "no channel");
}
