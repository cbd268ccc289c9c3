use fastrand::Rng;
use supercube_core::surface::{Ray, Shell};
use supercube_core::{Field, Prefer};

use crate::support::{Grid, random_point};
use crate::trees::files;

const STEP: f32 = 0.02;

fn random_ray<const D: usize>(rng: &mut Rng, sizes: [usize; D]) -> Ray<D> {
    let mut through = random_point(rng, sizes);
    let mut direction: [f32; D] = std::array::from_fn(|_| rng.f32() - 0.5);
    if D > 1 && rng.u32(..4) == 0 {
        // Along the faces of cells.
        let axis = rng.usize(..D);
        (direction[axis], through[axis]) = (0.0, through[axis].round());
    }
    let length = direction.iter().map(|part| part * part).sum::<f32>().sqrt();
    let ray = Ray::new(through, direction.map(|part| part / length));
    Ray::new(ray.at(-60.0 * rng.f32()), ray.direction)
}

/// The first small step over which the side changes by more than rounding.
fn march<const D: usize>(field: &Field<D>, ray: &Ray<D>, value: f32) -> Option<f32> {
    let excess = |step: u32| field.eval_checked(ray.at(step as f32 * STEP)).map(|own| own - value);
    let crosses =
        |&step: &u32| excess(step).zip(excess(step + 1)).is_some_and(|(a, b)| a * b < -1e-12);
    (0..(160.0 / STEP) as u32).find(crosses).map(|step| step as f32 * STEP)
}

fn check<const D: usize>(sizes: [usize; D]) {
    let (mut rng, mut hits) = (Rng::with_seed(3), 0);
    for file in files(sizes, 7) {
        let field = Field::<D>::from_bytes(&file).unwrap();
        for _ in 0..40 {
            let (ray, value) =
                (random_ray(&mut rng, sizes), field.eval(random_point(&mut rng, sizes)) + 1e-3);
            let (hit, marched) = (ray.cast(&field, value), march(&field, &ray, value));
            let context = format!("{ray:?} {value} {hit:?} {marched:?} {field:?}");
            assert!(
                marched.is_none_or(|t| hit.is_some_and(|hit| hit.t <= t + STEP + 1e-3)),
                "{context}"
            );
            let Some(hit) = hit else { continue };
            let (own, slope) = field.eval_with_gradient(hit.point);
            let steepness = slope.iter().map(|part| part * part).sum::<f32>().sqrt();
            assert!((own - value).abs() <= 1e-4 * (1.0 + steepness), "{own} {context}");
            if hit.point.iter().all(|part| (0.01..0.99).contains(&part.fract())) && steepness > 1e-3
            {
                assert!(
                    (0..D).all(|a| (hit.normal[a] + slope[a] / steepness).abs() < 0.01),
                    "{context}"
                );
                let uphill: f32 = (0..D).map(|axis| slope[axis] * ray.direction[axis]).sum();
                assert!(uphill.abs() < 1e-4 || hit.rising == (uphill > 0.0), "{context}");
            }
            assert_eq!(ray.with_limit(hit.t - 0.05).cast(&field, value), None, "{context}");
            hits += 1;
        }
    }
    assert!(hits > 100, "{hits}");
}

#[test]
fn a_ray_finds_the_first_crossing_that_small_steps_find() {
    check([60]);
    check([50, 37]);
    check([35, 22, 27]);
}

#[test]
fn a_hit_on_a_face_of_the_domain_lies_in_it() {
    let file = Grid::from_fn([2000, 9], |[x, _]| x).build(0.0, Prefer::Speed);
    let (field, mut rng, mut hits) = (Field::<2>::from_bytes(&file).unwrap(), Rng::with_seed(1), 0);
    for _ in 0..500 {
        let ray = Ray::new([1999.0 * rng.f32(), 4.0], [-1500.0 * rng.f32() - 1.0, 0.0]);
        if let Some(hit) = ray.cast(&field, 0.0) {
            assert!((0.0..1e-3).contains(&hit.point[0]), "{ray:?} {hit:?}");
            hits += 1;
        }
    }
    assert!(hits > 100, "{hits}");
}

#[test]
fn a_ray_finds_a_crossing_between_ends_on_one_side() {
    // Along the diagonal this is 4t(1 − t).
    let file =
        Grid::from_fn([2; 3], |[x, y, _]| if x == y { 0.0 } else { 2.0 }).build(0.0, Prefer::Speed);
    let field = Field::<3>::from_bytes(&file).unwrap();
    let ray = Ray::new([-1.0; 3], [1.0; 3]);
    assert!((ray.cast(&field, 0.75).unwrap().t - 1.25).abs() < 1e-6);
    assert!((ray.cast(&field, 0.9996).unwrap().t - 1.49).abs() < 1e-4);
    assert_eq!(ray.cast(&field, 1.001), None);
}

#[test]
fn a_ray_leaves_a_plateau_at_the_value_where_the_field_rises() {
    let mask = Grid::from_fn([70, 40, 40], |[x, ..]| f32::from(x > 32.0));
    let file = mask.build(0.0, Prefer::Size);
    let (field, mut rng) = (Field::<3>::from_bytes(&file).unwrap(), Rng::with_seed(4));
    for _ in 0..200 {
        let hit = Ray::new([-rng.f32(), 9.0, 9.0], [0.7, 0.3 * rng.f32(), 0.3 * rng.f32()])
            .cast(&field, 0.0);
        assert!(hit.is_some_and(
            |hit| (hit.point[0] - 32.0).abs() < 1e-4 && hit.normal == [-1.0, 0.0, 0.0]
        ));
    }
}

#[test]
fn rays_that_make_no_sense_miss() {
    let file = Grid::landscape([20; 3], 1).build(0.01, Prefer::Size);
    let field = Field::<3>::from_bytes(&file).unwrap();
    let ray = Ray::new([1.0; 3], [1.0; 3]);
    assert!(ray.cast(&field, 0.8).is_some() && ray.cast(&field, f32::NAN).is_none());
    for bad in [f32::NAN, f32::INFINITY] {
        assert_eq!(Ray::new([1.0, bad, 1.0], ray.direction).cast(&field, 0.8), None);
        assert_eq!(Ray::new(ray.origin, [1.0, bad, 1.0]).cast(&field, 0.8), None);
        assert_eq!(ray.with_limit(-bad).cast(&field, 0.8), None);
    }
    assert_eq!(Ray::new(ray.origin, [0.0; 3]).cast(&field, 0.8), None);
}

#[test]
fn a_shell_gives_its_trees_hits() {
    let (mut rng, sizes, mut hits) = (Rng::with_seed(5), [35, 22, 27], 0);
    for file in files(sizes, 8) {
        let field = Field::<3>::from_bytes(&file).unwrap();
        let value = field.eval([20.3, 10.1, 12.7]);
        let shell = Shell::new(&field, value);
        for _ in 0..200 {
            let ray = random_ray(&mut rng, sizes);
            match [ray.cast(&field, value), ray.cast(&shell, value)] {
                [Some(a), Some(b)] if (a.t - b.t).abs() < 0.01 && a.rising == b.rising => hits += 1,
                [a, b] => assert_eq!(a, b, "{ray:?} {field:?}"),
            }
        }
    }
    assert!(hits > 500, "{hits}");
}
