//! The transform in place, and the comparison of methods.

use supercube_core::simplex::{Method, Resolution, RootOfTwo, Subdivision};
use supercube_core::{Serial, Wavelet};

use crate::support::*;

#[test]
fn each_step_is_reversible() {
    for sizes in SHAPES {
        let (all, samples) = (Subdivision::new(shape(sizes)), noise(sizes));
        for step in 0..all.last_step() {
            let mut data = samples.clone();
            all.forward(step, &mut data).unwrap();
            assert_ne!(data, samples);
            all.inverse(step, &mut data).unwrap();
            assert!(distance(&data, &samples) < 2e-6, "{sizes:?} from step {step}");
        }
        assert!(all.forward(0, &mut []).is_err());
    }
}

#[test]
fn the_masks_are_the_papers() {
    let sizes = [9; 3];
    for (axes, vertex) in [(1, [3, 4, 4]), (2, [3, 4, 5]), (3, [3, 5, 5])] {
        let step = Subdivision::new(shape(sizes)).at_step(10 - axes).unwrap();
        let lifted = |impulse| {
            let mut data = vec![0.0; 729];
            data[index(sizes, impulse)] = 1.0;
            step.forward(step.last_step() - 1, &mut data).unwrap();
            data
        };
        assert_eq!(lifted([4; 3])[index(sizes, vertex)], -0.5f32.powi(axes as i32));
        let data = lifted(vertex);
        let share = 0.25f32.powi(axes as i32);
        assert_eq!(data[index(sizes, [4; 3])], share);
        assert_eq!(data.iter().filter(|&&value| value == share).count(), 1 << axes);
        assert_eq!(data.iter().filter(|&&value| value != 0.0).count(), (1 << axes) + 1);
    }
}

#[test]
fn along_one_axis_it_is_the_ordinary_wavelet() {
    for size in [2, 3, 4, 12, 33, 275] {
        let sizes = [size, 1, 1];
        let (mut ours, mut ordinary) = (noise(sizes), noise(sizes));
        Subdivision::new(shape(sizes)).forward(0, &mut ours).unwrap();
        Wavelet::Approximating.forward(shape(sizes), &mut ordinary, &Serial).unwrap();
        assert!(distance(&ours, &ordinary) < 1e-6, "{size}");
    }
}

fn measure(method: Method, sizes: [usize; 3], samples: &[f32]) -> Vec<Resolution> {
    let (mut rows, work) = (Vec::new(), &mut vec![0.0; samples.len()]);
    method.measure(shape(sizes), samples, work, &Serial, &mut |row| rows.push(row)).unwrap();
    rows
}

#[test]
fn a_linear_field_survives_every_step() {
    for sizes in SHAPES {
        let samples: Vec<_> = points(sizes).map(ramp).collect();
        for method in [
            Method::Subsample,
            Method::Wavelet,
            Method::RootOfTwoSubsample,
            Method::RootOfTwoWavelet,
        ] {
            for row in measure(method, sizes, &samples) {
                assert!(row.max_error < 1e-5, "{sizes:?} {method:?} {row:?}");
            }
        }
    }
}

#[test]
fn the_measured_errors_are_those_of_the_file() {
    for sizes in SHAPES {
        let samples = waves(sizes);
        let bytes = write(sizes, &samples);
        let file = RootOfTwo::<3>::from_bytes(&bytes).unwrap();
        let rows = measure(Method::RootOfTwoWavelet, sizes, &samples);
        assert_eq!(rows.len(), file.step() as usize);
        for row in rows {
            let summary = file.at_step(row.step).unwrap().summary();
            assert!((row.rms - f64::from(summary.rms_error)).abs() < 1e-5, "{sizes:?} {row:?}");
            assert_eq!(row.vertices, summary.vertices);
        }
    }
}

#[test]
fn errors_worked_out_on_paper() {
    let samples = [0.0, 4.0, 0.0, 0.0, 8.0];
    // The means 2, 0 and 8 stand at 0.5, 2.5 and 4, which gives 2, 1.5, 0.5, 8/3 and 8.
    let row = measure(Method::Box, [5, 1, 1], &samples)[0];
    assert_eq!((row.halvings, row.vertices), (1, 3));
    assert!((row.l1 - (2.0 + 2.5 + 0.5 + 8.0 / 3.0) / 5.0).abs() < 1e-6);
    let row = measure(Method::Subsample, [5, 1, 1], &samples)[0];
    assert_eq!((row.l1, row.max_error), (1.6, 4.0));
    assert!((row.rms - 6.4f64.sqrt()).abs() < 1e-9);
}
