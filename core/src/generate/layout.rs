//! Where the parts of a field lie in its file.

use crate::field::Field;
use crate::field::bricks::Bricks;

/// What the header tells a query.
#[derive(Clone, Copy, Debug)]
pub(super) struct FileLayout<'a> {
    /// Whether offsets count from the radial prediction.
    pub radial: bool,
    /// Whether predictions are rounded to whole quanta.
    pub snapped: bool,
    /// A value is `zero + scale · quanta`.
    pub zero: f32,
    /// See `zero`.
    pub scale: f32,
    /// The last base.
    pub base: SectionLayout<'a>,
    /// The mask of missing samples.
    pub missing: Option<SectionLayout<'a>>,
}

/// One section, with the names of its entry in `docs/format.md`.
#[derive(Clone, Copy, Debug)]
pub(super) struct SectionLayout<'a> {
    /// The level of its nodes.
    pub level: u32,
    /// A brick has `2^shift` cells an edge.
    pub shift: u32,
    /// The quanta in one unit of a code, or 0 where codes are the bits of an `f32`.
    pub step: f32,
    /// Empty for a level with no offsets, or one that a prefix does not reach.
    pub bytes: &'a [u8],
}

impl<'a, const D: usize> Field<'a, D> {
    pub(super) fn layout(&self) -> FileLayout<'a> {
        let of_bricks = |bricks: Bricks<'a, D>| SectionLayout {
            level: bricks.level,
            shift: bricks.shift,
            step: bricks.step,
            bytes: bricks.bytes,
        };
        let header = &self.header;
        FileLayout {
            radial: header.radial,
            snapped: header.snapped,
            zero: header.zero,
            scale: header.scale,
            base: of_bricks(self.base),
            missing: self.missing.map(of_bricks),
        }
    }

    /// The offsets of each level below the base, the coarsest first.
    pub(super) fn offsets_layout(&self) -> impl Iterator<Item = SectionLayout<'a>> {
        (0..self.base.level).rev().map(|level| {
            let offsets = self.offsets(level);
            SectionLayout { level, shift: 0, step: offsets.step, bytes: offsets.bytes }
        })
    }
}
