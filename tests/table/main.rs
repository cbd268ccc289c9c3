//! Tables and cubic interpolation, through the core's interface.

mod cubic;
mod damage;
mod meshes;
mod queries;
mod reference;

#[allow(dead_code, reason = "the other suites use the rest")]
#[path = "../properties/support.rs"]
mod support;

use fastrand::Rng;
use supercube_core::table::{HeadWriter, Options, Reader, Slot, Table};
use supercube_core::{BuildError, CoordinateSystem, Goal, Placement, Prefer, Serial};

use self::support::{Grid, options};

/// A bound that `f32` can still keep for the tests' samples.
const FINE: f64 = 2e-6;
const LAYOUTS: [Prefer; 3] = [Prefer::Size, Prefer::Speed, Prefer::Smallest];

/// The samples of a table, and where they lie.
#[derive(Clone)]
struct Dataset<const D: usize> {
    channels: usize,
    /// The channels of one frame after another.
    fields: Vec<Grid<D>>,
    /// Along each axis, with the closing sample of a periodic one.
    coordinates: [Vec<f64>; D],
    wrap: [bool; D],
    frames: Vec<f64>,
    system: CoordinateSystem,
}

/// Coordinates whose steps differ up to sixfold.
fn uneven(rng: &mut Rng, count: usize) -> Vec<f64> {
    let (sign, mut at) = (if rng.bool() { 1.0 } else { -1.0 }, f64::from(rng.i8(..)));
    Vec::from_iter((0..count).map(|_| {
        at += sign * f64::from(rng.u8(4..24)) / 8.0;
        at
    }))
}

impl<const D: usize> Dataset<D> {
    fn random(seed: u64, sizes: [usize; D], channels: usize, frames: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let wrap = sizes.map(|size| size > 2 && rng.u8(..4) == 0);
        let fields = (0..channels * frames.max(1)).map(|_| Grid::landscape(sizes, rng.u64(..)));
        Self {
            channels,
            fields: fields.collect(),
            coordinates: std::array::from_fn(|a| uneven(&mut rng, sizes[a] + usize::from(wrap[a]))),
            wrap,
            frames: uneven(&mut rng, frames),
            system: CoordinateSystem::Unspecified,
        }
    }

    fn build(&self, bound: f64, prefer: Prefer) -> Vec<u8> {
        let mut placement = Placement::IDENTITY.with_system(self.system);
        let mut lists: [&[f64]; 4] = [&[], &[], &[], &self.frames];
        for (axis, own) in self.coordinates.iter().enumerate() {
            let (last, span) = (own.len() - 1, own[own.len() - 1] - own[0]);
            placement.origin[axis] = own[0];
            placement.axes[axis][axis] = if last > 0 { span / last as f64 } else { 1.0 };
            if own.windows(3).any(|three| three[1] - three[0] != three[2] - three[1]) {
                lists[axis] = own;
            }
        }
        let names = Vec::from_iter((0..self.channels).map(|channel| format!("c{channel}")));
        let channels = names.iter().map(|name| [name.as_str(), "m/s"]);
        let mut head =
            HeadWriter::<D>::new(channels, lists, placement, vec![("t_unit", "s")]).unwrap();
        let fields = self.fields.iter().enumerate().map(|(number, grid)| {
            let mut options = options(Goal::MaxError(bound), prefer);
            (options.wrap, options.closed) = (self.wrap, Some(self.wrap));
            // Small blocks, of another size in each channel.
            options.cache = (prefer == Prefer::Smallest).then_some([3000, 5000][number % 2]);
            match grid.try_build(options, &Serial) {
                Err(BuildError::AllMissing) => Vec::new(),
                built => built.unwrap(),
            }
        });
        let fields = Vec::from_iter(fields);
        let len = head.head_len();
        fields.iter().for_each(|field| head.add(field).unwrap());
        let head = head.finish().unwrap();
        assert_eq!(head.len(), len);
        [head, fields.concat()].concat()
    }

    /// A point that lies inside, or with some `reach` up to so many cells outside.
    fn random_point(&self, rng: &mut Rng, reach: f64) -> Vec<f64> {
        let axes = self.coordinates.iter().chain([&self.frames]).filter(|own| !own.is_empty());
        let along = |own: &Vec<f64>| {
            let (first, last) = (own[0], own[own.len() - 1]);
            let margin = reach / own.len() as f64;
            match rng.u8(..6) {
                0 => own[rng.usize(..own.len())],
                _ => first + (last - first) * (rng.f64() * (1.0 + 2.0 * margin) - margin),
            }
        };
        axes.map(along).collect()
    }
}

/// Whether a point is inside, each channel's value, and their gradients.
type Answer = (bool, Vec<f32>, Vec<f32>);
type Ask<'a> = &'a mut dyn FnMut(Options, &[f64]) -> Answer;

/// Runs a job on a file of any layout, with room for so many open fields or blocks.
fn with_reader<const D: usize>(bytes: &[u8], room: usize, job: impl FnOnce(Ask)) {
    let table = Table::from_bytes(bytes).unwrap();
    macro_rules! run {
        ($reader:expr) => {{
            let mut reader = $reader.unwrap();
            job(&mut |options, point| {
                reader.options = options;
                let count = options.channel.map_or(table.channel_count(), |_| 1);
                let (mut values, mut again) = (vec![0.0; count], vec![0.0; count]);
                let mut gradients = vec![0.0; count * point.len()];
                let is_inside = reader.eval_with_gradient(point, &mut values, &mut gradients);
                assert_eq!(reader.eval(point, &mut again), is_inside);
                assert!(same(&values, &again), "{values:?} {again:?} at {point:?}");
                (is_inside.unwrap(), values, gradients)
            })
        }};
    }
    if table.is_packed() {
        let cache = &mut vec![0xA5; table.cache_len(room).unwrap()];
        run!(Reader::<_, D>::packed(table, bytes, cache))
    } else {
        run!(Reader::<_, D>::new(table, vec![Slot::EMPTY; room]))
    }
}

fn same(a: &[f32], b: &[f32]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b || a.is_nan() && b.is_nan())
}

fn with(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}
