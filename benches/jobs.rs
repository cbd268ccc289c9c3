//! Criterion benchmarks of the main jobs, on the 3D file that `SUPERCUBE_VOLUME` names or else on
//! the sample brain.

use criterion::{BatchSize, Criterion, Throughput};
use supercube::{
    BuildOptions, Goal, Keep, Prefer, Scube, Selection, Shape, Source, Threads, Volume, Wavelet,
};
use supercube_benches::{coherent_points, random_points};

fn options(prefer: Prefer) -> BuildOptions<3> {
    let mut options = BuildOptions::new(Goal::MaxErrorPercent(1.0));
    options.prefer = prefer;
    options
}

fn builds(criterion: &mut Criterion, volume: &Volume, shape: Shape<3>) {
    let samples = volume.to_vec().unwrap();
    let keep = Keep::<3>::largest(shape.sample_count() / 100);
    for (name, threads) in [("one thread", 1), ("all threads", 0)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10).throughput(Throughput::Elements(shape.sample_count()));
        group.bench_function("lift", |bencher| {
            let lift = |data: &mut Vec<f32>| {
                pool.install(|| Wavelet::Approximating.forward(shape, data, &Threads))
            };
            bencher.iter_batched_ref(|| samples.clone(), lift, BatchSize::LargeInput);
        });
        group.bench_function("lift and select 1%", |bencher| {
            let (mut coefficients, mut words) =
                (samples.clone(), vec![0; Selection::words_len(shape)]);
            let source = Source::new(shape, &samples);
            let mut select = || {
                Selection::new(
                    &source,
                    keep.wavelet,
                    &keep.criteria,
                    &mut coefficients,
                    &mut words,
                    &Threads,
                )
                .is_ok()
            };
            bencher.iter(|| pool.install(&mut select));
        });
        group.bench_function("keep 1%", |bencher| {
            bencher.iter(|| pool.install(|| Scube::keep(volume, keep).unwrap()))
        });
        group.bench_function("max error 1%", |bencher| {
            bencher.iter(|| pool.install(|| Scube::build(volume, options(Prefer::Size)).unwrap()));
        });
    }
}

fn queries(criterion: &mut Criterion, volume: &Volume, shape: Shape<3>) {
    const COUNT: usize = 200_000;
    let orders = [
        ("random", random_points(shape.sizes(), COUNT)),
        ("coherent", coherent_points(shape.sizes(), COUNT)),
    ];
    let mut values = vec![0.0; COUNT];
    for (name, prefer) in [("prefer size", Prefer::Size), ("prefer speed", Prefer::Speed)] {
        let scube = Scube::build(volume, options(prefer)).unwrap();
        let field = scube.field::<3>().unwrap();
        let mut group = criterion.benchmark_group(name);
        group.sample_size(20).throughput(Throughput::Elements(COUNT as u64));
        for (order, points) in &orders {
            group.bench_function(format!("batch, {order}"), |bencher| {
                bencher.iter(|| field.eval_many(points, &mut values))
            });
            group.bench_function(format!("single, {order}"), |bencher| {
                bencher.iter(|| points.iter().map(|&point| field.eval(point)).sum::<f32>());
            });
        }
        group.throughput(Throughput::Elements(shape.sample_count()));
        group.bench_function("decode", |bencher| {
            bencher.iter(|| supercube::decode(&field).unwrap())
        });
    }
}

fn main() {
    let volume = supercube_benches::volume().unwrap();
    let shape = Shape::new(volume.shape().try_into().expect("a volume of three axes")).unwrap();
    let mut criterion = Criterion::default().configure_from_args();
    builds(&mut criterion, &volume, shape);
    queries(&mut criterion, &volume, shape);
    criterion.final_summary();
}
