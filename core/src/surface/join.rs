//! Joins the pieces of an isoline into its components.

use alloc::{vec, vec::Vec};

/// One connected component of a level set in a plane.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Isoline {
    /// The field's value along the line.
    pub value: f32,
    /// Grid coordinates, with the higher values on the left when x points right and y up. A closed
    /// line does not repeat its first point.
    pub points: Vec<[f64; 2]>,
    /// Whether the last point leads back to the first.
    pub closed: bool,
}

/// Crossings in the order in which one component passes them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Chain<K> {
    /// Each crossing once.
    pub crossings: Vec<K>,
    /// Whether the last crossing leads back to the first.
    pub closed: bool,
}

impl<K> Chain<K> {
    /// The line through the crossings, each at its `position`.
    ///
    /// Crossings coincide at a sample that equals the value; such a point is kept once. A component
    /// may shrink to that single point, and still counts.
    pub fn into_isoline(self, value: f32, position: impl FnMut(K) -> [f64; 2]) -> Isoline {
        let mut points: Vec<_> = self.crossings.into_iter().map(position).collect();
        points.dedup();
        if self.closed && points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        Isoline { value, points, closed: self.closed }
    }
}

/// Joins directed segments `[from, to]` into chains, the open ones first.
///
/// A key names a crossing, usually by the edge that it lies on. Positions play no part, so lines
/// that touch stay apart. Each key may start one segment and end one. The result does not depend
/// on the order of the segments.
pub(crate) fn join_segments<K: Copy + Ord>(mut segments: Vec<[K; 2]>) -> Vec<Chain<K>> {
    segments.sort_unstable();
    let successors: Vec<Option<usize>> = segments
        .iter()
        .map(|[_, to]| segments.binary_search_by(|[from, _]| from.cmp(to)).ok())
        .collect();
    let mut is_head = vec![true; segments.len()];
    for &successor in successors.iter().flatten() {
        is_head[successor] = false;
    }

    let mut chains = Vec::new();
    let mut used = vec![false; segments.len()];
    let heads = (0..segments.len()).filter(|&segment| is_head[segment]);
    for first in heads.chain(0..segments.len()) {
        if used[first] {
            continue;
        }
        let mut crossings = Vec::new();
        let mut segment = first;
        loop {
            used[segment] = true;
            crossings.push(segments[segment][0]);
            match successors[segment] {
                Some(next) if !used[next] => segment = next,
                _ => break,
            }
        }
        let closed = successors[segment] == Some(first);
        if !closed {
            crossings.push(segments[segment][1]);
        }
        chains.push(Chain { crossings, closed });
    }
    chains
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn open_and_closed_chains_come_out_whole() {
        let chains = join_segments(vec![[2, 3], [5, 4], [1, 2], [9, 5], [3, 1], [4, 0]]);
        let open = Chain { crossings: vec![9, 5, 4, 0], closed: false };
        assert_eq!(chains, [open, Chain { crossings: vec![1, 2, 3], closed: true }]);
    }

    #[test]
    fn coinciding_crossings_give_one_point() {
        let chain = Chain { crossings: vec![0, 1, 1, 2, 0], closed: true };
        let line = chain.into_isoline(7.0, |key| [f64::from(key), 0.0]);
        assert_eq!(line.points, [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]);
    }
}
