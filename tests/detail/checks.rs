//! What must hold of every adaptive function.

use std::array;
use std::collections::HashSet;

use supercube_core::detail::{Indicator, Projector, buffer_len};
use supercube_core::surface::{Isosurface, Mesh};
use supercube_core::{Cell, Field, Interval, Serial, Tree};

use crate::support::{point, positions};

pub fn prepare<const D: usize>(field: &Field<D>, indicator: Indicator) -> Projector<Vec<f32>, D> {
    Projector::new(field, indicator, vec![f32::NAN; buffer_len(field) as usize]).unwrap()
}

/// The leaves, each of which must lie within the bounds of all cells above it.
pub fn leaves<const D: usize>(tree: &impl Tree<D>) -> Vec<Cell<D>> {
    let all = Interval { low: f32::NEG_INFINITY, high: f32::INFINITY };
    let (mut leaves, mut pending) = (Vec::new(), vec![(tree.root(), all)]);
    while let Some((node, above)) = pending.pop() {
        let own = tree.bounds(&node);
        assert!(!own.low.is_nan() && !own.high.is_nan(), "{own:?}");
        let bounds = Interval { low: own.low.max(above.low), high: own.high.min(above.high) };
        if tree.is_leaf(&node) {
            let leaf = tree.cell(&node);
            let is_within =
                |value: &f32| value.is_nan() || (bounds.low..=bounds.high).contains(value);
            assert!(leaf.corners().iter().all(is_within), "{leaf:?} is outside {bounds:?}");
            leaves.push(leaf);
        } else {
            pending.extend((0..1 << D).filter_map(|at| Some((tree.child(&node, at)?, bounds))));
        }
    }
    leaves
}

/// Checks that every leaf agrees with `eval` at each sample in it and on its faces, which makes the
/// function continuous. Returns the number of leaves.
pub fn assert_continuous<const D: usize>(tree: &impl Tree<D>) -> usize {
    let leaves = leaves(tree);
    for leaf in &leaves {
        let widths: [usize; D] = array::from_fn(|a| (leaf.max()[a] - leaf.min()[a]) as usize);
        for within in positions(widths.map(|width| width + 1)) {
            let weight = |corner: usize| -> f32 {
                let t = |a: usize| within[a] as f32 / widths[a].max(1) as f32;
                (0..D).map(|a| if corner >> a & 1 == 1 { t(a) } else { 1.0 - t(a) }).product()
            };
            let corners = (0..1 << D).filter(|&corner| weight(corner) > 0.0);
            let own: f32 = corners.map(|corner| weight(corner) * leaf.corners()[corner]).sum();
            let at = point(array::from_fn(|a| leaf.min()[a] as usize + within[a]));
            assert_near(own, tree.eval(at), 0.0, &(at, leaf));
        }
    }
    leaves.len()
}

#[track_caller]
pub fn assert_near(a: f32, b: f32, bound: f32, context: &dyn std::fmt::Debug) {
    let is_near = (a - b).abs() <= bound + 1e-5 || a.is_nan() && b.is_nan();
    assert!(is_near, "{a} is not within {bound} of {b} at {context:?}");
}

pub fn capped(value: f32) -> Isosurface {
    let mut surface = Isosurface::new(value);
    surface.close = true;
    surface
}

/// The capped surface, which must have no crack.
pub fn watertight(tree: &impl Tree<3>, value: f32) -> Mesh {
    let mut mesh = Mesh::default();
    capped(value).extract(tree, &Serial, &mut mesh);
    assert_eq!(open_edges(&mesh).first(), None);
    mesh
}

/// The ends of the edges that have no reverse. None may occur twice.
pub fn open_edges(mesh: &Mesh) -> Vec<[[f64; 3]; 2]> {
    let mut edges = HashSet::new();
    for &[a, b, c] in &mesh.triangles {
        assert!([[a, b], [b, c], [c, a]].into_iter().all(|edge| edges.insert(edge)));
    }
    let open = edges.iter().filter(|&&[from, to]| !edges.contains(&[to, from]));
    open.map(|edge| edge.map(|vertex| mesh.vertices[vertex as usize])).collect()
}
