//! From the points that a user lists to queries of a grid, and back to a row for each.

use supercube_core::table::Coordinates;
use supercube_core::{CoordinateSystem, Placement, Shape, WorldToGrid};

use crate::error::bail;
use crate::formats::NO_EPSG_CODE;
use crate::stretch::Stretch;
use crate::text::columns::Kind;
use crate::text::{Exact, Points};
use crate::{Error, Result};

/// From this coordinate on, `f32` moves a point by more than a ten-thousandth of a step.
const COARSE: f64 = 4096.0;
/// World coordinates are rounded, so a point this many steps past the edge still counts as on it.
const WORLD_SLACK: f64 = 1e-3;

/// The grid that is asked.
#[derive(Clone, Copy)]
pub(super) struct Domain<'a, const D: usize> {
    pub shape: Shape<D>,
    pub periods: [Option<usize>; D],
    pub stretch: Stretch<'a>,
    /// The frames, if a point has a coordinate for them.
    pub frames: Option<Coordinates<'a>>,
}

impl<const D: usize> Domain<'_, D> {
    /// The kind of columns to take from a list that has several.
    pub fn preferred_kind(&self, is_world: bool) -> Kind {
        match self.stretch.placement.system {
            CoordinateSystem::Geographic(_) if is_world => Kind::Degrees,
            CoordinateSystem::Projected(_) if is_world => Kind::Map,
            _ => Kind::Plain,
        }
    }

    /// What world coordinates of some kind mean for this grid.
    pub fn system(&self, kind: Kind) -> Result<CoordinateSystem> {
        use CoordinateSystem::{Geographic, Unspecified};
        Ok(match (kind, self.stretch.placement.system) {
            (Kind::Degrees, Unspecified) => Geographic(NO_EPSG_CODE),
            (Kind::Degrees, Geographic(_)) => self.stretch.placement.system,
            (Kind::Degrees, _) => bail!(
                "the points are longitudes and latitudes, but this field's world is not in \
                 degrees; project them first, as cs2cs does"
            ),
            (Kind::Map, Geographic(_)) => bail!(
                "the points are eastings and northings, but this field's world is in degrees; \
                 convert them first, as cs2cs does"
            ),
            (_, system) => system,
        })
    }

    /// The map from world coordinates of some kind to the grid's, or along an uneven axis to even ones.
    pub fn inverse(&self, kind: Kind) -> Result<WorldToGrid<D>> {
        let system = self.system(kind)?;
        let inverse = self.stretch.placement.with_system(system).inverse_over(self.shape);
        let cause = "the world's first coordinates do not place a point on it; give grid \
                     coordinates, without --world";
        inverse.ok_or_else(|| Error::new(cause))
    }

    /// The box that the samples span, in the coordinates that the user gives.
    pub fn extent(&self, is_world: bool) -> String {
        let placement = if is_world { self.stretch.placement } else { Placement::IDENTITY };
        let mut last = self.shape.sizes().map(|size| (size - 1) as f64);
        if is_world {
            last = std::array::from_fn(|axis| self.stretch.to_even(axis, last[axis]));
        }
        let span = |(coordinate, name): (usize, &str)| {
            let reach = (0..D).map(|axis| last[axis] * placement.axes[axis][coordinate]);
            let start = placement.origin[coordinate];
            let (low, high) = reach.fold((start, start), |(low, high), reach| {
                (low + reach.min(0.0), high + reach.max(0.0))
            });
            let [low, high] =
                [low, high].map(|end| Exact(format!("{end:.9e}").parse().unwrap_or(end)));
            format!("{name} {low} to {high}")
        };
        let times = self.frames.map(|frames| {
            let ends = [0.0, (frames.len() - 1) as f64];
            let [first, last] =
                ends.map(|end| Exact(if is_world { frames.to_world(end) } else { end }));
            format!("t {first} to {last}")
        });
        let spans = ["x", "y", "z"].into_iter().enumerate().take(D).map(span);
        spans.chain(times).collect::<Vec<_>>().join(", ")
    }
}

pub(super) struct Queries<const D: usize> {
    /// One for each point, and then one for each of `fractions`.
    pub points: Vec<[f32; D]>,
    /// A point that lies between two neighbouring `f32`, and how far towards the upper one.
    fractions: Vec<(usize, f32)>,
    /// The numbers of the points that lie outside.
    pub outside: Vec<usize>,
    to_grid: Option<WorldToGrid<D>>,
    /// With an uneven axis, the widths of each point's cell in even coordinates.
    widths: Vec<[f32; D]>,
}

impl<const D: usize> Queries<D> {
    pub fn new(listed: &Points, domain: &Domain<D>, to_grid: Option<WorldToGrid<D>>) -> Self {
        let mut queries = Self {
            points: Vec::new(),
            fractions: Vec::new(),
            outside: Vec::new(),
            to_grid,
            widths: Vec::new(),
        };
        let (periods, stretch) =
            (domain.periods.map(|own| own.map(|period| period as f64)), domain.stretch);
        let (sizes, mut upper) = (domain.shape.sizes(), Vec::new());
        let slack = if to_grid.is_some() { WORLD_SLACK } else { 0.0 };
        for (number, &point) in listed.coordinates.as_chunks().0.iter().enumerate() {
            let mut point = to_grid.map_or(point, |map| map.precise_point(point));
            if to_grid.is_some() && !stretch.is_even() {
                point = std::array::from_fn(|axis| {
                    stretch.to_grid(
                        axis,
                        periods[axis].map_or(point[axis], |period| point[axis].rem_euclid(period)),
                    )
                });
                queries
                    .widths
                    .push(std::array::from_fn(|axis| stretch.width(axis, point[axis]) as f32));
            }
            let is_outside = |axis: usize| {
                let last = (sizes[axis] - 1) as f64;
                periods[axis].is_none() && (point[axis] < -slack || point[axis] > last + slack)
            };
            if (0..D).any(is_outside) {
                queries.outside.push(number);
            }
            let mut rounded = point.map(|part| part as f32);
            for axis in 0..D {
                let period = periods[axis];
                if point[axis].abs().max(period.unwrap_or(0.0)) >= COARSE && point[axis].is_finite()
                {
                    let last = (sizes[axis] - 1) as f64;
                    point[axis] = period.map_or(point[axis].clamp(0.0, last), |period| {
                        point[axis].rem_euclid(period)
                    });
                    let nearest = point[axis] as f32;
                    let is_above = point[axis] >= COARSE && f64::from(nearest) > point[axis];
                    rounded[axis] = if is_above { nearest.next_down() } else { nearest };
                }
            }
            // Both neighbours lie in one cell, where the field is linear along an axis.
            for axis in
                (0..D).filter(|&axis| point[axis] >= COARSE && point[axis] > rounded[axis].into())
            {
                let mut next = rounded;
                next[axis] = rounded[axis].next_up();
                let part = (point[axis] - f64::from(rounded[axis])) as f32;
                queries.fractions.push((number, part / (next[axis] - rounded[axis])));
                upper.push(next);
            }
            queries.points.push(rounded);
        }
        queries.points.append(&mut upper);
        queries
    }

    /// Turns rows of a value and maybe a gradient, one for each query, into one for each point.
    pub fn gather(&self, mut rows: Vec<f32>, columns: usize) -> Vec<f32> {
        let upper = rows.split_off((self.points.len() - self.fractions.len()) * columns);
        let steps = self.fractions.iter().zip(upper.chunks(columns));
        let steps = steps
            .map(|(&(number, part), upper)| (number, part * (upper[0] - rows[number * columns])));
        for (number, step) in steps.collect::<Vec<_>>() {
            rows[number * columns] += step;
        }
        for (row, widths) in rows.chunks_mut(columns).zip(&self.widths) {
            row[1..].iter_mut().zip(widths).for_each(|(slope, width)| *slope /= width);
        }
        if let Some(map) = self.to_grid {
            for gradient in rows.chunks_mut(columns).filter_map(|row| row[1..].first_chunk_mut()) {
                *gradient = map.gradient(*gradient);
            }
        }
        rows
    }
}
