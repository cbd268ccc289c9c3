//! Volumes go out, and come back the same.

use supercube::{CoordinateSystem, Placement, Result, Volume};

use crate::support::*;

fn round_trip(name: &str, shape: &[usize], placement: Placement) -> Result<Volume> {
    let (folder, mut samples) = (Folder::new(), ramp(shape.iter().product()));
    samples[1] = f32::NAN;
    Volume::new(shape, samples.clone())?.with_placement(placement).save(folder.path(name))?;
    Ok(check(Volume::open(folder.path(name)), shape, &samples))
}

#[test]
fn a_rotated_and_mirrored_placement_survives() {
    let axes = [[0.0, 2.0, 0.0], [3.0, 0.0, 0.0], [0.0, 0.0, 4.0]];
    let placement = Placement::new([1.0, -2.0, 3.0], axes).with_system(CoordinateSystem::Lps);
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
        north_up.with_system(CoordinateSystem::Projected(32633)),
        Placement::new(north_up.origin, rotated).with_system(CoordinateSystem::Geographic(4326)),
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
