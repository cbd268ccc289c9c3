//! The time of cubic queries beside linear ones, and of a table's channels together and one by one:
//! `tables FILE.scube...`
//!
//! The ways of asking take turns in one process, and each has the least time of its turns.

use std::error::Error;
use std::hint::black_box;

use supercube::table::{Fields, Interpolation, Reader, Slot, Table};
use supercube::{Field, Hierarchy, Packed};
use supercube_benches::{coherent_points, milliseconds, random_points};

const QUERIES: usize = 200_000;
const TURNS: usize = 7;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// The nanoseconds of a query in each of `N` ways, through a call that the compiler cannot inline.
fn nanoseconds<P, const N: usize>(points: &[P], ask: &mut dyn FnMut(usize, &P) -> f32) -> [f64; N] {
    let (mut least, mut values, ask) = ([f64::INFINITY; N], vec![0.0; QUERIES], black_box(ask));
    for way in (0..N).cycle().take(N * TURNS) {
        let all = || values.iter_mut().zip(points).for_each(|(value, at)| *value = ask(way, at));
        least[way] = least[way].min(milliseconds(1, all) * 1e6 / QUERIES as f64);
    }
    least
}

fn of_field<const D: usize>(sizes: [usize; D], ask: &mut dyn FnMut(usize, &[f32; D]) -> f32) {
    let points = [random_points(sizes, QUERIES), coherent_points(sizes, QUERIES)];
    for (name, points) in ["random", "coherent"].iter().zip(points) {
        let [linear, cubic] = nanoseconds(&points, ask);
        println!(
            "  {name}: linear {linear:.0} ns, cubic {cubic:.0} ns, {:.1} times",
            cubic / linear
        );
    }
}

fn of_table<F: Fields<D>, const D: usize>(
    table: &Table,
    mut reader: Reader<F, D>,
    sizes: [usize; D],
) {
    let times = random_points([table.frame_count().max(2)], QUERIES);
    let points = random_points(sizes, QUERIES).into_iter().zip(times).map(|(point, [time])| {
        let mut world = [0.0; 4];
        world[..3].copy_from_slice(&table.to_world(point.map(f64::from)));
        world[D] = table.frames().map_or(0.0, |frames| frames.to_world(time.into()));
        world
    });
    let (len, channels) = (D + usize::from(table.frames().is_some()), table.channel_count());
    let mut values = vec![0.0; channels];
    let [together, apart, cubic] = nanoseconds(&Vec::from_iter(points), &mut |way, point| {
        reader.options.interpolation =
            if way == 2 { Interpolation::Cubic } else { Interpolation::Linear };
        let width = if way == 1 { 1 } else { channels };
        for (channel, values) in values.chunks_mut(width).enumerate() {
            reader.options.channel = (way == 1).then_some(channel);
            _ = reader.eval(&point[..len], values);
        }
        values[0]
    });
    println!(
        "  {channels} channels in the world: together {together:.0} ns, one by one {apart:.0} ns, \
         cubic {cubic:.0} ns, {:.1} times",
        cubic / together
    );
}

fn measure<const D: usize>(table: Table, bytes: &[u8]) -> Result {
    let sizes = std::array::from_fn(|axis| table.sizes()[axis]);
    let cache = &mut vec![0; table.cache_len(usize::MAX).unwrap_or(0) + (1 << 20)];
    match Hierarchy::of(bytes) {
        Some(Hierarchy::Octree) => {
            let field = Field::<D>::from_bytes(bytes)?;
            of_field(sizes, &mut |way, &at| {
                if way == 0 { field.eval(at) } else { field.eval_cubic(at) }
            });
        }
        Some(Hierarchy::Packed) => {
            let mut field = Packed::<_, D>::open(bytes, cache)?;
            of_field(sizes, &mut |way, &at| {
                if way == 0 { field.eval(at) } else { field.eval_cubic(at) }.unwrap_or(f32::NAN)
            });
        }
        _ => {}
    }
    if table.is_packed() {
        of_table(&table, Reader::packed(table, bytes, cache)?, sizes);
    } else {
        let slots = vec![Slot::EMPTY; table.channel_count() * table.frame_count()];
        of_table(&table, Reader::new(table, slots)?, sizes);
    }
    Ok(())
}

fn main() -> Result {
    for path in std::env::args().skip(1) {
        println!("{path}");
        let bytes = std::fs::read(path)?;
        let table = Table::from_bytes(&bytes)?;
        match table.dimensions() {
            1 => measure::<1>(table, &bytes),
            2 => measure::<2>(table, &bytes),
            _ => measure::<3>(table, &bytes),
        }?;
    }
    Ok(())
}
