//! Flat pictures: a 2D field, or a plane through a volume.

use std::array;

use supercube_core::look::{Relief, range_of, rows_rise};
use supercube_core::surface::AxisSlice;
use supercube_core::{Interval, Shape, Tree};

use super::cells::{Painter, Shown};
use super::colour::{ColourMap, PAPER, Rgb, Scale, mean};
use super::figure::{Key, Ruler, compose};
use super::image::{Picture, raster};
use super::style::Style;
use super::vector::{self, Space, Vector, dot, length, sum, unit};
use crate::stretch::Stretch;
use crate::surface::bounds;

/// A function of grid coordinates.
pub(super) type Function<'a, const D: usize> = &'a (dyn Fn([f32; D]) -> f32 + Sync);

/// A rectangle in a grid of `D` axes, as it will lie on the page.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sheet<'a, const D: usize> {
    stretch: Stretch<'a>,
    /// The top left corner, the top side and the left side, in even coordinates.
    corner: Vector,
    sides: [Vector; 2],
    /// The sides' lengths in the world.
    extent: [f64; 2],
    last: Vector,
    rulers: [Ruler; 2],
}

impl<'a> Sheet<'a, 2> {
    /// The whole of a 2D field. Its first row is at the top, unless that would turn a map over.
    pub fn whole(shape: Shape<2>, stretch: Stretch<'a>) -> Self {
        Self::across(shape, stretch, AxisSlice::FLAT)
    }

    /// Where a grid point lies among the picture's samples: the inverse of `point`.
    #[cfg(feature = "contours")]
    pub(super) fn place(&self, size: [usize; 2], point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| (point[i] - self.corner[i]) / self.sides[i][i] * size[i] as f64 - 0.5)
    }
}

impl<'a> Sheet<'a, 3> {
    /// A slice across one axis of a volume.
    pub fn slice(shape: Shape<3>, stretch: Stretch<'a>, slice: AxisSlice) -> Self {
        Self::across(shape, stretch, slice)
    }

    /// The plane through a point with a normal, both in grid coordinates, as seen from the side
    /// that the normal points to. `None` if the plane misses the volume.
    pub fn plane(
        shape: Shape<3>,
        stretch: Stretch<'a>,
        point: [f64; 3],
        normal: [f64; 3],
    ) -> Option<Self> {
        let (space, last) = (Space::new(&stretch.placement), Self::last(shape));
        // The plane is flat in the world, and touches the grid's own at the point.
        let normal = [0, 1, 2].map(|axis| normal[axis] / stretch.width(axis, point[axis]));
        let point = [0, 1, 2].map(|axis| stretch.to_even(axis, point[axis]));
        let [right, up] = vector::tangents(space.normal(normal));
        let corners = vector::corners(last).map(|corner| sum([(1.0, corner), (-1.0, point)]));
        let edges =
            (0..24).map(|edge| [corners[edge % 8], corners[(edge % 8) ^ (1 << (edge / 8))]]);
        let [min, max] = bounds(edges.filter_map(|[from, to]| {
            let along = dot(from, normal) / (dot(from, normal) - dot(to, normal));
            let crossing = space.world(sum([(1.0 - along, from), (along, to)]));
            (0.0..=1.0).contains(&along).then(|| [dot(crossing, right), dot(crossing, up)])
        }));
        let extent = [max[0] - min[0], max[1] - min[1]];
        (extent[0] > 0.0 && extent[1] > 0.0).then(|| Self {
            stretch,
            corner: sum([(1.0, point), (min[0], space.grid(right)), (max[1], space.grid(up))]),
            sides: [sum([(extent[0], space.grid(right))]), sum([(-extent[1], space.grid(up))])],
            extent,
            last,
            rulers: [[min[0], max[0]], [max[1], min[1]]].map(|ends| Ruler { name: "", ends }),
        })
    }
}

impl<'a, const D: usize> Sheet<'a, D> {
    fn last(shape: Shape<D>) -> Vector {
        array::from_fn(|axis| shape.sizes().get(axis).map_or(0.0, |size| (size - 1) as f64))
    }

    fn across(shape: Shape<D>, stretch: Stretch<'a>, slice: AxisSlice) -> Self {
        let placement = &stretch.placement;
        let (last, axes @ [_, down]) = (Self::last(shape), slice.axes());
        let along = |axis: usize, by: f64| array::from_fn(|a| if a == axis { by } else { 0.0 });
        let mut corner: Vector =
            along(slice.axis(), stretch.to_even(slice.axis(), slice.at().into()));
        let mut sides = axes.map(|axis| along(axis, last[axis]));
        if rows_rise(&slice.placement(placement)) {
            (corner[down], sides[1][down]) = (last[down], -last[down]);
        }
        // The world's coordinates make rulers only where the sides run along its axes.
        let world_axes = axes
            .map(|axis| (0..3).find(|&world| unit(placement.axes[axis])[world].abs() > 1.0 - 1e-9));
        let rulers = [0, 1].map(|side| {
            let ends = [corner, sum([(1.0, corner), (1.0, sides[side])])];
            match (world_axes[side], world_axes[1 - side]) {
                (Some(world), Some(_)) => {
                    let ends = ends.map(|end| placement.to_world(end)[world]);
                    Ruler { name: ["x", "y", "z"][world], ends }
                }
                _ => Ruler {
                    name: ["i", "j", "k"][axes[side]],
                    ends: ends.map(|end| end[axes[side]]),
                },
            }
        });
        let extent = axes.map(|axis| last[axis].max(1.0) * length(placement.axes[axis]));
        Self { stretch, corner, sides, extent, last, rulers }
    }

    /// The values of a function of grid coordinates, as colours.
    pub fn values(&self, style: &Style, eval: Function<D>) -> Picture {
        let values = self.sample(style, eval);
        let scale =
            scale(style, ColourMap::suiting(false), range_of(values.iter().flatten().copied()));
        self.finish(style, "value", scale, |at| values[at].map(|value| scale.colour(value)))
    }

    /// As [`Sheet::values`] for differences, on a scale that has zero in its middle.
    pub fn errors(&self, style: &Style, error: Function<D>) -> Picture {
        let errors = self.sample(style, error);
        let both_ways = errors.iter().flatten().flat_map(|&error| [error, -error]);
        let scale = scale(style, ColourMap::Diverging, range_of(both_ways));
        self.finish(style, "error", scale, |at| errors[at].map(|error| scale.colour(error)))
    }

    /// The values as heights, lit from the top left.
    pub fn relief(&self, style: &Style, eval: Function<D>) -> Picture {
        let heights = self.sample(style, eval);
        let scale =
            scale(style, ColourMap::suiting(true), range_of(heights.iter().flatten().copied()));
        let height = |at: usize| heights[at].unwrap_or(f32::NAN);
        let relief = Relief::new(self.samples(style), length(self.sides[0]), height);
        self.finish(style, "value", scale, |at| Some(relief.shade(at, scale.colour(heights[at]?))))
    }

    /// The leaves of a tree, coloured by level.
    pub fn cells(&self, style: &Style, tree: &impl Tree<D>) -> Picture {
        let (size, shown) = (self.samples(style), Shown::default());
        let pixel: Vector = array::from_fn(|axis| {
            let [across, down] = [0, 1].map(|side| self.sides[side][axis] / size[side] as f64);
            1.6 * across.hypot(down)
        });
        let colours = raster(
            size,
            || Painter::new(tree, &shown),
            |painter, at| {
                let point = self.point(size, at)?;
                let steps = |axis: usize| pixel[axis] / self.stretch.width(axis, point[axis]);
                Some(painter.colour(point, array::from_fn(steps)))
            },
        );
        compose(&self.plot(style, |at| colours[at]), &style.title, Some(self.rulers), &shown.key())
    }

    /// Each pixel is the mean of four samples.
    pub(super) fn samples(&self, style: &Style) -> [usize; 2] {
        style.fit(self.extent).map(|pixels| 2 * pixels)
    }

    /// The grid coordinates of a sample, unless it is outside the grid.
    fn point(&self, size: [usize; 2], at: [usize; 2]) -> Option<Vector> {
        let [across, down] = [0, 1].map(|side| (at[side] as f64 + 0.5) / size[side] as f64);
        let point = sum([(1.0, self.corner), (across, self.sides[0]), (down, self.sides[1])]);
        (0..3)
            .all(|a| (-1e-6..=self.last[a] + 1e-6).contains(&point[a]))
            .then(|| [0, 1, 2].map(|axis| self.stretch.to_grid(axis, point[axis])))
    }

    fn sample(&self, style: &Style, eval: Function<D>) -> Vec<Option<f32>> {
        let size = self.samples(style);
        raster(
            size,
            || (),
            |(), at| {
                self.point(size, at).map(|point| eval(array::from_fn(|axis| point[axis] as f32)))
            },
        )
    }

    fn plot(&self, style: &Style, sample: impl Fn(usize) -> Option<Rgb> + Sync) -> Picture {
        let size @ [width, _] = style.fit(self.extent);
        Picture::from_fn(size, &|[x, y]| {
            let first = 4 * width * y + 2 * x;
            mean([0, 1, 2 * width, 2 * width + 1].map(|step| sample(first + step).unwrap_or(PAPER)))
        })
    }

    pub(super) fn finish(
        &self,
        style: &Style,
        name: &'static str,
        scale: Scale,
        sample: impl Fn(usize) -> Option<Rgb> + Sync,
    ) -> Picture {
        compose(
            &self.plot(style, sample),
            &style.title,
            Some(self.rulers),
            &Key::Scale(name, scale),
        )
    }
}

pub(super) fn scale(style: &Style, map: ColourMap, range: Interval) -> Scale {
    Scale { map: style.colours.unwrap_or(map), range: style.range.unwrap_or(range) }
}
