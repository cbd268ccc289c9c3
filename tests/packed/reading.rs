use std::cell::{Cell, RefCell};

use fastrand::Rng;
use supercube_core::{
    Buffers, Encoder, Error, Field, Goal, Hierarchy, Packed, Placement, Prefer, ReadError, Serial,
    Storage,
};

use crate::checksums::repair;
use crate::repair::repair_blocks;
use crate::support::{Grid, random_point};
use crate::{holed, info, pack, packing, same, with_reader};

#[derive(Clone, Copy, Default)]
enum Fault {
    #[default]
    None,
    Fails,
    Short,
    /// It gives the bytes from this much further on.
    Misplaced(u64),
}

/// Notes each read, and spoils them as it is told.
#[derive(Default)]
struct Card {
    bytes: Vec<u8>,
    reads: RefCell<Vec<(u64, usize)>>,
    fault: Cell<Fault>,
    /// The reads that succeed before the fault shows.
    spared: Cell<usize>,
}

impl Storage for &Card {
    type Error = &'static str;

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, &'static str> {
        self.reads.borrow_mut().push((at, out.len()));
        let is_spared = self.spared.replace(self.spared.get().saturating_sub(1)) > 0;
        let Ok(len) = (&self.bytes[..]).read(at, out);
        match self.fault.get() {
            _ if is_spared => Ok(len),
            Fault::None => Ok(len),
            Fault::Fails => Err("no card"),
            Fault::Short => Ok(len - 1),
            Fault::Misplaced(by) => Ok((&self.bytes[..]).read(at + by, out).unwrap_or(0)),
        }
    }
}

const SIZES: [usize; 2] = [600, 400];

fn card() -> Card {
    Card { bytes: pack(&Grid::landscape(SIZES, 1), 0.01, Some(6000)), ..Card::default() }
}

fn cache(card: &Card, blocks: usize) -> Vec<u8> {
    vec![0xA5; info::<2>(&card.bytes).cache_len(blocks)]
}

fn random_points(count: usize) -> Vec<[f32; 2]> {
    let rng = &mut Rng::with_seed(2);
    (0..count).map(|_| random_point(rng, SIZES)).collect()
}

#[test]
fn opening_reads_a_kilobyte_and_a_miss_reads_twice_at_most() {
    let card = card();
    let cache = &mut cache(&card, 3);
    let mut field = Packed::<_, 2>::open(&card, cache).unwrap();
    assert!(field.block_count() > 200);
    assert!(card.reads.take().iter().map(|read| read.1).sum::<usize>() < 1024);
    for point in random_points(500) {
        let was_cached = field.is_cached(point);
        field.eval(point).unwrap();
        assert!(if was_cached { 0..=0 } else { 1..=2 }.contains(&card.reads.take().len()));
        assert!(field.is_cached(point));
    }
}

#[test]
fn a_cache_holds_the_blocks_that_were_used_last() {
    let (card, points) = (card(), random_points(12));
    let expected = with_reader::<2, _>(&card.bytes, |field| {
        Vec::from_iter(points.iter().map(|&at| field.eval(at)))
    });
    let rng = &mut Rng::with_seed(3);
    for blocks in 1..8 {
        // The cache may begin at any address.
        let cache = &mut vec![0xA5; cache(&card, blocks).len() + blocks];
        let (mut field, mut recent) =
            (Packed::<_, 2>::open(&card.bytes[..], &mut cache[blocks..]).unwrap(), Vec::new());
        for index in (0..400).map(|_| rng.usize(..points.len())) {
            let block = field.block_at(points[index]);
            assert_eq!(field.is_cached(points[index]), recent.contains(&block));
            assert_eq!(field.eval(points[index]), expected[index]);
            recent.retain(|&other| other != block);
            recent.insert(0, block);
            recent.truncate(blocks);
        }
    }
    let needed = cache(&card, 1).len();
    let refusal = Packed::<_, 2>::open(&card, &mut vec![0; needed - 1]).err();
    assert_eq!(refusal, Some(ReadError::CacheTooSmall { needed }));
}

#[test]
fn a_path_along_an_edge_reads_each_block_once_with_a_cache_of_four() {
    let card = card();
    let cache = &mut cache(&card, 4);
    let (mut field, rng) = (Packed::<_, 2>::open(&card, cache).unwrap(), &mut Rng::with_seed(4));
    let [width, height] = field.block_edges();
    let mut misses = 0;
    for step in 0..6000 {
        // It wavers across the edge, and back and forth over each corner.
        let point = [step as f32 * 0.1 + 4.0 * rng.f32(), (3 * height) as f32 + rng.f32() - 0.5];
        misses += usize::from(!field.is_cached(point));
        field.eval(point).unwrap();
    }
    assert_eq!(misses, 2 * (SIZES[0] - 1).div_ceil(width));
}

#[test]
fn a_batch_reads_each_block_once_with_a_cache_of_one() {
    let (grid, mut points) = (holed(Grid::landscape(SIZES, 1)), random_points(20_000));
    points[7..10].copy_from_slice(&[[f32::NAN, 1.0], [-5.0, 1e9], [599.0, 399.0]]);
    for room in [1500, 6000] {
        let card = Card { bytes: pack(&grid, 0.01, Some(room)), ..Card::default() };
        let cache = &mut cache(&card, 1);
        let mut field = Packed::<_, 2>::open(&card, cache).unwrap();
        card.reads.take();
        let (mut values, mut again, mut gradients) =
            (vec![0.0; 20_000], vec![0.0; 20_000], points.clone());
        field.eval_many(&points, &mut values).unwrap();
        let reads = card.reads.take();
        assert!(
            reads.len() > 150 && std::collections::BTreeSet::from_iter(&reads).len() == reads.len()
        );
        field.eval_many_with_gradient(&points, &mut again, &mut gradients).unwrap();
        for index in (0..points.len()).step_by(7) {
            let (value, gradient) = field.eval_with_gradient(points[index]).unwrap();
            assert!(
                same(values[index], field.eval(points[index]).unwrap())
                    && same(again[index], value)
            );
            assert!(
                same(value, again[index])
                    && (0..2).all(|axis| same(gradient[axis], gradients[index][axis]))
            );
        }
    }
}

#[test]
fn a_failed_read_is_an_error_and_the_next_query_succeeds() {
    let (card, [near, far]) = (card(), [[3.5, 2.5], [590.5, 290.5]]);
    let expected =
        with_reader::<2, _>(&card.bytes, |field| [near, far].map(|at| field.eval(at).unwrap()));
    for (fault, error) in [
        (Fault::Fails, ReadError::Storage("no card")),
        (Fault::Short, ReadError::File(Error::Truncated)),
        (Fault::Misplaced(1), ReadError::File(Error::Damaged)),
    ] {
        let cache = &mut cache(&card, 1);
        card.fault.set(fault);
        for spared in 0..2 {
            card.spared.set(spared);
            assert!(Packed::<_, 2>::open(&card, cache).is_err());
        }
        // First the page fails, and then the block.
        for spared in 0..2 {
            card.spared.set(4);
            let mut field = Packed::<_, 2>::open(&card, cache).unwrap();
            field.load(near).unwrap();
            card.spared.set(spared);
            assert_eq!(field.eval(far), Err(error));
            assert_eq!(field.eval(near), Ok(expected[0]));
            let mut values = [0.0; 2];
            assert_eq!(field.eval_many(&[near, far], &mut values), Err(error));
            assert!(values.iter().all(|value| value.is_nan()));
            card.spared.set(2);
            assert_eq!(field.eval(far), Ok(expected[1]));
        }
    }
}

#[test]
fn damage_to_any_byte_is_noticed_and_spoils_only_what_it_touches() {
    let bytes = pack(&Grid::landscape([150, 100], 5), 0.3, Some(1800));
    let sound = info::<2>(&bytes);
    let [width, height] = sound.block_edges();
    let points = (0..99)
        .step_by(height)
        .flat_map(|y| (0..149).step_by(width).map(move |x| [x as f32, y as f32]));
    let points = Vec::from_iter(points);
    assert!(points.len() > 64 && points.len() == sound.block_count() as usize);
    let expected = with_reader::<2, _>(&bytes, |field| {
        Vec::from_iter(points.iter().map(|&at| field.eval(at)))
    });
    let (cache, mut single) = (&mut vec![0; sound.cache_len(1)], 0);
    for at in (0..bytes.len()).step_by(3) {
        let mut bytes = bytes.clone();
        bytes[at] ^= 1 << (at % 8);
        let Ok(mut field) = Packed::<_, 2>::open(&bytes[..], cache) else {
            assert!((at as u64) < sound.overview_len());
            continue;
        };
        let mut spoiled = usize::from(field.overview().is_err());
        for (block, (&point, expected)) in points.iter().zip(&expected).enumerate() {
            let answer = field.eval(point);
            assert!(answer == *expected || answer == Err(ReadError::File(Error::Damaged)));
            assert_eq!(field.verify(block as u32).is_err(), answer.is_err());
            spoiled += usize::from(answer.is_err());
        }
        assert!([1, 64, points.len() % 64].contains(&spoiled), "byte {at} spoils {spoiled}");
        single += usize::from(spoiled == 1);
    }
    assert!(single > 100);
}

#[test]
fn changed_bytes_with_right_checksums_cause_no_panic() {
    let (sound, rng) =
        (pack(&holed(Grid::landscape([20, 17, 12], 6)), 0.02, Some(5000)), &mut Rng::with_seed(7));
    let (cache, mut answered) = (&mut vec![0; 50_000], 0);
    for _ in 0..1500 {
        let mut bytes = sound.clone();
        (0..3).for_each(|_| bytes[rng.usize(..sound.len())] = rng.u8(..));
        repair_blocks(&mut bytes);
        repair(&mut bytes);
        if let Ok(mut field) = Packed::<_, 3>::open(&bytes[..], cache) {
            _ = field.overview().map(|overview| overview.eval([3.0, 9.0, 1e9]));
            answered +=
                (0..4).filter(|_| field.eval(random_point(rng, [20, 17, 12])).is_ok()).count();
        }
    }
    assert!(answered > 3000);
}

#[test]
fn each_reader_names_the_other_kind_of_file() {
    let grid = Grid::landscape([9, 9], 8);
    let (packed, octree, cache) =
        (pack(&grid, 0.1, None), grid.build(0.1, Prefer::Size), &mut [0; 4000]);
    assert_eq!(Field::<2>::from_prefix(&packed).err(), Some(Error::Hierarchy(Hierarchy::Packed)));
    let refusal = Packed::<_, 2>::open(&octree[..], cache).err();
    assert_eq!(refusal, Some(ReadError::File(Error::Hierarchy(Hierarchy::Octree))));
    assert_eq!(
        Packed::<_, 3>::open(&packed[..], cache).err(),
        Some(ReadError::File(Error::Dimensions(2)))
    );
    for len in 0..700 {
        assert_eq!(
            Packed::<_, 2>::open(&packed[..len], cache).err(),
            Some(ReadError::File(Error::Truncated))
        );
    }
}

#[test]
fn a_world_position_resolves_a_thousandth_of_a_step_on_a_long_axis() {
    let teeth = Grid::from_fn([1_000_001], |[x]| x % 2.0);
    let source =
        teeth.source().with_placement(Placement::aligned([-170.0, 0.0, 0.0], [1.0 / 3600.0; 3]));
    let encoder = Encoder::new(source, packing(Goal::MaxError(0.0), None), &Serial).unwrap();
    let (output, scratch) = (&mut vec![0; 1 << 20], &mut vec![0.0; encoder.scratch_len()]);
    let len = encoder.write(Buffers::new(output, scratch)).unwrap();
    with_reader::<1, _>(&output[..len], |field| {
        for part in [0.003, 0.01, 0.37, 0.995] {
            let value = field.eval_world([-170.0 + (999_990.0 + part) / 3600.0]).unwrap();
            assert!((f64::from(value) - part).abs() < 1e-6);
        }
    });
}

#[cfg(feature = "embedded-storage")]
#[test]
fn a_file_in_flash_starts_at_an_address_and_ends_with_the_chip() {
    struct Chip(Vec<u8>);

    impl embedded_storage::ReadStorage for Chip {
        type Error = ();

        fn read(&mut self, at: u32, out: &mut [u8]) -> Result<(), ()> {
            out.copy_from_slice(&self.0[at as usize..][..out.len()]);
            Ok(())
        }

        fn capacity(&self) -> usize {
            self.0.len()
        }
    }

    let (card, point) = (card(), [300.5, 200.25]);
    let chip = Chip([&[0xFF; 4096], &card.bytes[..card.bytes.len() - 1]].concat());
    let cache = &mut cache(&card, 1);
    let mut field = Packed::<_, 2>::open(supercube_core::Flash::new(chip, 4096), cache).unwrap();
    assert_eq!(
        field.eval(point).unwrap(),
        with_reader::<2, _>(&card.bytes, |field| field.eval(point).unwrap())
    );
    assert_eq!(field.eval([599.0, 399.0]), Err(ReadError::File(Error::Truncated)));
}

#[test]
fn a_closed_reader_refuses_every_query() {
    let card = card();
    let mut field = Packed::<_, 2>::closed(&card);
    let points = random_points(100);
    assert!(field.eval(points[0]).is_err());
    assert!(field.gradient(points[0]).is_err());
    assert!(field.eval_many(&points, &mut [0.0; 100]).is_err());
    assert!(card.reads.borrow().is_empty());
}

#[test]
fn the_gradient_is_the_slope_between_two_points_of_a_cell() {
    with_reader::<2, _>(&card().bytes, |field| {
        let [left, right] = [[40.25, 70.5], [40.75, 70.5]].map(|at| field.eval(at).unwrap());
        let [slope, _] = field.gradient([40.5, 70.5]).unwrap();
        assert!(slope != 0.0 && (slope - 2.0 * (right - left)).abs() < 1e-3 * slope.abs());
    });
}
