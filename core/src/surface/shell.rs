//! The leaves around one level set, kept in memory for many rays.

use alloc::{vec, vec::Vec};
use core::array;

use crate::field::block_scratch_len;
use crate::grid::{Block, Corners, Interval, Placement, Shape};
use crate::tree::{Cell, Tree};

/// Dense cells up to this level are decoded as one block.
const DENSE_LEVEL: u32 = 4;

/// What a cell holds: one side only, a leaf or children. The last two add a place in their list.
type Link = u32;
const BELOW: Link = 0;
const ABOVE: Link = 1;
const LEAF: Link = 2;
const SPLIT: Link = 1 << 31;

/// A view of a tree in which a [`Ray`](super::Ray) for one value meets exact bounds and decodes
/// nothing, which makes it many times faster. It takes about as much memory as the surface's mesh.
///
/// Cells that the level set does not cross count as leaves, so the view serves no other value.
pub struct Shell<'a, T> {
    tree: &'a T,
    grid: Shape<3>,
    value: f32,
    root: Link,
    splits: Vec<[Link; 8]>,
    leaves: Vec<Corners<3>>,
}

impl<'a, T: Tree<3>> Shell<'a, T> {
    /// Finds the leaves that the level set at a value crosses.
    pub fn new(tree: &'a T, value: f32) -> Self {
        let (grid, splits, leaves) = (tree.lattice(), Vec::new(), Vec::new());
        let mut shell = Self { tree, grid, value, root: BELOW, splits, leaves };
        let largest = Block { first: [0; 3], size: [(1 << DENSE_LEVEL) + 1; 3] };
        let mut buffer = vec![0.0; largest.len() + block_scratch_len(&largest)];
        shell.root = shell.gather(&tree.root(), grid.root_level(), &mut buffer);
        shell
    }

    fn gather(&mut self, node: &T::Node, level: u32, buffer: &mut [f32]) -> Link {
        let tree = self.tree;
        if let Some(side) = tree.side(node, self.value) {
            Link::from(side)
        } else if tree.is_leaf(node) {
            self.leaf(tree.cell(node).values)
        } else if level <= DENSE_LEVEL && tree.is_dense(node) {
            let nodes = tree.cell(node).nodes();
            let (samples, scratch) = buffer.split_at_mut(nodes.len());
            tree.samples(node, samples, scratch);
            self.gather_dense(&nodes, samples, level, nodes.first.map(|at| at >> level))
        } else {
            self.split(|shell, corner| {
                Some(shell.gather(&tree.child(node, corner)?, level - 1, buffer))
            })
        }
    }

    fn gather_dense(
        &mut self,
        nodes: &Block<3>,
        samples: &[f32],
        level: u32,
        index: [u32; 3],
    ) -> Link {
        let own = Cell::new(&self.grid, level, index, Corners([0.0; 8])).nodes();
        if level == 0 {
            let corner = |corner| self.grid.position(0, Corners::node(index, corner));
            return self.leaf(Corners::from_fn(|at| samples[nodes.index(corner(at)) as usize]));
        }
        let rows =
            own.rows().map(|row| &samples[nodes.index(row) as usize..][..own.size[0] as usize]);
        self.link(Interval::around(rows.flatten().copied())).unwrap_or_else(|| {
            self.split(|shell, corner| {
                let child = Corners::node(index.map(|at| 2 * at), corner);
                let is_inside = shell.grid.cells(level - 1).contains(child);
                is_inside.then(|| shell.gather_dense(nodes, samples, level - 1, child))
            })
        })
    }

    fn link(&self, values: Interval) -> Option<Link> {
        values.side(self.value).map(Link::from)
    }

    fn leaf(&mut self, values: Corners<3>) -> Link {
        self.link(Interval::around(values.0)).unwrap_or_else(|| {
            self.leaves.push(values);
            LEAF + self.leaves.len() as Link - 1
        })
    }

    fn split(&mut self, mut child: impl FnMut(&mut Self, usize) -> Option<Link>) -> Link {
        let children: [Option<Link>; 8] = array::from_fn(|corner| child(self, corner));
        let first = children[0].unwrap_or(BELOW);
        let children = children.map(|link| link.unwrap_or(first));
        if first < LEAF && children == [first; 8] {
            return first;
        }
        self.splits.push(children);
        SPLIT + self.splits.len() as Link - 1
    }
}

/// A cell of a [`Shell`].
#[derive(Clone, Copy, Debug)]
pub struct ShellNode {
    link: Link,
    level: u32,
    index: [u32; 3],
}

impl<T> core::fmt::Debug for Shell<'_, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Shell")
            .field("value", &self.value)
            .field("leaves", &self.leaves.len())
            .finish_non_exhaustive()
    }
}

impl<T> crate::tree::Sealed for Shell<'_, T> {}

impl<T: Tree<3>> Tree<3> for Shell<'_, T> {
    type Node = ShellNode;

    fn lattice(&self) -> Shape<3> {
        self.grid
    }

    fn placement(&self) -> Placement {
        self.tree.placement()
    }

    fn root(&self) -> ShellNode {
        ShellNode { link: self.root, level: self.grid.root_level(), index: [0; 3] }
    }

    #[inline(always)]
    fn child(&self, parent: &ShellNode, corner: usize) -> Option<ShellNode> {
        let link =
            self.splits.get(parent.link.checked_sub(SPLIT)? as usize)?.get(corner).copied()?;
        let (level, index) =
            (parent.level - 1, Corners::node(parent.index.map(|at| 2 * at), corner));
        self.grid.cells(level).contains(index).then_some(ShellNode { link, level, index })
    }

    fn is_leaf(&self, node: &ShellNode) -> bool {
        node.link < SPLIT
    }

    fn cell(&self, &ShellNode { link, level, index }: &ShellNode) -> Cell<3> {
        let kept = self.leaves.get(link.wrapping_sub(LEAF) as usize).copied();
        let values = kept.unwrap_or_else(|| {
            let corner = |corner| self.grid.position(level, Corners::node(index, corner));
            Corners::from_fn(|at| self.tree.eval(corner(at).map(|at| at as f32)))
        });
        Cell::new(&self.grid, level, index, values)
    }

    #[inline(always)]
    fn bounds(&self, node: &ShellNode) -> Interval {
        Interval {
            low: if node.link == ABOVE { self.value.next_up() } else { f32::NEG_INFINITY },
            high: if node.link == BELOW { self.value } else { f32::INFINITY },
        }
    }

    #[inline(always)]
    fn side(&self, node: &ShellNode, value: f32) -> Option<bool> {
        (node.link < LEAF && value == self.value).then_some(node.link == ABOVE)
    }

    fn eval(&self, point: [f32; 3]) -> f32 {
        self.tree.eval(point)
    }

    fn has_missing(&self) -> bool {
        self.tree.has_missing()
    }
}
