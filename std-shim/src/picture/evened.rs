//! A volume with uneven axes, sampled again on even ones, since rays are straight in a grid.

use supercube_core::{BuildOptions, Goal, Prefer, Tree};

use super::image::raster;
use crate::stretch::Stretch;
use crate::{Result, Scube, Volume};

/// An uneven axis gets two samples for its narrowest cell, up to this many or as many as it has.
const MOST_SAMPLES: usize = 384;
/// In percent of the range, which no colour scale can show.
const ERROR: f64 = 0.01;

/// An octree that looks as the tree does in the world.
pub(crate) fn evened(tree: &impl Tree<3>, stretch: Stretch) -> Result<Scube> {
    let (own, mut placement) = (tree.lattice().sizes(), stretch.placement);
    let mut steps = [1.0; 3];
    let sizes = [0, 1, 2].map(|axis| {
        let last = own[axis] - 1;
        let narrowest = (0..last).map(|cell| stretch.width(axis, cell as f64)).fold(1.0, f64::min);
        if narrowest == 1.0 {
            return own[axis];
        }
        let size = ((2.0 * last as f64 / narrowest) as usize).min(MOST_SAMPLES).max(own[axis]);
        steps[axis] = last as f64 / (size - 1) as f64;
        placement.axes[axis][axis] *= steps[axis];
        size
    });
    let [xs, ys, zs] = [0, 1, 2].map(|axis| {
        let grid = |at: usize| stretch.to_grid(axis, at as f64 * steps[axis]) as f32;
        Vec::from_iter((0..sizes[axis]).map(|at| grid(at).clamp(0.0, (own[axis] - 1) as f32)))
    });
    let samples = raster(
        [sizes[0], sizes[1] * sizes[2]],
        || (),
        |(), [x, row]| tree.eval([xs[x], ys[row % sizes[1]], zs[row / sizes[1]]]),
    );
    let volume = Volume::new(sizes, samples)?.with_placement(placement);
    let mut options = BuildOptions::<3>::new(Goal::MaxErrorPercent(ERROR));
    options.prefer = Prefer::Speed;
    Scube::build(&volume, options)
}
