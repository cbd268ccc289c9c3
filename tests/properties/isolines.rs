use std::collections::BTreeSet;

use supercube_core::surface::{AxisSlice, Isoline, isolines, slice_isolines};
use supercube_core::{Field, Prefer};

use crate::support::{Grid, point, positions};
use crate::trees::files;

/// The lines must pass through every crossing of the dense plane and no other point, and may end
/// only at the boundary or at missing samples.
fn check(lines: &[Isoline], plane: &Grid<2>, value: f32) -> usize {
    let is_whole = |[x, y]: [usize; 2]| {
        let is_inside = x < plane.sizes[0] - 1 && y < plane.sizes[1] - 1;
        is_inside && positions([2; 2]).all(|[u, v]| !plane.at([x + u, y + v]).is_nan())
    };
    let (mut expected, mut ends) = (BTreeSet::new(), BTreeSet::new());
    for (from, axis) in positions(plane.sizes).flat_map(|at| [(at, 0), (at, 1)]) {
        let (mut to, mut before, mut place) = (from, from, from.map(|at| at as f64));
        (to[axis], before[1 - axis]) = (from[axis] + 1, from[1 - axis].wrapping_sub(1));
        let squares = [from, before].into_iter().filter(|&square| is_whole(square)).count();
        if squares > 0 && (plane.at(from) > value) != (plane.at(to) > value) {
            let [from, to, value] = [plane.at(from), plane.at(to), value].map(f64::from);
            place[axis] += (value - from) / (to - from);
            expected.insert(place.map(f64::to_bits));
            ends.extend((squares == 1).then_some(place.map(f64::to_bits)));
        }
    }
    let bits = |point: &[f64; 2]| point.map(f64::to_bits);
    assert_eq!(
        lines.iter().flat_map(|line| &line.points).map(bits).collect::<BTreeSet<_>>(),
        expected
    );
    for line in lines.iter().filter(|line| !line.closed) {
        assert!(
            [line.points.first(), line.points.last()]
                .into_iter()
                .flatten()
                .all(|end| ends.contains(&bits(end)))
        );
    }
    expected.len()
}

#[test]
fn lines_are_those_of_the_dense_plane() {
    let (sizes, mut crossings) = ([75, 50], 0);
    for file in files(sizes, 1) {
        let field = Field::<2>::from_bytes(&file).unwrap();
        let plane = Grid::from_fn(sizes, |at| field.eval(at));
        for value in [field.eval([40.5, 20.2]), field.eval(point([33, 16]))] {
            let mut lines = Vec::new();
            isolines(&field, value, |line| lines.push(line));
            crossings += check(&lines, &plane, value);
        }
    }
    assert!(crossings > 2000, "{crossings}");
}

#[test]
fn lines_on_slices_are_those_of_the_dense_slice() {
    let (sizes, mut crossings) = ([35, 22, 27], 0);
    for file in files(sizes, 2) {
        let field = Field::<3>::from_bytes(&file).unwrap();
        for (axis, at) in [(0, 16.0), (1, 7.3), (2, 0.0), (2, 2.0), (2, 26.0)] {
            let slice = AxisSlice::new(axis, at).unwrap();
            let plane = Grid::from_fn(slice.axes().map(|axis| sizes[axis]), |within| {
                let mut point = [at; 3];
                slice.axes().into_iter().zip(within).for_each(|(axis, at)| point[axis] = at);
                field.eval(point)
            });
            let (value, mut lines) = (plane.at([15, 12]), Vec::new());
            slice_isolines(&field, slice, value, |line| lines.push(line));
            crossings += check(&lines, &plane, value);
        }
    }
    assert!(crossings > 2000, "{crossings}");
}

#[test]
fn a_hill_is_circled_anticlockwise() {
    let file =
        Grid::from_fn([65; 2], |[x, y]| -(x - 32.0).hypot(y - 32.0)).build(0.02, Prefer::Size);
    let mut lines = Vec::new();
    isolines(&Field::from_bytes(&file).unwrap(), -20.5, |line| lines.push(line));
    let [Isoline { points, closed: true, .. }] = &lines[..] else { panic!("{lines:?}") };
    let sides = points.iter().zip(points.iter().cycle().skip(1));
    let area: f64 = sides.map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum();
    assert!((area / (std::f64::consts::PI * 20.5 * 20.5) - 1.0).abs() < 0.005, "{area}");
}
