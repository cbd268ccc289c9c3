//! The tables of `docs/measurements.md`, on the 3D file that `SUPERCUBE_VOLUME` names or else on the
//! sample brain, at the value `SUPERCUBE_ISO`. Times are of the CPU, on one thread.

use std::error::Error;

use std::sync::atomic::{AtomicU64, Ordering};

use supercube::detail::{Indicator, Projector, RegionOfInterest, buffer_len};
use supercube::surface::{Isosurface, Mesh, Patchwork};
use supercube::{BuildOptions, Cell, Field, Goal, Interval, Placement, Scube, Serial, Shape, Tree};
use supercube_benches::{milliseconds, timed, volume};

const REPEATS: usize = 5;

fn triangles(tree: &impl Tree<3>, surface: Isosurface) -> usize {
    let mut mesh = Mesh::default();
    surface.extract(tree, &Serial, &mut mesh);
    mesh.triangles.len()
}

/// Counts the cells that a search works out.
struct Counted<T>(T, AtomicU64);

impl<T> supercube::Sealed for Counted<T> {}

impl<T: Tree<3>> Tree<3> for Counted<T> {
    type Node = T::Node;

    fn child(&self, parent: &T::Node, corner: usize) -> Option<T::Node> {
        self.0.child(parent, corner).inspect(|_| _ = self.1.fetch_add(1, Ordering::Relaxed))
    }
    fn lattice(&self) -> Shape<3> {
        self.0.lattice()
    }
    fn placement(&self) -> Placement {
        self.0.placement()
    }
    fn root(&self) -> T::Node {
        self.0.root()
    }
    fn is_leaf(&self, node: &T::Node) -> bool {
        self.0.is_leaf(node)
    }
    fn cell(&self, node: &T::Node) -> Cell<3> {
        self.0.cell(node)
    }
    fn bounds(&self, node: &T::Node) -> Interval {
        self.0.bounds(node)
    }
    fn eval(&self, point: [f32; 3]) -> f32 {
        self.0.eval(point)
    }
    fn has_missing(&self) -> bool {
        self.0.has_missing()
    }
    fn slack(&self) -> f32 {
        self.0.slack()
    }
}

fn tolerances(field: &Field<3>, surface: Isosurface) -> Result<(), Box<dyn Error>> {
    let mut buffer = vec![0.0; buffer_len(field).try_into()?];
    let time = milliseconds(REPEATS, || {
        Projector::new(field, Indicator::Hierarchical, &mut buffer).is_ok()
    });
    println!("preparing takes {time:.0} ms");
    let (count, time) =
        (triangles(field, surface), milliseconds(REPEATS, || triangles(field, surface)));
    println!("the stored field gives {count} triangles in {time:.1} ms");
    let projector = Projector::new(field, Indicator::Hierarchical, buffer)?;
    let range = field.summary().max - field.summary().min;
    println!("tolerance\ttriangles\tvisited\tms");
    for percent in [0.0, 5.0, 10.0, 20.0, 30.0, 35.0, 40.0, 60.0] {
        let view = projector.project().tolerance(range * percent / 100.0);
        let counted = Counted(view, AtomicU64::new(1));
        let (count, time) =
            (triangles(&counted, surface), milliseconds(REPEATS, || triangles(&view, surface)));
        println!("{percent}%\t{count}\t{}\t{time:.1}", counted.1.into_inner());
    }
    Ok(())
}

/// Moves a box of 64³ cells by 8 samples and back, from several places and along each axis.
fn moves(shape: Shape<3>, samples: &mut [f32], surface: Isosurface) -> Result<(), Box<dyn Error>> {
    let corners = |min: [u32; 3]| [min, min.map(|at| at + 64)];
    let (region, time) = timed(|| RegionOfInterest::new(shape, samples, corners([0; 3]), 0, 2));
    let mut region = region?;
    println!("the first transform takes {time:.0} ms");
    println!("from\taxis\ttriangles\tfresh: box\tsurface\tmove: box\tsurface\tshare: surface\tall");
    let middle = shape.sizes().map(|size| (size as u32 / 2).saturating_sub(32));
    for from in [middle, middle.map(|at| at / 2 + 4), middle.map(|at| at + 37)] {
        for axis in 0..3 {
            let (mut to, mut least, mut count) = (from, [f64::INFINITY; 4], 0);
            to[axis] += 8;
            // Taking turns keeps a drift of the machine's speed out of the shares.
            for _ in 0..3 * REPEATS {
                region.move_to(corners(from));
                // Setting the levels transforms the whole box there and back, as the paper does.
                let (_, fresh_box) = timed(|| region.set_levels(0, 2));
                let (mut patchwork, fresh) = timed(|| Patchwork::new(&region, surface, &Serial));
                let mut times = [fresh_box, fresh, 0.0, 0.0];
                for min in [to, from] {
                    let (changes, time) = timed(|| region.move_to(corners(min)));
                    let update = || patchwork.update(&region, &Serial, |a, b| changes.touch(a, b));
                    times[2] += time / 2.0;
                    times[3] += timed(update).1 / 2.0;
                }
                least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
                count = patchwork.triangles();
            }
            let [a, b, c, d] = least;
            let shares = format!("{:.2}\t{:.2}", d / b, (c + d) / (a + b));
            println!("{from:?}\t{axis}\t{count}\t{a:.1}\t{b:.1}\t{c:.1}\t{d:.1}\t{shares}");
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let volume = volume()?;
    let surface =
        Isosurface::new(std::env::var("SUPERCUBE_ISO").map_or(Ok(60.5), |iso| iso.parse())?);
    let scube = Scube::build::<3>(&volume, BuildOptions::new(Goal::MaxErrorPercent(0.5)))?;
    let field = scube.field()?;
    tolerances(&field, surface)?;
    moves(field.shape(), &mut volume.to_vec()?, surface)
}
