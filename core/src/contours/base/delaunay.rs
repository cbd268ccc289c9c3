//! A constrained Delaunay triangulation of sites in a rectangle.
//!
//! Sites go in one by one, and Lawson's flips restore the empty circles. A constraint flips away
//! the edges that it crosses, as Sloan does. Sites are whole numbers, so every test is exact.

use alloc::collections::VecDeque;
use alloc::{vec, vec::Vec};

use crate::contours::trace::{Site, turn};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// Part of a contour or of the boundary.
    Fixed,
    Link,
    /// No constraint, so it may flip.
    Diagonal,
    /// Dissolved, or outside the domain.
    Gone,
}

/// One side of an edge, with its polygon on the left. The other side has the index `^ 1`.
#[derive(Clone, Copy)]
pub(super) struct HalfEdge {
    pub from: usize,
    pub next: usize,
    pub previous: usize,
    pub role: Role,
}

pub(super) struct Triangulation<'a> {
    pub sites: &'a [Site],
    pub halves: Vec<HalfEdge>,
    /// For each site that is in, a half-edge that leaves it and has a triangle.
    leaving: Vec<Option<usize>>,
}

impl<'a> Triangulation<'a> {
    /// `corners` are the rectangle's, anticlockwise. `None` if two sites coincide.
    pub fn new(sites: &'a [Site], corners: [usize; 4]) -> Option<Self> {
        let mut mesh = Self { sites, halves: Vec::new(), leaving: vec![None; sites.len()] };
        for side in 0..4 {
            mesh.add_edge([corners[side], corners[(side + 1) % 4]], [Role::Fixed, Role::Gone]);
            mesh.leaving[corners[side]] = Some(2 * side);
        }
        for side in 0..4 {
            let following = 2 * ((side + 1) % 4);
            mesh.link(2 * side, following);
            mesh.link(following + 1, 2 * side + 1);
        }
        mesh.connect(0, 4);

        // Sites come in runs along curves. Taken in that order, each could flip a whole run's
        // edges; taken ever more densely, each flips a few and lies near one that is in.
        let mut order: Vec<usize> = (0..sites.len()).collect();
        order.sort_by_key(|site| core::cmp::Reverse(site.trailing_zeros()));
        for site in order.into_iter().filter(|site| !corners.contains(site)) {
            // Without its lowest set bit, a site's number is that of an earlier one nearby: 6
            // follows 4.
            let near = mesh.leaving[site & site.wrapping_sub(1)].unwrap_or(0);
            mesh.insert(site, near)?;
        }
        Some(mesh)
    }

    /// Makes the segment between two sites an edge, and returns its half that leaves the first.
    ///
    /// `None`, with nothing changed, if it would cross another constraint or pass through a site.
    pub fn constrain(&mut self, [from, to]: [usize; 2], role: Role) -> Option<usize> {
        let (mut crossing, mut flipped) = (self.crossed_by(from, to)?, Vec::new());
        let side = |at: Site| turn(self.sites[from], self.sites[to], at).signum();
        while let Some(half) = crossing.pop_front() {
            let [p, q, left, right] = self.quadrilateral(half);
            let is_convex = turn(right, left, p) > 0 && turn(right, left, q) < 0;
            if is_convex {
                self.flip(half);
            }
            if is_convex && side(left) * side(right) >= 0 {
                flipped.push(half);
            } else {
                crossing.push_back(half);
            }
        }
        let half = self.fan(from).find(|&half| self.halves[half ^ 1].from == to)?;
        if self.halves[half].role == Role::Diagonal {
            self.set_role(half, role);
        }
        self.legalize(flipped);
        Some(half)
    }

    /// Gives both sides of an edge a role.
    pub fn set_role(&mut self, half: usize, role: Role) {
        (self.halves[half].role, self.halves[half ^ 1].role) = (role, role);
    }

    /// Lets one half-edge follow another.
    pub fn link(&mut self, before: usize, after: usize) {
        (self.halves[before].next, self.halves[after].previous) = (after, before);
    }

    /// The half-edges of a polygon.
    pub fn around(&self, first: usize) -> impl Iterator<Item = usize> {
        cycle(first, |half| self.halves[half].next)
    }

    /// Where a half-edge begins.
    pub fn start(&self, half: usize) -> Site {
        self.sites[self.halves[half].from]
    }

    /// The half-edges that leave a site.
    fn fan(&self, site: usize) -> impl Iterator<Item = usize> {
        let fan = |first| cycle(first, |half| self.halves[half].previous ^ 1);
        self.leaving[site].into_iter().flat_map(fan)
    }

    /// A half-edge's ends, and the apexes on its left and on its right.
    fn quadrilateral(&self, half: usize) -> [Site; 4] {
        let [left, right] = [half, half ^ 1].map(|side| self.halves[side].previous);
        [half, half ^ 1, left, right].map(|half| self.start(half))
    }

    /// The edges that a segment crosses, unless one of them is a constraint or a site lies on it.
    fn crossed_by(&self, from: usize, to: usize) -> Option<VecDeque<usize>> {
        let mut crossed = VecDeque::new();
        if self.fan(from).any(|half| self.halves[half ^ 1].from == to) {
            return Some(crossed);
        }
        let side = |half: usize| turn(self.sites[from], self.sites[to], self.start(half));
        let triangles = self.fan(from).filter(|&half| self.halves[half].role != Role::Gone);
        let mut opposite = triangles.map(|half| self.halves[half].next);
        // Each crossed half-edge runs from the segment's right to its left.
        let mut half = opposite.find(|&half| side(half) < 0 && side(half ^ 1) > 0)?;
        while self.halves[half].role == Role::Diagonal {
            crossed.push_back(half);
            let HalfEdge { next, previous, .. } = self.halves[half ^ 1];
            half = match side(previous) {
                0 => return (self.halves[previous].from == to).then_some(crossed),
                1.. => next,
                _ => previous,
            };
        }
        None
    }

    /// Adds a site, whose triangle is looked for from a half-edge on.
    fn insert(&mut self, site: usize, mut half: usize) -> Option<()> {
        let point = self.sites[site];
        let side = |mesh: &Self, half: usize| turn(mesh.start(half), mesh.start(half ^ 1), point);
        while let Some(passed) = self.around(half).find(|&own| side(self, own) < 0) {
            half = Some(passed ^ 1).filter(|&beyond| self.halves[beyond].role != Role::Gone)?;
        }
        if self.around(half).any(|own| self.start(own) == point) {
            return None;
        }
        let edge = self.around(half).find(|&own| side(self, own) == 0);
        let spoke = match edge {
            Some(edge) => self.split_edge(edge, site),
            None => self.split_triangle(half, site),
        };
        self.leaving[site] = Some(spoke);
        self.legalize(self.fan(site).map(|spoke| self.halves[spoke].next).collect());
        Some(())
    }

    /// Returns a half-edge that leaves the site.
    fn split_triangle(&mut self, half: usize, site: usize) -> usize {
        let HalfEdge { from, next, previous, .. } = self.halves[half];
        let spoke = self.add_edge([site, from], [Role::Diagonal; 2]);
        self.link(previous, spoke ^ 1);
        self.link(spoke ^ 1, spoke);
        self.link(spoke, half);
        let second = self.connect(spoke, next);
        self.connect(second, previous);
        spoke
    }

    /// Returns a half-edge that leaves the site.
    fn split_edge(&mut self, half: usize, site: usize) -> usize {
        let (own, twin) = (self.halves[half], self.halves[half ^ 1]);
        let rest = self.add_edge([site, twin.from], [own.role, twin.role]);
        self.halves[half ^ 1].from = site;
        self.leaving[twin.from] = Some(own.next);
        self.link(half, rest);
        self.link(rest, own.next);
        self.link(twin.previous, rest ^ 1);
        self.link(rest ^ 1, half ^ 1);
        self.connect(rest, own.previous);
        if twin.role != Role::Gone {
            self.connect(half ^ 1, twin.previous);
        }
        rest
    }

    /// Cuts a polygon between the starts of two of its half-edges. The result leaves the first.
    fn connect(&mut self, first: usize, second: usize) -> usize {
        let [a, b] = [first, second].map(|half| self.halves[half]);
        let diagonal = self.add_edge([a.from, b.from], [Role::Diagonal; 2]);
        self.link(a.previous, diagonal);
        self.link(diagonal, second);
        self.link(b.previous, diagonal ^ 1);
        self.link(diagonal ^ 1, first);
        diagonal
    }

    fn add_edge(&mut self, ends: [usize; 2], roles: [Role; 2]) -> usize {
        let half = |(from, role)| HalfEdge { from, next: 0, previous: 0, role };
        self.halves.extend(ends.into_iter().zip(roles).map(half));
        self.halves.len() - 2
    }

    /// Turns an edge into the other diagonal of its two triangles.
    fn flip(&mut self, half: usize) {
        let sides = [half, half ^ 1].map(|side| (side, self.halves[side]));
        for [(side, own), (_, other)] in [sides, [sides[1], sides[0]]] {
            self.halves[side].from = self.halves[other.previous].from;
            self.leaving[own.from] = Some(other.next);
            self.link(side, own.previous);
            self.link(own.previous, other.next);
            self.link(other.next, side);
        }
    }

    /// Flips until these edges, and those around each flip, have empty circles.
    fn legalize(&mut self, mut doubtful: Vec<usize>) {
        while let Some(half) = doubtful.pop() {
            if self.halves[half].role == Role::Diagonal && is_in_circle(self.quadrilateral(half)) {
                let [own, other] = [half, half ^ 1].map(|side| self.halves[side]);
                doubtful.extend([own.next, own.previous, other.next, other.previous]);
                self.flip(half);
            }
        }
    }
}

fn cycle(first: usize, next: impl Fn(usize) -> usize) -> impl Iterator<Item = usize> {
    core::iter::successors(Some(first), move |&half| Some(next(half)).filter(|&own| own != first))
}

/// Whether the last site is strictly inside the circle through the others, which turn left.
fn is_in_circle([a, b, c, site]: [Site; 4]) -> bool {
    let square = |at: Site| (0..2).map(|i| i128::from(at[i] - site[i]).pow(2)).sum::<i128>();
    let term = |[own, from, to]: [Site; 3]| square(own) * i128::from(turn(site, from, to));
    term([a, b, c]) + term([b, c, a]) + term([c, a, b]) > 0
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// A small lattice has many sites on one line and on one circle.
    fn scattered(rng: &mut Rng, side: i32) -> Vec<Site> {
        let mut sites = vec![[0, 0], [side, 0], [side, side], [0, side]];
        for _ in 0..rng.usize(..60) {
            let site = [rng.i32(0..=side), rng.i32(0..=side)];
            sites.extend(Some(site).filter(|site| !sites.contains(site)));
        }
        sites
    }

    fn triangles(mesh: &Triangulation) -> Vec<[Site; 3]> {
        let inner = (0..mesh.halves.len()).filter(|&half| mesh.halves[half].role != Role::Gone);
        let firsts = inner.filter(|&half| mesh.around(half).all(|other| other >= half));
        let corners = |half| Vec::from_iter(mesh.around(half).map(|side| mesh.start(side)));
        firsts.map(|half| corners(half).try_into().unwrap()).collect()
    }

    fn assert_tiles(mesh: &Triangulation, side: i32) {
        let areas = triangles(mesh).into_iter().map(|[a, b, c]| turn(a, b, c));
        assert!(areas.clone().all(|area| area > 0));
        assert_eq!(areas.sum::<i64>(), 2 * i64::from(side).pow(2));
        assert!((0..mesh.sites.len()).all(|site| mesh.fan(site).count() >= 2));
    }

    #[test]
    fn no_site_is_inside_the_circle_of_a_triangle() {
        for (seed, side) in (0..300).zip([8, 40, 1 << 29].into_iter().cycle()) {
            let sites = scattered(&mut Rng::with_seed(seed), side);
            let mesh = Triangulation::new(&sites, [0, 1, 2, 3]).unwrap();
            assert_tiles(&mesh, side);
            for corners in triangles(&mesh) {
                let [a, b, c] = corners.map(|site| site.map(f64::from));
                let [u, v] = [b, c].map(|to| [to[0] - a[0], to[1] - a[1]]);
                let [uu, vv] = [u, v].map(|[x, y]| x * x + y * y);
                let twice = 2.0 * (u[0] * v[1] - u[1] * v[0]);
                let centre = [(v[1] * uu - u[1] * vv) / twice, (u[0] * vv - v[0] * uu) / twice];
                let away =
                    |[x, y]: [f64; 2]| libm::hypot(x - a[0] - centre[0], y - a[1] - centre[1]);
                assert!(
                    sites.iter().all(|site| away(site.map(f64::from)) > away(a) * (1.0 - 1e-9))
                );
            }
        }
    }

    #[test]
    fn a_constraint_is_refused_exactly_if_something_is_in_its_way() {
        for (seed, side) in (0..300).zip([8, 40].into_iter().cycle()) {
            let rng = &mut Rng::with_seed(seed);
            let sites = scattered(rng, side);
            let mut mesh = Triangulation::new(&sites, [0, 1, 2, 3]).unwrap();
            let mut accepted: Vec<(usize, [Site; 2])> = Vec::new();
            for _ in 0..30 {
                let from = rng.usize(..sites.len());
                let ends = [from, (from + rng.usize(1..sites.len())) % sites.len()];
                let segment @ [a, b] = ends.map(|end| sites[end]);
                let parts =
                    |[p, q]: [Site; 2], [r, s]: [Site; 2]| turn(p, q, r) * turn(p, q, s) < 0;
                let is_blocked =
                    sites.iter().any(|&c| turn(a, b, c) == 0 && a.min(b) < c && c < a.max(b))
                        || accepted
                            .iter()
                            .any(|&(_, other)| parts(segment, other) && parts(other, segment));
                let half = mesh.constrain(ends, Role::Link);
                assert_eq!(half.is_none(), is_blocked, "seed {seed}");
                accepted.extend(half.map(|half| (half, segment)));
            }
            assert_tiles(&mesh, side);
            for (half, ends) in accepted {
                assert_eq!([half, half ^ 1].map(|half| mesh.start(half)), ends);
            }
            let mut free =
                (0..mesh.halves.len()).filter(|&h| mesh.halves[h].role == Role::Diagonal);
            assert!(!free.any(|half| is_in_circle(mesh.quadrilateral(half))), "seed {seed}");
        }
    }
}
