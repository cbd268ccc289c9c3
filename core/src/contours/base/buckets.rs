//! Finds the sites near a place.

use alloc::{vec, vec::Vec};

use crate::contours::point::Point;
use crate::contours::trace::{Site, to_point};

/// Indices of sites, sorted into the squares of a coarse grid.
pub(super) struct Buckets {
    side: f64,
    shape: [usize; 2],
    /// Where each square's run of `members` starts.
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Buckets {
    /// Squares of `side` cells over a grid of `shape` samples.
    pub fn new(sites: &[Site], shape: [usize; 2], side: f64) -> Self {
        let shape = shape.map(|samples| (samples as f64 / side) as usize + 1);
        let starts = vec![0; shape[0] * shape[1] + 1];
        let mut buckets = Self { side, shape, starts, members: vec![0; sites.len()] };
        let square = |&site: &Site| {
            let [x, y] = buckets.square(to_point(site));
            y * shape[0] + x
        };
        let squares: Vec<usize> = sites.iter().map(square).collect();
        for &square in &squares {
            buckets.starts[square] += 1;
        }
        for square in 1..buckets.starts.len() {
            buckets.starts[square] += buckets.starts[square - 1];
        }
        for (member, &square) in squares.iter().enumerate() {
            buckets.starts[square] -= 1;
            buckets.members[buckets.starts[square] as usize] = member as u32;
        }
        buckets
    }

    fn square(&self, point: Point) -> [usize; 2] {
        [0, 1].map(|axis| ((point[axis] / self.side) as usize).min(self.shape[axis] - 1))
    }

    /// Every site within `reach` of `centre`, and some more.
    pub fn around(&self, centre: Point, reach: f64) -> impl Iterator<Item = usize> {
        let [low, high] = [-reach, reach].map(|by| self.square(centre.map(|along| along + by)));
        (low[1]..=high[1]).flat_map(move |y| {
            let [start, end] = [low[0], high[0] + 1].map(|x| self.starts[y * self.shape[0] + x]);
            self.members[start as usize..end as usize].iter().map(|&member| member as usize)
        })
    }
}
