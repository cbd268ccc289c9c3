//! How an element is refined.

/// The most corners of an element: a hexahedron's.
pub(super) const MAX_CORNERS: usize = 8;
/// The most corners and new nodes together.
pub(super) const MAX_POINTS: usize = 27;

/// A refinement rule. It numbers an element's *points*: the corners, and then the new nodes.
///
/// There may be up to 8 corners and 27 points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule<'a> {
    /// How many corners the element has.
    pub corners: usize,
    /// For each new node, two earlier points between which it is interpolated. Elements that share
    /// the node must name the same two.
    pub new_nodes: &'a [[u8; 2]],
    /// For each child, the points at its corners. If there are new nodes, every child has one.
    pub children: &'a [&'a [u8]],
}

impl Rule<'static> {
    /// A triangle into four.
    pub const TRIANGLE: Self = Self {
        corners: 3,
        new_nodes: &[[0, 1], [1, 2], [0, 2]],
        children: &[&[0, 3, 5], &[3, 1, 4], &[5, 4, 2], &[4, 5, 3]],
    };

    /// A tetrahedron into eight, in Bey's order, which never makes more than three shapes.
    pub const TETRAHEDRON: Self = Self {
        corners: 4,
        new_nodes: &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]],
        children: &[
            &[0, 4, 5, 6],
            &[4, 1, 7, 8],
            &[5, 7, 2, 9],
            &[6, 8, 9, 3],
            &[4, 5, 6, 8],
            &[4, 5, 7, 8],
            &[5, 6, 8, 9],
            &[5, 7, 8, 9],
        ],
    };

    /// A prism into eight. Its corners are one triangle's, and then those across from them.
    pub const PRISM: Self = Self {
        corners: 6,
        new_nodes: &[
            [0, 1],
            [1, 2],
            [0, 2],
            [3, 4],
            [4, 5],
            [3, 5],
            [0, 3],
            [1, 4],
            [2, 5],
            [6, 9],
            [7, 10],
            [8, 11],
        ],
        children: &[
            &[0, 6, 8, 12, 15, 17],
            &[6, 1, 7, 15, 13, 16],
            &[8, 7, 2, 17, 16, 14],
            &[7, 8, 6, 16, 17, 15],
            &[12, 15, 17, 3, 9, 11],
            &[15, 13, 16, 9, 4, 10],
            &[17, 16, 14, 11, 10, 5],
            &[16, 17, 15, 10, 11, 9],
        ],
    };
}

impl Rule<'_> {
    /// The numbers of the points that are new nodes.
    #[inline]
    pub(crate) fn new_points(&self) -> core::ops::Range<usize> {
        self.corners..self.corners + self.new_nodes.len()
    }
}
