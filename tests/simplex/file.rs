//! The progressive file.

use supercube_core::simplex::{Extent, RootOfTwo, Subdivision};
use supercube_core::{BuildError, Error, Field, Goal, Hierarchy, Serial, Shape, Source, Workers};

use crate::support::*;

#[test]
fn every_prefix_of_whole_steps_is_a_volume_with_its_own_error() {
    for sizes in SHAPES {
        let samples = noise(sizes);
        let bytes = write(sizes, &samples);
        let whole = RootOfTwo::<3>::from_bytes(&bytes).unwrap();
        assert!(whole.max_error() < 2e-6);
        assert_eq!(
            (whole.summary().vertices, whole.prefix_len()),
            (samples.len() as u64, bytes.len())
        );
        for step in 0..=whole.step() {
            let len = whole.at_step(step).unwrap().prefix_len();
            let prefix = RootOfTwo::<3>::from_prefix(&bytes[..len]).unwrap();
            assert_eq!((prefix.step(), prefix.last_step()), (step, whole.step()));
            let error = distance(&decode(&prefix), &samples);
            assert!(error <= prefix.max_error() && prefix.max_error() <= error.next_up());
            let shorter = RootOfTwo::<3>::from_prefix(&bytes[..len - 1]).map(|own| own.step());
            assert_eq!(shorter, step.checked_sub(1).ok_or(Error::Truncated));
        }
    }
}

#[test]
fn points_boxes_and_fields_agree() {
    let mut random = fastrand::Rng::with_seed(1);
    for sizes in SHAPES {
        let bytes = write(sizes, &noise(sizes));
        let whole = RootOfTwo::<3>::from_bytes(&bytes).unwrap();
        for file in (0..).map_while(|step| whole.at_step(step)) {
            let (values, field) = (decode(&file), file.to_field(&Serial).unwrap());
            let field = Field::<3>::from_bytes(&field).unwrap();
            let nodes = file.values(&Serial).unwrap();
            for _ in 0..20 {
                let first = sizes.map(|size| random.usize(..size));
                let size = [0, 1, 2].map(|axis| random.usize(1..=sizes[axis] - first[axis]));
                let mut part = vec![0.0; size.iter().product()];
                let scratch = &mut vec![0.0; file.decode_scratch_len(shape(size))];
                file.decode(first, shape(size), &mut part, scratch).unwrap();
                for (point, value) in points(size).zip(&part) {
                    let sample = [0, 1, 2].map(|axis| first[axis] as u32 + point[axis] as u32);
                    assert_eq!(*value, values[index(sizes, sample)]);
                }
                assert_eq!(file.eval(first.map(|at| at as f32)), part[0]);
                let point = sizes.map(|size| random.f32() * (size + 1) as f32 - 1.0);
                let (value, gradient) = file.eval_with_gradient(point);
                assert!((value - field.eval(point)).abs() < 2e-6, "{sizes:?} {file:?}");
                assert_eq!(file.subdivision().interpolate(&nodes, point), (value, gradient));
                assert!(distance(&gradient, &field.gradient(point)) < 4e-6);
            }
        }
    }
}

#[test]
fn refining_step_by_step_gives_what_the_transform_left() {
    for sizes in SHAPES {
        let (all, samples) = (Subdivision::new(shape(sizes)), noise(sizes));
        let (bytes, mut data) = (write(sizes, &samples), vec![f32::NAN; samples.len()]);
        for step in steps(sizes) {
            RootOfTwo::<3>::from_prefix_up_to(&bytes, step.last_step())
                .unwrap()
                .refine(&mut data)
                .unwrap();
            let mut lifted = samples.clone();
            all.forward(step.last_step(), &mut lifted).unwrap();
            let known = data.iter().zip(&lifted).filter(|(value, _)| !value.is_nan());
            assert_eq!(known.clone().count() as u64, step.vertices());
            assert!(known.into_iter().all(|(a, b)| (a - b).abs() < 2e-6));
        }
    }
}

#[test]
fn a_goal_chooses_the_steps() {
    let (sizes, samples) = ([17; 3], waves([17; 3]));
    let source = Source::new(shape(sizes), &samples);
    let bytes = write(sizes, &samples);
    let wanted = RootOfTwo::<3>::from_bytes(&bytes).unwrap().at_step(9).unwrap();
    let goals = [
        Goal::MaxError(wanted.max_error().into()),
        Goal::Size(wanted.prefix_len() as u64 + 100),
        Goal::Psnr(wanted.summary().psnr()),
    ];
    for extent in goals.map(Extent::Goal).into_iter().chain([Extent::Step(9)]) {
        let bytes = try_write(&source, extent).unwrap();
        let file = RootOfTwo::<3>::from_bytes(&bytes).unwrap();
        assert_eq!((file.last_step(), bytes.len()), (9, wanted.prefix_len()), "{extent:?}");
        assert_eq!(decode(&file), decode(&wanted));
    }
    let refusal = |extent| try_write(&source, extent).unwrap_err();
    assert_eq!(refusal(Extent::Step(13)), BuildError::Invalid("step"));
    assert!(matches!(refusal(Extent::Goal(Goal::Size(9))), BuildError::SizeTooSmall { .. }));
    assert!(matches!(refusal(Extent::Goal(Goal::MaxError(0.0))), BuildError::BoundTooSmall { .. }));
}

#[test]
fn samples_that_cannot_be_lifted_are_refused() {
    let refusal = |samples| try_write(&Source::new(shape([3, 1, 1]), samples), Extent::All);
    assert_eq!(refusal(&[0.0, f32::NAN, 1.0]), Err(BuildError::Missing));
    assert_eq!(refusal(&[f32::MAX, f32::MIN, f32::MAX]), Err(BuildError::Overflow));
    assert_eq!(refusal(&[0.0]), Err(BuildError::Read));
    assert_eq!(RootOfTwo::output_len(shape([2048; 3])), Err(BuildError::StepTooLarge));
}

#[test]
fn each_reader_names_the_other_layout() {
    let bytes = write([5; 3], &noise([5; 3]));
    assert_eq!(Field::<3>::from_bytes(&bytes).unwrap_err(), Error::Hierarchy(Hierarchy::RootOfTwo));
    let octree = RootOfTwo::<3>::from_bytes(&bytes).unwrap().to_field(&Serial).unwrap();
    assert_eq!(
        RootOfTwo::<3>::from_bytes(&octree).unwrap_err(),
        Error::Hierarchy(Hierarchy::Octree)
    );
    assert_eq!(RootOfTwo::<2>::from_bytes(&bytes).unwrap_err(), Error::Dimensions(3));
}

#[test]
fn any_damage_or_cut_is_noticed() {
    let bytes = write([5, 4, 3], &noise([5, 4, 3]));
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] ^= 4;
        assert!(RootOfTwo::<3>::from_bytes(&damaged).is_err(), "byte {at}");
        assert_eq!(RootOfTwo::<3>::from_bytes(&bytes[..at]).unwrap_err(), Error::Truncated);
    }
}

/// Claims many threads, and runs jobs in the other order.
struct Backwards;

impl Workers for Backwards {
    fn count(&self) -> usize {
        1000
    }

    fn join(&self, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
        Serial.join(b, a);
    }
}

#[test]
fn threads_change_no_byte_and_the_scratch_stays_small() {
    let (sizes, samples) = ([1100, 35, 2], noise([1100, 35, 2]));
    let (source, mut file) = (Source::new(shape(sizes), &samples), write(sizes, &samples));
    let (expected, scratch) = (file.clone(), RootOfTwo::scratch_len(shape(sizes), &Backwards));
    RootOfTwo::write(&source, Extent::All, &mut file, &mut vec![0.0; scratch], &Backwards).unwrap();
    assert!(file == expected);
    assert!(4 * RootOfTwo::scratch_len(Shape::new([1024; 3]).unwrap(), &Backwards) < 96 << 20);
}
