//! The rule on the corners of one cell, one number at a time.

use super::{CellForm, Form, Rule, child_number, radial};
use crate::field::Field;
use crate::field::bricks::Bricks;
use crate::field::offsets::Offsets;
use crate::field::tile::offset_of;
use crate::grid::{Axis, Corners, Shape, round};

#[derive(Clone, Copy)]
pub(in crate::field) struct Scalar;

/// Turns a cell's corners into those of one child, where `mean` gives the middle of an edge.
///
/// The child keeps the corner `child` of its parent. Numbered from that one, by `corner ^ child`,
/// the corners with an axis's bit set are those that move to the middle along that axis. So the
/// same steps serve every child.
#[cfg(not(target_feature = "simd128"))]
#[inline(always)]
pub(super) fn halve<T: Copy, const D: usize>(
    corners: &mut [T; 8],
    child: usize,
    mean: impl Fn(T, T) -> T,
) {
    // In 2D, child 1 sees its parent's corners in the order 1, 0, 3, 2. The `& 7` changes no index:
    // it only shows the compiler that none needs a bounds check.
    let mut from_kept = [corners[child & 7]; 8];
    for corner in 1..1 << D {
        from_kept[corner & 7] = corners[(corner ^ child) & 7];
    }
    for axis in 0..D {
        for corner in 0..1 << D {
            if corner >> axis & 1 == 1 {
                from_kept[corner & 7] =
                    mean(from_kept[(corner ^ 1 << axis) & 7], from_kept[corner & 7]);
            }
        }
    }
    for corner in 1..1 << D {
        corners[(corner ^ child) & 7] = from_kept[corner & 7];
    }
}

#[cold]
#[inline(never)]
fn cut<const D: usize>(grid: &Shape<D>, level: u32, cell: [u32; D], quanta: &mut Corners<D>) {
    for (axis, (at, last)) in cell.into_iter().zip(grid.last).enumerate() {
        quanta.cut(axis, Axis { last, level }.weight(at | 1), at & 1 == 1);
    }
}

impl<const D: usize> Form<D> for Scalar {
    type Nodes = [u32; D];
    type Quanta = Corners<D>;

    #[inline(always)]
    fn predict(self, rule: Rule<D>, cell: [u32; D], quanta: &mut Corners<D>) {
        // Without a floating-point unit, integers halve most cells, and one routine does for the rest.
        if cfg!(not(soft_float)) && rule.is_halved(cell) {
            self.halve(quanta, child_number(cell));
        } else {
            self.cut(rule, cell, quanta);
        }
    }

    #[inline(always)]
    fn snap(self, _: Rule<D>, _: [u32; D], quanta: &mut Corners<D>) {
        quanta.0.iter_mut().take(Corners::<D>::COUNT).for_each(|quanta| *quanta = round(*quanta));
    }

    #[inline(always)]
    fn add_offsets(self, rule: Rule<D>, cell: [u32; D], quanta: &mut Corners<D>) {
        self.add_stored(rule.offsets, cell, quanta);
    }

    #[inline(always)]
    fn add_radial_offsets(self, rule: Rule<D>, cell: [u32; D], quanta: &mut Corners<D>) {
        radial::add_to_cell(self, rule, cell, quanta);
    }
}

impl<const D: usize> CellForm<D> for Scalar {
    #[inline(always)]
    fn halve(self, quanta: &mut Corners<D>, child: usize) {
        // WebAssembly's compiler makes vector code of operations that are the same for all corners.
        #[cfg(target_feature = "simd128")]
        for (axis, moving) in Corners::<D>::MOVING.iter().enumerate().take(D) {
            let (whole, moving) = (quanta.0, &moving[child >> axis & 1]);
            *quanta = Corners::from_fn(|corner| {
                let middle = whole[corner] * 0.5 + whole[(corner ^ 1 << axis) & 7] * 0.5;
                if moving[corner] == 0 { whole[corner] } else { middle }
            });
        }
        #[cfg(not(target_feature = "simd128"))]
        halve::<_, D>(&mut quanta.0, child, |a, b| a * 0.5 + b * 0.5);
    }

    #[inline(always)]
    fn cut(self, rule: Rule<D>, cell: [u32; D], quanta: &mut Corners<D>) {
        cut(rule.grid(), rule.level, cell, quanta);
    }

    #[inline(always)]
    fn base(self, bricks: &Bricks<D>, cell: [u32; D]) -> Corners<D> {
        bricks.corners(cell)
    }

    /// Unlike the other steps it is long, so the compiler may choose to keep one copy.
    #[inline]
    fn add_stored(self, offsets: &Offsets<D>, cell: [u32; D], quanta: &mut Corners<D>) -> bool {
        let add = |corner: usize, code| quanta.0[corner & 7] += offset_of(code, offsets.step);
        #[cfg(soft_float)]
        return offsets.for_each_corner_apart(cell, &mut { add });
        #[cfg(not(soft_float))]
        return offsets.for_each_corner(cell, add);
    }

    #[inline(always)]
    fn load(self, corners: &Corners<D>) -> Corners<D> {
        *corners
    }

    #[inline(always)]
    fn store(self, quanta: &Corners<D>) -> Corners<D> {
        *quanta
    }

    #[inline(always)]
    fn at(self, quanta: &Corners<D>, within: [f32; D]) -> f32 {
        quanta.at(within)
    }

    #[inline(always)]
    fn at_with_gradient(self, quanta: &Corners<D>, within: [f32; D]) -> (f32, [f32; D]) {
        quanta.at_with_gradient(within)
    }

    /// One copy serves values and gradients.
    #[inline(never)]
    fn unit_quanta(self, field: &Field<D>, cell: [u32; D]) -> Corners<D> {
        #[cfg(soft_float)]
        if let Some(quanta) = super::fixed::unit_quanta(field, cell) {
            return quanta;
        }
        field.descend(self, 0, cell)
    }
}
