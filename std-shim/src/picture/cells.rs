//! Colours points by the leaf that they lie in.

use std::sync::atomic::{AtomicU32, Ordering};

use supercube_core::{LeafFinder, Tree};

use super::colour::{self, Rgb};
use super::figure::Key;
use super::vector::Vector;

/// The levels that a picture has shown so far.
#[derive(Default)]
pub(super) struct Shown(AtomicU32);

impl Shown {
    pub fn key(&self) -> Key {
        Key::Levels(self.0.load(Ordering::Relaxed))
    }
}

pub(super) struct Painter<'a, const D: usize, T: Tree<D>> {
    finder: LeafFinder<'a, T, D>,
    shown: &'a Shown,
}

impl<'a, const D: usize, T: Tree<D>> Painter<'a, D, T> {
    pub fn new(tree: &'a T, shown: &'a Shown) -> Self {
        Self { finder: tree.leaf_finder(), shown }
    }

    /// The colour of the leaf's level, darker at its faces. `pixel` tells how much each grid
    /// coordinate changes from one pixel to the next.
    pub fn colour(&mut self, point: Vector, pixel: Vector) -> Rgb {
        let leaf = self.finder.find(std::array::from_fn(|axis| point[axis].floor() as f32));
        if self.shown.0.load(Ordering::Relaxed) >> leaf.level() & 1 == 0 {
            self.shown.0.fetch_or(1 << leaf.level(), Ordering::Relaxed);
        }
        let lines = (0..D).filter(|&axis| pixel[axis] > 1e-6).map(|axis| {
            let [min, max] = [leaf.min(), leaf.max()].map(|corner| f64::from(corner[axis]));
            let gap = (point[axis] - min).min(max - point[axis]) / pixel[axis];
            // Lines fade out around cells that are too small to show between them.
            let strength = (((max - min) / pixel[axis] - 2.0) / 8.0).clamp(0.0, 1.0).sqrt();
            (1.0 - gap).clamp(0.0, 1.0) * strength
        });
        let is_missing = leaf.corners().iter().any(|value| value.is_nan());
        let fill = if is_missing { colour::MISSING } else { colour::of_level(leaf.level()) };
        colour::mix(fill, [0.01; 3], 0.85 * lines.fold(0.0, f64::max) as f32)
    }
}
