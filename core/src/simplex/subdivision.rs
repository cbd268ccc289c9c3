//! Which vertices each step adds.
//!
//! A node's *class* has a bit for each axis along which its number is odd, and its *slot* is its
//! number halved. Class 0 holds the *corners*: the nodes of the next coarser level. Everything here
//! has three axes, and an axis of one sample takes no part.
//!
//! See section 3 of Linsen et al.

use core::array;

use crate::grid::{Axis, Block, MAX_LEVEL, Shape, set_bits};

/// One more than the highest step of any shape.
pub(super) const MAX_STEPS: usize = 3 * MAX_LEVEL as usize + 1;

/// The steps of root-of-two subdivision over a shape, from step 0 to a last one.
///
/// ```
/// use supercube_core::Shape;
/// use supercube_core::simplex::Subdivision;
///
/// let all = Subdivision::new(Shape::new([3, 3, 3])?);
/// let steps = (0..=all.last_step()).filter_map(|step| all.at_step(step));
/// assert!(steps.map(|step| step.vertices()).eq([8, 9, 15, 27]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subdivision {
    pub(super) grid: Shape<3>,
    /// A bit for each axis of more than one sample.
    pub(super) wide: u8,
    pub(super) root_level: u32,
    pub(super) steps: u32,
    /// The level whose nodes hold the last step's vertices.
    pub(super) level: u32,
}

impl Subdivision {
    /// All steps, of which the last has a vertex at every sample.
    pub fn new<const D: usize>(shape: Shape<D>) -> Self {
        let grid = Shape { last: padded(shape.last, 0) };
        let wide = bits(|axis| grid.last[axis] > 0);
        let root_level = grid.root_level();
        Self { grid, wide, root_level, steps: wide.count_ones() * root_level, level: 0 }
    }

    /// The steps up to one, if there are that many.
    pub fn at_step(self, step: u32) -> Option<Self> {
        (step <= self.steps).then(|| Self { steps: step, level: self.step(step).level, ..self })
    }

    /// The number of the last step.
    pub fn last_step(&self) -> u32 {
        self.steps
    }

    /// The octree level whose nodes hold the last step's vertices. They are `2^level` samples apart.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// The number of vertices after the last step.
    pub fn vertices(&self) -> u64 {
        (0..=self.steps).map(|step| self.step(step).vertices()).sum()
    }

    /// The number of nodes of [`Subdivision::level`], which is the length of an array of values.
    pub fn values_len(&self) -> u64 {
        self.grid.nodes(self.level).volume()
    }

    /// The axes of more than one sample.
    pub(super) fn axes(&self) -> u32 {
        self.wide.count_ones()
    }

    pub(super) fn step(&self, index: u32) -> SubdivisionStep {
        let axes = self.axes().max(1);
        let levels = index.div_ceil(axes);
        let order = if index == 0 { 0 } else { levels * axes - index + 1 };
        SubdivisionStep::new(self.grid, index, self.root_level - levels, order)
    }

    /// The step that adds a class's nodes at a level below the root's.
    pub(super) fn step_of(&self, level: u32, order: u32) -> SubdivisionStep {
        let index = (self.root_level - level) * self.axes() + 1 - order;
        SubdivisionStep::new(self.grid, index, level, order)
    }
}

/// One step. It adds the centres of the cubes of `order` axes in the next coarser level.
#[derive(Clone, Copy, Debug)]
pub(super) struct SubdivisionStep {
    pub grid: Shape<3>,
    pub index: u32,
    pub level: u32,
    pub order: u32,
    /// The level's cells along each axis.
    cells: [u32; 3],
    /// A bit for each of the step's classes.
    classes: u8,
}

impl SubdivisionStep {
    fn new(grid: Shape<3>, index: u32, level: u32, order: u32) -> Self {
        /// A bit for each class of an order, and for each class that is odd along an axis.
        ///
        /// Order 1 has the classes 0b001, 0b010 and 0b100, so its mask has the bits 1, 2 and 4.
        const OF_ORDER: [u8; 4] = [0b0000_0001, 0b0001_0110, 0b0110_1000, 0b1000_0000];
        const ODD: [u8; 3] = [0b1010_1010, 0b1100_1100, 0b1111_0000];
        let thin = (0..3).filter(|&axis| grid.last[axis] == 0);
        let classes = thin.fold(OF_ORDER[order as usize], |classes, axis| classes & !ODD[axis]);
        Self { grid, index, level, order, cells: grid.last_node(level), classes }
    }

    #[inline]
    pub fn axis(&self, axis: usize) -> Axis {
        self.grid.axis(axis, self.level)
    }

    pub fn classes(&self) -> impl Iterator<Item = u8> + use<> {
        set_bits(self.classes).map(|class| class as u8)
    }

    #[inline]
    pub fn slots(&self, class: u8) -> Block<3> {
        let size = array::from_fn(|axis| match self.cells[axis] {
            cells if class == 0 => cells.div_ceil(2) + 1,
            cells if has(class, axis) => cells.div_ceil(2),
            cells => cells / 2 + 1,
        });
        Block { first: [0; 3], size }
    }

    /// The node in a slot of a class other than 0.
    #[inline]
    pub fn node(class: u8, slot: [u32; 3]) -> [u32; 3] {
        array::from_fn(|axis| 2 * slot[axis] + u32::from(has(class, axis)))
    }

    /// How many slots of a row hold a vertex. The rest are corners over again: an odd last node is
    /// also the coarser level's last.
    #[inline]
    pub fn width(&self, class: u8, row: [u32; 3]) -> u32 {
        let is_new = |axis: usize| has(class, axis) && 2 * row[axis] + 1 < self.cells[axis];
        if class == 0 || is_new(1) || is_new(2) {
            self.slots(class).size[0]
        } else if has(class, 0) {
            self.cells[0] / 2
        } else {
            0
        }
    }

    /// The slots of all its classes.
    pub fn slot_count(&self) -> u64 {
        self.classes().map(|class| self.slots(class).volume()).sum()
    }

    fn vertices(&self) -> u64 {
        let repeats = |class: u8| {
            let along = |axis: usize| match has(class, axis) {
                true => u64::from(self.cells[axis] % 2),
                false => u64::from(self.slots(class).size[axis]),
            };
            if class == 0 { 0 } else { (0..3).map(along).product() }
        };
        self.slot_count() - self.classes().map(repeats).sum::<u64>()
    }
}

#[inline]
pub(super) fn has(mask: u8, axis: usize) -> bool {
    mask >> axis & 1 == 1
}

#[inline]
pub(super) fn bits(is_set: impl Fn(usize) -> bool) -> u8 {
    u8::from(is_set(0)) | u8::from(is_set(1)) << 1 | u8::from(is_set(2)) << 2
}

/// A point or a size with three axes.
pub(crate) fn padded<T: Copy, const D: usize>(parts: [T; D], filler: T) -> [T; 3] {
    array::from_fn(|axis| *parts.get(axis).unwrap_or(&filler))
}
