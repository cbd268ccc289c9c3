//! A slow interpolation of a dataset's samples in `f64`, from the textbook's definitions.

use supercube_core::table::Interpolation;

use crate::Dataset;
use crate::support::positions;

/// The weight of each sample along an axis, at a coordinate. Beyond an end, the last piece goes on.
pub fn weights(nodes: &[f64], is_periodic: bool, mut x: f64, kind: Interpolation) -> Vec<f64> {
    let cells = nodes.len() as isize - 1;
    let mut weights = vec![0.0; nodes.len() - usize::from(is_periodic)];
    if cells == 0 {
        return vec![1.0];
    }
    let period = nodes[cells as usize] - nodes[0];
    if is_periodic {
        x -= period * ((x - nodes[0]) / period).floor();
    }
    // Samples go on to both sides of a periodic axis.
    let node = |i: isize| match is_periodic {
        true => nodes[i.rem_euclid(cells) as usize] + period * i.div_euclid(cells) as f64,
        false => nodes[i as usize],
    };
    let count = weights.len() as isize;
    let mut add = |i: isize, weight: f64| weights[i.rem_euclid(count) as usize] += weight;
    let cell = (1..cells).filter(|&i| (x - node(i)) * period >= 0.0).count() as isize;
    let width = node(cell + 1) - node(cell);
    let t = (x - node(cell)) / width;
    match kind {
        Interpolation::Nearest => add(cell + isize::from(t > 0.5), 1.0),
        Interpolation::Cubic if cells > 1 => {
            // Hermite's basis, with the derivatives of Lagrange's parabolas.
            add(cell, 2.0 * t.powi(3) - 3.0 * t * t + 1.0);
            add(cell + 1, 3.0 * t * t - 2.0 * t.powi(3));
            for (end, basis) in [(cell, t.powi(3) - 2.0 * t * t + t), (cell + 1, t.powi(3) - t * t)]
            {
                let first = if is_periodic { end - 1 } else { (end - 1).clamp(0, cells - 2) };
                for own in 0..3 {
                    let [a, b, c] = [0, 1, 2].map(|turn| node(first + (own + turn) % 3));
                    let slope = (2.0 * node(end) - b - c) / ((a - b) * (a - c));
                    add(first + own, basis * width * slope);
                }
            }
        }
        _ => [(cell, 1.0 - t), (cell + 1, t)].into_iter().for_each(|(i, weight)| add(i, weight)),
    }
    weights
}

impl<const D: usize> Dataset<D> {
    /// One channel's value, and the sum of the weights' magnitudes.
    pub fn expected(&self, channel: usize, point: &[f64], kind: Interpolation) -> (f64, f64) {
        let along: [_; D] =
            std::array::from_fn(|a| weights(&self.coordinates[a], self.wrap[a], point[a], kind));
        let in_time = if kind == Interpolation::Cubic { Interpolation::Linear } else { kind };
        let frames =
            point.get(D).map_or(vec![1.0], |&at| weights(&self.frames, false, at, in_time));
        let (mut value, mut gain) = (0.0, 0.0);
        for (frame, share) in frames.into_iter().enumerate().filter(|(_, share)| *share != 0.0) {
            let grid = &self.fields[frame * self.channels + channel];
            for at in positions(grid.sizes) {
                let weight = share * (0..D).map(|axis| along[axis][at[axis]]).product::<f64>();
                if weight != 0.0 {
                    (value, gain) = (value + weight * f64::from(grid.at(at)), gain + weight.abs());
                }
            }
        }
        (value, gain)
    }

    /// The nearest point inside.
    pub fn clamped(&self, point: &[f64]) -> Vec<f64> {
        let clamp = |(axis, &x): (usize, &f64)| {
            let own = self.coordinates.get(axis).unwrap_or(&self.frames);
            let (first, last) = (own[0], own[own.len() - 1]);
            if self.wrap.get(axis) == Some(&true) {
                x
            } else {
                x.clamp(first.min(last), first.max(last))
            }
        };
        point.iter().enumerate().map(clamp).collect()
    }
}
