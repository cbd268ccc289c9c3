//! Where the contours lie, on a cone, whose contours are circles.

use supercube_core::contours::Base;

use crate::source::{Source, WAVELETS, options};

fn radius([x, y]: [f64; 2]) -> f64 {
    (x - 20.3).hypot(y - 19.6)
}

fn cone() -> Source {
    Source::new([41, 40], |x, y| radius([x.into(), y.into()]) as f32)
}

fn base() -> Base {
    Base::Values(vec![4.0, 8.0, 11.0, 16.0, 23.0])
}

#[test]
fn any_contour_at_any_level_is_near_its_circle() {
    for wavelet in WAVELETS {
        let set = cone().build(&options(base(), 3, wavelet, 0.01)).unwrap();
        // A coarse level may miss by a third of the distance between its vertices.
        for (level, tolerance) in [(3, 0.06), (2, 1.0 / 3.0), (1, 2.0 / 3.0), (0, 4.0 / 3.0)] {
            for (value, components) in [(4.0, 1), (5.3, 1), (9.5, 1), (14.77, 1), (23.0, 4)] {
                let lines = set.at_level(level).isolines(value);
                assert_eq!(lines.len(), components);
                let points = lines.iter().flat_map(|line| &line.points);
                let misses = points.map(|&point| (radius(point) - f64::from(value)).abs());
                let worst = misses.max_by(f64::total_cmp).unwrap();
                assert!(worst < tolerance, "{wavelet:?} level {level} at {value}: {worst}");
            }
        }
        for outside in [-1.0, 99.0, f32::NAN, f32::INFINITY] {
            assert_eq!(set.at_level(3).isolines(outside), []);
        }
    }
}

#[test]
fn the_deviation_is_that_of_the_vertices_in_steps_between_isovalues() {
    let set = cone().build(&options(base(), 2, WAVELETS[0], 0.01)).unwrap();
    assert_eq!(set.isovalue_step(), 3.0 / 4.0);
    let mut raised = cone();
    raised.values.iter_mut().for_each(|value| *value += 7.5);
    let deviation = set.at_level(2).deviation(&raised.source()).unwrap();
    assert!((deviation.l1 - 10.0).abs() < 0.02 && (deviation.l2 - 10.0).abs() < 0.02);

    let errors = [0, 1, 2].map(|level| set.at_level(level).deviation(&cone().source()).unwrap());
    assert!(errors.is_sorted_by(|a, b| a.l2 > b.l2), "{errors:?}");
    assert!(errors.iter().all(|error| error.l1 < error.l2));
}

#[test]
fn the_quadrilaterals_cover_the_domain_with_hardly_a_fold() {
    for (wavelet, level) in WAVELETS.into_iter().flat_map(|wavelet| [(wavelet, 0), (wavelet, 3)]) {
        let set = cone().build(&options(base(), 3, wavelet, 0.125)).unwrap();
        let (mut signed, mut unsigned) = (0.0, 0.0);
        for quad in set.at_level(level).quads() {
            let [a, b, c, d] = quad.corners;
            let area = ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0])) / 2.0;
            (signed, unsigned) = (signed + area, unsigned + area.abs());
        }
        assert!((signed - 40.0 * 39.0).abs() < 1e-6, "{signed}");
        assert!(unsigned < 1.005 * signed, "{unsigned}");
    }
}

#[test]
fn coarser_quantization_takes_fewer_bytes() {
    let bytes =
        |step| cone().build(&options(base(), 3, WAVELETS[0], step)).unwrap().to_bytes().len();
    assert!([0.0, 0.01, 0.125, 1.0, 8.0].map(bytes).is_sorted_by(|a, b| a > b));
}
