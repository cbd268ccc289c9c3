//! The little linear algebra that pictures need.

use supercube_core::Placement;

pub(super) type Vector = [f64; 3];

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

pub(super) fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(u, v)| a[u] * b[v] - a[v] * b[u])
}

pub(super) fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn unit(vector: Vector) -> Vector {
    let length = length(vector).max(f64::MIN_POSITIVE);
    vector.map(|part| part / length)
}

/// The sum of some vectors, each times its weight.
pub(super) fn sum<const N: usize>(terms: [(f64, Vector); N]) -> Vector {
    [0, 1, 2].map(|axis| terms.iter().map(|(weight, vector)| weight * vector[axis]).sum())
}

/// Two unit vectors at right angles to a unit normal and to each other. The second is as near to
/// the world's z as it can be, or else to y.
pub(super) fn tangents(normal: Vector) -> [Vector; 2] {
    let up = if normal[2].abs() < 0.9 { [0.0, 0.0, 1.0] } else { [0.0, 1.0, 0.0] };
    let right = unit(cross(up, normal));
    [right, cross(normal, right)]
}

/// The world's lengths and angles over a grid. Its origin is the first sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct Space {
    axes: [Vector; 3],
    /// The gradient of each grid coordinate.
    duals: [Vector; 3],
}

impl Space {
    /// A placement that flattens the grid is drawn as if there were none.
    pub fn new(placement: &Placement) -> Self {
        let [x, y, z] = placement.axes;
        let volume = dot(x, cross(y, z));
        if !volume.is_normal() {
            return Self::new(&Placement::IDENTITY);
        }
        let duals = [cross(y, z), cross(z, x), cross(x, y)];
        Self { axes: placement.axes, duals: duals.map(|dual| dual.map(|part| part / volume)) }
    }

    pub fn world(&self, grid: Vector) -> Vector {
        sum([0, 1, 2].map(|axis| (grid[axis], self.axes[axis])))
    }

    pub fn grid(&self, world: Vector) -> Vector {
        self.duals.map(|dual| dot(dual, world))
    }

    /// The unit normal in the world of a plane that has a normal in the grid.
    pub fn normal(&self, grid: Vector) -> Vector {
        unit(sum([0, 1, 2].map(|axis| (grid[axis], self.duals[axis]))))
    }
}

/// The corners of the box from the origin to `last`, x fastest.
pub(super) fn corners(last: Vector) -> [Vector; 8] {
    std::array::from_fn(|corner| [0, 1, 2].map(|axis| (corner >> axis & 1) as f64 * last[axis]))
}
