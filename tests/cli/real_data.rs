//! The bound, and the sizes that the product promises, on real fields.

use std::path::PathBuf;

use supercube::{BuildOptions, Focus, Goal, Keep, Prefer, ReadOptions, Scube, Stencil, Volume};

use crate::support::{errors, range};

fn open(name: &str, raw_shape: Option<[usize; 3]>) -> Volume {
    let folder = PathBuf::from(std::env::var_os("SUPERCUBE_DATA").expect("SUPERCUBE_DATA is set"));
    let mut options = ReadOptions::default();
    (options.shape, options.dtype) =
        (raw_shape.map(Vec::from), raw_shape.map(|_| "f32".parse().unwrap()));
    Volume::open_with(folder.join("fields").join(name), &options).unwrap()
}

/// The bytes of a build whose bound was checked at every sample.
fn checked_len<const D: usize>(volume: &Volume, percent: f64, prefer: Prefer) -> f64 {
    let mut options = BuildOptions::<D>::new(Goal::MaxErrorPercent(percent));
    options.prefer = prefer;
    let (scube, source) = (Scube::build(volume, options).unwrap(), volume.as_slice().unwrap());
    let decoded = supercube::decode(&scube.field::<D>().unwrap()).unwrap();
    assert!(errors(source, &decoded).0 <= range(source) * percent / 100.0);
    scube.bytes().len() as f64
}

#[test]
#[ignore = "needs SUPERCUBE_DATA"]
fn volumes_hold_their_bounds_in_fewer_bytes_than_the_peers() {
    // NanoVDB's and zfp's bytes at 1% and at 0.1%, as benches/compare measures them.
    for (name, shape, peers) in [
        ("bonsai.nrrd", None, [(7_228_640.0, 4_484_900.0), (12_164_928.0, 6_956_141.0)]),
        ("engine.nii.gz", None, [(3_020_800.0, 1_639_677.0), (4_534_240.0, 2_386_349.0)]),
        ("wmag91.float", Some([91; 3]), [(966_080.0, 474_272.0), (1_381_312.0, 764_752.0)]),
        (
            "vorticity.128_128_41",
            Some([128, 128, 41]),
            [(799_296.0, 363_759.0), (1_206_464.0, 624_275.0)],
        ),
    ] {
        let volume = open(name, shape);
        for ((percent, share), (nanovdb, zfp)) in [(1.0, 0.4), (0.1, 0.6)].into_iter().zip(peers) {
            let small = checked_len::<3>(&volume, percent, Prefer::Size);
            assert!(small <= share * nanovdb && small < zfp, "{name} at {percent}%: {small}");
            assert!(
                checked_len::<3>(&volume, percent, Prefer::Speed) <= nanovdb,
                "{name} at {percent}%"
            );
        }
    }
    assert!(
        checked_len::<3>(&open("tooth.nhdr", None), 0.0, Prefer::Size) < 2.0 * 103.0 * 94.0 * 161.0
    );
    assert!(
        checked_len::<2>(&open("ps_height_1k.png", None), 1.0, Prefer::Size) * 8.0
            <= 2.1 * 1025.0 * 1025.0
    );
}

#[test]
#[ignore = "needs SUPERCUBE_DATA"]
fn a_hundredth_of_bonsais_wavelets_on_the_radial_mesh() {
    let volume = open("bonsai.nrrd", None);
    let [plain, saturated] = [false, true].map(|saturate| {
        let mut keep = Keep::<3>::largest(volume.sample_count() / 100);
        (keep.stencil, keep.saturate) = (Stencil::Radial, saturate);
        Scube::keep(&volume, keep).unwrap().field::<3>().unwrap().summary()
    });
    assert!(saturated.psnr() >= 37.9 && saturated.psnr() > plain.psnr());
    assert!(saturated.vertices <= 400_000 && saturated.vertices == plain.vertices);
}

#[test]
#[ignore = "needs SUPERCUBE_DATA"]
fn a_real_distance_field_keeps_its_signs_under_a_loose_outside_bound() {
    let volume = open("armadillo_sdf.npy", None);
    let tenth_of_a_voxel = 0.000_847;
    let (mut options, mut focus) =
        (BuildOptions::<3>::new(Goal::MaxError(tenth_of_a_voxel)), Focus::new(1.0));
    focus.iso = Some(0.0.into());
    options.focus = Some(focus);
    let scube = Scube::build(&volume, options).unwrap();
    let decoded = supercube::decode(&scube.field::<3>().unwrap()).unwrap();
    let mut pairs = volume.as_slice().unwrap().iter().zip(decoded);
    assert!(pairs.all(
        |(&sample, value)| f64::from(sample.abs()) <= tenth_of_a_voxel || sample * value > 0.0
    ));
}
