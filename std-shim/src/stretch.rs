//! Where a field lies, if some of its axes may be uneven.
//!
//! Drawings and maps work with a [`Placement`], whose steps are even. So an uneven axis gets *even
//! coordinates*, which run from 0 to its last sample as its grid coordinates do, but in proportion to
//! the world's. For samples at 0, 10 and 40 m, they are 0, 0.5 and 2.

// Only the command has fields of tables.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

use supercube_core::Placement;
use supercube_core::surface::AxisSlice;
use supercube_core::table::{Coordinates, Table};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch<'a> {
    /// From even coordinates to the world.
    pub placement: Placement,
    coordinates: [Option<Coordinates<'a>>; 3],
}

impl<'a> Stretch<'a> {
    /// For a field whose axes are even.
    pub fn none(placement: Placement) -> Self {
        Self { placement, coordinates: [None; 3] }
    }

    pub fn of(table: &Table<'a>) -> Self {
        let (mut placement, coordinates) =
            (table.placement(), [0, 1, 2].map(|a| table.coordinates(a)));
        for (axis, own) in coordinates.iter().enumerate() {
            if let Some(own) = own.filter(|own| own.len() > 1) {
                let (first, last) = (own.to_world(0.0), (own.len() - 1) as f64);
                placement.origin[axis] = first;
                placement.axes[axis][axis] = (own.to_world(last) - first) / last;
            }
        }
        Self { placement, coordinates }
    }

    pub fn is_even(&self) -> bool {
        self.coordinates.iter().all(Option::is_none)
    }

    pub fn to_even(self, axis: usize, grid: f64) -> f64 {
        let Placement { origin, axes, .. } = self.placement;
        self.coordinates[axis]
            .map_or(grid, |own| (own.to_world(grid) - origin[axis]) / axes[axis][axis])
    }

    pub fn to_grid(self, axis: usize, even: f64) -> f64 {
        let Placement { origin, axes, .. } = self.placement;
        self.coordinates[axis]
            .map_or(even, |own| own.to_grid(origin[axis] + even * axes[axis][axis]))
    }

    /// The width in even coordinates of the cell at a grid coordinate, or of the nearest one.
    pub fn width(self, axis: usize, grid: f64) -> f64 {
        let Some(own) = self.coordinates[axis] else { return 1.0 };
        let cell = grid.floor().min(own.len() as f64 - 2.0).max(0.0);
        self.to_even(axis, cell + 1.0) - self.to_even(axis, cell)
    }

    /// Where a slice at a grid coordinate lies.
    pub fn of_slice(self, slice: AxisSlice) -> Placement {
        let mut placement = slice.placement(&self.placement);
        if let Some(own) = self.coordinates[slice.axis()] {
            placement.origin[slice.axis()] = own.to_world(slice.at().into());
        }
        placement
    }

    /// The world position of a point in grid coordinates.
    pub fn to_world(self, grid: [f64; 3]) -> [f64; 3] {
        let even = self.placement.to_world(grid);
        [0, 1, 2]
            .map(|axis| self.coordinates[axis].map_or(even[axis], |own| own.to_world(grid[axis])))
    }
}
