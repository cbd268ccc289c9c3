//! Points of the plane.

/// A position or a displacement, in cells.
pub(super) type Point = [f64; 2];

/// `a + factor · b`.
pub(super) fn add_scaled(a: Point, factor: f64, b: Point) -> Point {
    [a[0] + factor * b[0], a[1] + factor * b[1]]
}

pub(super) fn length([x, y]: Point) -> f64 {
    libm::sqrt(x * x + y * y)
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    length(add_scaled(a, -1.0, b))
}

/// The mean of the points added so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    sum: Point,
    pub count: u32,
}

impl Mean {
    pub fn add(&mut self, point: Point) {
        self.sum = add_scaled(self.sum, 1.0, point);
        self.count += 1;
    }

    pub fn get(&self) -> Point {
        self.sum.map(|sum| sum / f64::from(self.count))
    }

    pub fn of(points: impl IntoIterator<Item = Point>) -> Point {
        let mut mean = Self::default();
        points.into_iter().for_each(|point| mean.add(point));
        mean.get()
    }
}
