//! The ways to ask a packed file for points.

use std::convert::Infallible;
use std::sync::Mutex;

use supercube_core::{Packed, ReadFailed, Serial, Storage};

use crate::assert_answers;
use crate::readers::{Answer, answers};

pub fn assert_all_give<const D: usize>(
    name: &str,
    file: &[u8],
    points: &[[f32; D]],
    expected: &[Answer<D>],
) {
    let cache = &mut vec![0; 1 << 20];
    let mut field = Packed::<_, D>::open(file, cache).unwrap();
    let (mut batch, mut values, mut gradients) =
        (vec![0.0; points.len()], vec![0.0; points.len()], points.to_vec());
    field.eval_many(points, &mut batch).unwrap();
    field.eval_many_with_gradient(points, &mut values, &mut gradients).unwrap();
    for (reader, own) in [
        ("eval", answers(points.iter().map(|&at| field.eval(at).unwrap()))),
        (
            "eval_with_gradient",
            answers(points.iter().map(|&at| field.eval_with_gradient(at).unwrap())),
        ),
        ("a batch", answers(batch)),
        ("a batch's gradients", answers(values.into_iter().zip(gradients))),
    ] {
        assert_answers(name, reader, points, own, expected);
    }

    let (info, field) = (*field, Mutex::new(field));
    let all = [[0; D], [u32::MAX - 1; D]];
    let quanta = |samples, out: &mut [f32]| {
        field.lock().unwrap().decode_quanta(samples, all, out).map_err(|_| ReadFailed)
    };
    crate::assert_all_give(name, &info.to_field(&quanta, &Serial).unwrap(), points, expected);
}

/// `far.bin` leaves out the 5 GiB that lie between its index and its blocks.
struct Far(Vec<u8>);

impl Storage for Far {
    type Error = Infallible;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, Infallible> {
        (&self.0[..]).read(at % (5 << 30), out)
    }
}

pub fn assert_far_file_gives(points: &[[f32; 2]], expected: &[Answer<2>]) {
    let (far, cache) = (Far(include_bytes!("../golden/packed/far.bin").into()), &mut [0; 3000]);
    let mut field = Packed::<_, 2>::open(far, cache).unwrap();
    assert!(field.file_len() > 5 << 30);
    let own = answers(points.iter().map(|&at| field.eval(at).unwrap()));
    assert_answers("far.bin", "eval", points, own, expected);
}
