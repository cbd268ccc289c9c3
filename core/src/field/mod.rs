//! The stored form, read in place. `docs/format.md` specifies its bytes.
//!
//! A file has a base, with a value for every node of one level, and then for each finer level the
//! offsets of new nodes from their predictions. Both count in quanta. A query reads the corners of
//! a base cell and halves the cell down to a unit one, adding offsets on the way.

mod any;
mod around;
#[cfg(not(small_stack))]
mod batch;
pub(crate) mod bricks;
mod cells;
mod cubic;
mod cursor;
mod decode;
pub(crate) mod offsets;
mod open;
mod query;
mod rule;
mod scan;
pub(crate) mod tile;
mod walk;

pub use any::AnyField;
#[doc(hidden)]
pub use any::ByAxes;
pub use cursor::Cursor;
pub use decode::DecodeError;
pub(crate) use rule::{block_scratch_len, refine_block};

use self::bricks::Bricks;
use self::offsets::Offsets;
use self::rule::{Form, Rule};
use crate::container::{Header, Summary, placement_of};
use crate::grid::{Placement, Shape, WorldToGrid, WorldToGridF32};

/// A field must fit the 64 words of the C library's handle.
const KEPT_OFFSETS: usize = if usize::BITS == 64 { 5 } else { 3 };

/// A continuous function over a grid of `D` axes, read in place from the bytes of a `.scube` file.
///
/// Points are in grid coordinates, x first: the samples lie at 0, 1, … `n − 1`. Queries use no
/// heap, never panic, and give the same bits on every target.
///
/// The file has the values of one coarse level, the *base*. For each finer level it has the
/// *offsets* of the new nodes from what the level above predicts, and leaves out those that are
/// zero. A query reads the corners of the base's cell around its point. It halves that cell down to
/// one grid step, adds the offsets on the way, and interpolates. So it reads a few bytes on each
/// level, and decodes nothing else.
///
/// ```
/// use supercube_core::Field;
///
/// // Firmware has these bytes from `include_bytes!`.
/// let bytes: &[u8];
/// # use supercube_core::{Buffers, Encoder, Goal, BuildOptions, Serial, Shape, Source};
/// # let source = Source::new(Shape::new([2, 2])?, &[0.0, 4.0, 2.0, 6.0]);
/// # let (output, scratch) = (&mut [0; 1024], &mut [0.0; 256]);
/// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &Serial)?;
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # bytes = &output[..len];
/// let field = Field::<2>::from_bytes(bytes)?;
/// assert_eq!(field.eval_with_gradient([0.25, 0.5]), (2.0, [4.0, 2.0]));
/// assert_eq!(field.eval_checked([-1.0, 0.5]), None);
///
/// let mut values = [0.0; 2];
/// field.eval_many(&[[0.0, 0.5], [1.0, 1.0]], &mut values);
/// assert_eq!(values, [1.0, 6.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Field<'a, const D: usize> {
    file: &'a [u8],
    pub(crate) header: Header<D>,
    pub(crate) base: Bricks<'a, D>,
    /// The table entry that the offsets of level 0 have or would have.
    finest_entry: u32,
    /// The finest level whose section is there.
    level: u8,
    complete: bool,
    /// Whether the grid's end makes some cell of the base narrower than the others.
    is_clipped: bool,
    /// Whether the field is a base of whole codes at level 0, with no missing sample.
    is_base_alone: bool,
    max_error: f32,
    pub(crate) missing: Option<Bricks<'a, D>>,
    /// The offsets of the finest levels, so that a query need not read the table.
    finest: [Offsets<'a, D>; KEPT_OFFSETS],
}

impl<'a, const D: usize> Field<'a, D> {
    /// The shape of the source.
    pub fn shape(&self) -> Shape<D> {
        self.header.shape()
    }

    /// After how many grid steps an axis repeats, if it is periodic.
    pub fn period(&self, axis: usize) -> Option<usize> {
        self.header.period(axis)
    }

    /// Where the grid lies in the world.
    pub const fn placement(&self) -> Placement {
        placement_of(self.file)
    }

    /// The map from world coordinates to the grid's, or `None` if they do not determine a point of
    /// the grid. On a geographic grid it takes longitudes modulo 360.
    pub fn world_to_grid(&self) -> Option<WorldToGrid<D>> {
        self.placement().inverse_over(self.header.grid)
    }

    /// As [`Field::world_to_grid`], for world coordinates in `f32`.
    pub const fn world_to_grid_f32(&self) -> Option<WorldToGridF32<D>> {
        self.placement().inverse_f32_over(self.header.grid)
    }

    /// The largest difference from the source, as measured at every sample when the file was
    /// written. For a prefix it is the prefix's own. It is infinite if there was no source.
    pub fn max_error(&self) -> f32 {
        self.max_error
    }

    /// The source's range, and what else the writer counted and measured.
    pub fn summary(&self) -> Summary {
        Summary::read(self.file)
    }

    /// Whether the whole file is there, which for a prefix it may not be.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The finest level that the bytes reach: 0 for a whole file, and more for a coarser prefix.
    pub fn level(&self) -> u32 {
        self.level.into()
    }

    /// Whether some samples are missing, so that queries near them give NaN.
    pub fn has_missing(&self) -> bool {
        self.missing.is_some()
    }

    /// The offsets of a level below the base.
    #[inline(always)]
    pub(crate) fn offsets(&self, level: u32) -> Offsets<'a, D> {
        self.finest.get(level as usize).copied().unwrap_or_else(|| self.read_offsets(level))
    }

    #[inline(always)]
    fn read_offsets(&self, level: u32) -> Offsets<'a, D> {
        let stored = self.level()..self.base.level;
        Offsets::read(&self.header.grid, self.file, self.finest_entry, level, stored)
    }

    /// Applies the rule of a level below the base.
    #[inline(always)]
    fn refine<F: Form<D>>(&self, form: F, level: u32, nodes: F::Nodes, quanta: &mut F::Quanta) {
        let read;
        let offsets = match self.finest.get(level as usize) {
            Some(kept) => kept,
            None => {
                read = self.read_offsets(level);
                &read
            }
        };
        Rule { field: self, level, offsets }.apply(form, nodes, quanta);
    }

    /// The value that a number of quanta stands for.
    #[inline(always)]
    pub(crate) fn value(&self, quanta: f32) -> f32 {
        self.header.value(quanta)
    }
}

impl<const D: usize> core::fmt::Debug for Field<'_, D> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Field")
            .field("shape", &self.shape().sizes())
            .field("bytes", &self.file.len())
            .field("max_error", &self.max_error)
            .finish_non_exhaustive()
    }
}
