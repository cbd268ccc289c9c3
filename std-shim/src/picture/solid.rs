//! What a ray meets in a scene: a level set, or a flat face where the solid is cut.

use supercube_core::surface::{Ray, Shell};
use supercube_core::{Interval, Tree};

use super::vector::{Space, Vector, sum};
use crate::threads;

/// A box in grid coordinates: its lowest corner and its highest.
pub(super) type Bounds = [[f32; 3]; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Material {
    /// The level set at the solid's first or second finite end.
    Surface(usize),
    /// A face across an axis, and the value there.
    Face(usize, f32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    /// How far along the ray, in the world.
    pub distance: f64,
    /// In grid coordinates, as is the normal, which faces the ray.
    pub point: Vector,
    pub normal: Vector,
    pub material: Material,
}

/// The points whose values are above one end of an interval and not above the other.
pub(super) struct Solid<'a, T> {
    pub tree: &'a T,
    pub space: Space,
    pub values: Interval,
    last: [f32; 3],
    shells: Vec<(f32, Shell<'a, T>)>,
    /// The part that is cut away.
    cut: Option<Bounds>,
}

impl<'a, T: Tree<3>> Solid<'a, T> {
    pub fn new(tree: &'a T, values: Interval, cut: Option<Bounds>) -> Self {
        let shell = |value: f32| value.is_finite().then(|| (value, Shell::new(tree, value)));
        let shells = threads::map([values.low, values.high], shell).into_iter().flatten().collect();
        let last = tree.lattice().sizes().map(|size| (size - 1) as f32);
        Self { tree, space: Space::new(&tree.placement()), values, last, shells, cut }
    }

    /// The first contact from a point of the grid, in a direction of the world and within a distance.
    pub fn trace(&self, from: Vector, direction: Vector, limit: f64) -> Option<Contact> {
        let step = self.space.grid(direction);
        let [origin, direction] = [from, step].map(|vector| vector.map(|part| part as f32));
        let ray = Ray::new(origin, direction).with_limit(limit as f32);
        let domain = [[0.0; 3], self.last];
        let [entry, exit] = ray.clip(domain[0], domain[1])?;
        let gap = self.cut.and_then(|cut| Some((cut, ray.clip(cut[0], cut[1])?)));
        let Some((cut, [gap_entry, gap_exit])) = gap.filter(|(_, gap)| gap[1] > entry) else {
            return self.stretch(&ray, [entry, exit], &domain);
        };
        self.stretch(&ray, [entry, gap_entry.min(exit)], &domain)
            .or_else(|| self.stretch(&ray, [gap_exit, exit], &cut))
    }

    /// The first contact on a stretch that begins at the ray's origin or on a face of a box.
    fn stretch(&self, ray: &Ray<3>, [entry, exit]: [f32; 2], faces: &Bounds) -> Option<Contact> {
        if entry >= exit {
            return None;
        }
        let start = ray.at(entry);
        let contact = |t: f32, point: [f32; 3], normal: Vector, material| Contact {
            distance: t.into(),
            point: point.map(f64::from),
            normal,
            material,
        };
        let value = if entry > 0.0 { self.eval(start.map(f64::from)) } else { f32::NAN };
        if self.values.low < value && value <= self.values.high {
            let gap = |a: usize| (start[a] - faces[0][a]).abs().min((start[a] - faces[1][a]).abs());
            let axis = (0..3).min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
            let mut normal = [0.0; 3];
            normal[axis] = -f64::from(ray.direction[axis].signum());
            return Some(contact(entry, start, normal, Material::Face(axis, value)));
        }
        let (mut ray, mut nearest) =
            (Ray::new(start, ray.direction).with_limit(exit - entry), None);
        for (index, (value, shell)) in self.shells.iter().enumerate() {
            if let Some(hit) = ray.cast(shell, *value) {
                let normal =
                    sum([(if hit.rising { 1.0 } else { -1.0 }, hit.normal.map(f64::from))]);
                nearest = Some(contact(entry + hit.t, hit.point, normal, Material::Surface(index)));
                ray.limit = hit.t;
            }
        }
        nearest
    }

    /// The value at a point, which does not wrap around if rounding has left it outside.
    pub fn eval(&self, point: Vector) -> f32 {
        self.tree.eval([0, 1, 2].map(|axis| (point[axis] as f32).clamp(0.0, self.last[axis])))
    }

    /// The derivatives per step, from differences over a distance.
    pub fn slope(&self, point: Vector, reach: f64) -> Vector {
        [0, 1, 2].map(|axis| {
            let [mut below, mut above] = [point; 2];
            below[axis] = (point[axis] - reach).max(0.0);
            above[axis] = (point[axis] + reach).min(self.last[axis].into());
            let rise = f64::from(self.eval(above)) - f64::from(self.eval(below));
            rise / (above[axis] - below[axis]).max(1e-9)
        })
    }
}
