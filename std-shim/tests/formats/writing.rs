//! Volumes and rows go out, and come back the same.

use std::fs;
use std::io::Write;
use std::path::Path;

use supercube::output::write_atomically;
use supercube::text::{read_points, write_rows};
use supercube::{Frame, Placement, Result, Volume, write_volume};

use crate::support::*;

fn round_trip(name: &str, shape: &[usize], placement: Placement) -> Result<Volume> {
    let (folder, mut samples) = (Folder::new(), ramp(shape.iter().product()));
    samples[1] = f32::NAN;
    let slab = samples.len() / shape[shape.len() - 1];
    write_volume(folder.path(name), shape, placement, |first, out| {
        out.copy_from_slice(&samples[first * slab..][..out.len()]);
        Ok(())
    })?;
    Ok(check(Volume::open(folder.path(name)), shape, &samples))
}

#[test]
fn a_rotated_and_mirrored_placement_survives() {
    let axes = [[0.0, 2.0, 0.0], [3.0, 0.0, 0.0], [0.0, 0.0, 4.0]];
    let placement = Placement { origin: [1.0, -2.0, 3.0], axes, frame: Frame::Lps };
    assert_eq!(round_trip("a.NRRD", &[4, 3, 2], placement).unwrap().placement(), placement);
    lies_at(&round_trip("a.vti", &[4, 3, 2], placement).unwrap(), [1.0; 3], [4.0, 0.0, 7.0]);
    for name in ["a.nii", "a.nii.gz"] {
        lies_at(&round_trip(name, &[4, 3, 2], placement).unwrap(), [1.0; 3], [-4.0, 0.0, 7.0]);
    }
    refused(round_trip("a.tif", &[4, 3, 2], placement), "2D");
    refused(round_trip("a.jpg", &[4, 3], placement), ".npy, .nrrd");
}

#[test]
fn a_geotiff_keeps_its_system() {
    let north_up = Placement::aligned([500_000.25, 4e6, 0.0], [30.0, -30.0, 1.0]);
    let rotated = [[3.0, 4.0, 0.0], [4.0, -3.0, 0.0], [0.0, 0.0, 1.0]];
    for placement in [
        Placement { frame: Frame::Projected(32633), ..north_up },
        Placement { frame: Frame::Geographic(4326), axes: rotated, ..north_up },
    ] {
        assert_eq!(round_trip("a.tif", &[300, 200], placement).unwrap().placement(), placement);
    }
}

#[test]
fn long_axes_fit() {
    for name in ["a.npy", "a.nrrd", "a.nii", "a.tif"] {
        round_trip(name, &[65_537, 2], Placement::IDENTITY).unwrap();
    }
}

#[test]
fn slabs_are_asked_for_in_order_and_in_whole_groups() {
    let (folder, mut requests) = (Folder::new(), Vec::new());
    write_volume(folder.path("a.npy"), &[500, 400, 37], Placement::IDENTITY, |first, out| {
        requests.push((first, out.len() / (500 * 400)));
        Ok(())
    })
    .unwrap();
    assert_eq!(requests, [(0, 16), (16, 16), (32, 5)]);
}

#[test]
fn rows_read_back_exactly() {
    let folder = Folder::new();
    let values = [0.1, -1e-30, f32::MAX, 1.0 / 3.0, 16_777_216.0, f32::from_bits(1)];
    for name in ["a.csv", "a.NPY"] {
        write_rows(Some(&folder.path(name)), &["a,b", "c"], 2, &values).unwrap();
        let read = read_points(folder.path(name), 2).unwrap();
        assert_eq!(read.iter().map(|&value| value as f32).collect::<Vec<_>>(), values);
    }
    assert!(
        fs::read_to_string(folder.path("a.csv")).unwrap().starts_with("\"a,b\",c\n0.1,-1e-30\n")
    );
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    let path = folder.write("field", "old");
    let write = |path: &Path, fail: bool| {
        write_atomically(path, |file| {
            file.write_all(b"new")?;
            if fail { Err(std::io::Error::other("disk full").into()) } else { Ok(()) }
        })
    };
    refused(write(&path, true), "field: disk full");
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    write(&path, false).unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new");
    refused(write(&folder.path("absent/field"), false), "folder does not exist");
}
