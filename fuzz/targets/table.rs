//! Any bytes, with their checksums repaired, are refused or answer every kind of query as a table.
//! One channel alone has the value that it has among all.

#![no_main]

use std::hint::black_box;

use fastrand::Rng;
use libfuzzer_sys::fuzz_target;
use supercube_core::table::{Interpolation, Outside, Reader, Slot, Table};
use supercube_fuzz::checksums::repair;
use supercube_fuzz::repair::repair_blocks;
use supercube_fuzz::{check_message, same, seed};

/// Larger blocks and more fields run the same code for longer.
const MOST_CACHE: usize = 1 << 17;
const MOST_FIELDS: usize = 64;

fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    repair(&mut bytes);
    let fields = match Table::from_bytes(&bytes) {
        Ok(table) => Vec::from_iter(table.field_ranges().take(MOST_FIELDS)),
        Err(error) => return check_message(error),
    };
    for range in fields {
        if let Some(field) = bytes.get_mut(range.start as usize..range.end as usize) {
            repair_blocks(field);
            repair(field);
        }
    }
    let Ok(table) = Table::from_bytes(&bytes) else { return };
    _ = black_box((table.channel(0), table.text("crs"), table.find_channel("U"), table.file_len()));
    match table.dimensions() {
        1 => query::<1>(table, &bytes),
        2 => query::<2>(table, &bytes),
        _ => query::<3>(table, &bytes),
    }
});

/// A point in or near the table, in the world, and now and then with an awkward coordinate.
fn random_point<const D: usize>(table: &Table, rng: &mut Rng) -> Vec<f64> {
    let sizes = table.sizes();
    let in_grid: [f64; D] = std::array::from_fn(|a| (1.4 * rng.f64() - 0.2) * sizes[a] as f64);
    let mut point = table.to_world(in_grid)[..D].to_vec();
    point.extend(table.frames().map(|_| 100.0 * rng.f64() - 20.0));
    if rng.u8(..4) == 0 {
        let axis = rng.usize(..point.len());
        point[axis] = [f64::NAN, f64::INFINITY, f64::MIN, -1e-300, 3e9][rng.usize(..5)];
    }
    point
}

fn query<const D: usize>(table: Table, bytes: &[u8]) {
    let (rng, channels) = (&mut Rng::with_seed(seed(bytes)), table.channel_count());
    // The two kinds of reader have different types.
    macro_rules! ask {
        ($opened:expr) => {{
            let mut reader = match $opened {
                Ok(reader) => reader,
                Err(error) => return check_message(error),
            };
            for _ in 0..8 {
                let point = random_point::<D>(&table, rng);
                let kinds = [Interpolation::Nearest, Interpolation::Linear, Interpolation::Cubic];
                let edges = [Outside::Clamp, Outside::Nan, Outside::Extrapolate];
                reader.options.interpolation = kinds[rng.usize(..3)];
                reader.options.outside = edges[rng.usize(..3)];
                (reader.options.in_grid, reader.options.channel) = (rng.bool(), None);
                let (mut all, mut slopes) =
                    (vec![0.0; channels], vec![0.0; channels * point.len()]);
                _ = black_box(reader.eval_with_gradient(&point, &mut all, &mut slopes));
                if reader.eval(&point, &mut all).map_err(check_message).is_ok() {
                    let (channel, mut one) = (rng.usize(..channels), [0.0]);
                    reader.options.channel = Some(channel);
                    assert!(reader.eval(&point, &mut one).is_ok() && same(one[0], all[channel]));
                }
            }
        }};
    }
    if table.is_packed() {
        let mut cache = vec![0xA5; table.cache_len(3).unwrap_or(0).min(MOST_CACHE)];
        ask!(Reader::<_, D>::packed(table, bytes, &mut cache));
    } else {
        ask!(Reader::<_, D>::new(table, [Slot::EMPTY; 8]));
    }
}
