//! Colours points by the leaf that they lie in.

use std::sync::atomic::{AtomicU32, Ordering};

use supercube_core::{Cell, Tree};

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

/// Keeps the way down to the last leaf, since the next point is likely to lie near it.
pub(super) struct Painter<'a, const D: usize, T: Tree<D>> {
    tree: &'a T,
    shown: &'a Shown,
    /// Each cell with whether it is a leaf.
    path: Vec<(T::Node, Cell<D>, bool)>,
}

impl<'a, const D: usize, T: Tree<D>> Painter<'a, D, T> {
    pub fn new(tree: &'a T, shown: &'a Shown) -> Self {
        Self { tree, shown, path: Vec::new() }
    }

    /// The colour of the leaf's level, darker at its faces. `pixel` tells how much each grid
    /// coordinate changes from one pixel to the next.
    pub fn colour(&mut self, point: Vector, pixel: Vector) -> Rgb {
        let Some(leaf) = self.leaf(point) else { return colour::MISSING };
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

    fn leaf(&mut self, point: Vector) -> Option<Cell<D>> {
        let sizes = self.tree.lattice().sizes();
        let unit: [u32; D] =
            std::array::from_fn(|a| (point[a] as u32).min(sizes[a].max(2) as u32 - 2));
        let holds = |cell: &Cell<D>| (0..D).all(|a| (cell.min()[a] ^ unit[a]) >> cell.level() == 0);
        self.path.truncate(self.path.iter().take_while(|(_, cell, _)| holds(cell)).count());
        loop {
            let node = match self.path.last() {
                None => self.tree.root(),
                Some((_, cell, true)) => return Some(*cell),
                Some((node, cell, false)) => {
                    let half =
                        |axis: usize| (unit[axis] as usize >> (cell.level() - 1) & 1) << axis;
                    self.tree.child(node, (0..D).map(half).sum())?
                }
            };
            self.path.push((node, self.tree.cell(&node), self.tree.is_leaf(&node)));
        }
    }
}
