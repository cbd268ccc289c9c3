//! Any bytes, with their checksums repaired, are refused or answer every kind of query as a packed
//! file. A read that fails gives an error, and changes no later answer.

#![no_main]

use std::array;
use std::cell::Cell;
use std::hint::black_box;

use fastrand::Rng;
use libfuzzer_sys::fuzz_target;
use supercube_core::{Packed, PackedInfo, Shape, Storage, dimensions};
use supercube_fuzz::checksums::repair;
use supercube_fuzz::repair::repair_blocks;
use supercube_fuzz::support::random_point;
use supercube_fuzz::{check_message, same, seed};

/// Larger blocks run the same code for longer.
const MOST_CACHE: usize = 1 << 17;

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    repair_blocks(&mut bytes);
    repair(&mut bytes);
    match dimensions(&bytes) {
        Ok(1) => query::<1>(&bytes),
        Ok(2) => query::<2>(&bytes),
        Ok(_) => query::<3>(&bytes),
        Err(error) => check_message(error),
    }
});

/// A third of its reads fail, end early or have a wrong bit.
struct Flaky<'a> {
    bytes: &'a [u8],
    rng: Rng,
    has_failed: &'a Cell<bool>,
}

impl Storage for Flaky<'_> {
    type Error = &'static str;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, &'static str> {
        let Ok(len) = self.bytes.read(at, out);
        // The first read only finds the header's length, and no answer rests on it.
        let fault = if len == 0 || at == 0 { 8 } else { self.rng.u8(..9) };
        self.has_failed.set(self.has_failed.get() || fault < 3);
        match fault {
            0 => return Err("no card"),
            1 => return Ok(self.rng.usize(..len)),
            2 => out[self.rng.usize(..len)] ^= 1 << self.rng.u8(..8),
            _ => {}
        }
        Ok(len)
    }
}

fn query<const D: usize>(mut bytes: &[u8]) {
    let info = match PackedInfo::<D>::read(&mut bytes) {
        Ok(info) => info,
        Err(error) => return check_message(error),
    };
    let (sizes, rng) = (info.shape().sizes(), &mut Rng::with_seed(seed(bytes)));
    let caches =
        &mut [3, rng.usize(1..3)].map(|blocks| vec![0xA5; info.cache_len(blocks).min(MOST_CACHE)]);
    let [cache, other_cache] = caches;
    let mut field = match Packed::<_, D>::open(bytes, cache) {
        Ok(field) => field,
        Err(error) => return check_message(error),
    };
    let mut points = [(); 4].map(|()| random_point(rng, sizes));
    points[0][rng.usize(..D)] = [f32::NAN, f32::INFINITY, f32::MIN, -1e-30, 3e9][rng.usize(..5)];
    points[1] = sizes.map(|size| (size - 1) as f32);
    let answers = points.map(|point| field.eval(point).map_err(check_message));

    let mut batch = [0.0; 4];
    assert_eq!(field.eval_many(&points, &mut batch).is_ok(), answers.iter().all(Result::is_ok));
    let has_failed = &Cell::new(false);
    let mut flaky = Packed::<_, D>::open(Flaky { bytes, rng: rng.fork(), has_failed }, other_cache);
    assert_eq!(flaky.is_err(), has_failed.take());
    for (index, (&point, answer)) in points.iter().zip(answers).enumerate().cycle().take(6) {
        assert!(batch[index].is_nan() || answer.is_ok_and(|value| same(value, batch[index])));
        let Ok(flaky) = &mut flaky else { break };
        let own = flaky.eval(point);
        assert_eq!(own.is_ok(), !has_failed.take() && answer.is_ok());
        assert!(own.is_err() || same(own.unwrap(), answer.unwrap()) && flaky.is_cached(point));
    }
    _ = black_box((
        field.eval_with_gradient(points[0]),
        field.eval_world(points[0].map(f64::from)),
    ));
    _ = black_box(field.verify(rng.u32(..=info.block_count())));
    _ = black_box(
        field.overview().map(|own| (own.eval(points[0]), own.eval(points[1]), own.values().last())),
    );

    let size = sizes.map(|size| size.min(rng.usize(1..4)));
    let first = array::from_fn(|axis| if rng.bool() { sizes[axis] - size[axis] } else { 0 });
    _ = black_box(field.decode(
        first,
        Shape::new(size).unwrap(),
        &mut vec![0.0; size.iter().product()],
    ));
}
