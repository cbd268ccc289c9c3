//! The stored form, read in place. `docs/format.md` specifies its bytes.
//!
//! A file has a base, with a value for every node of one level, and then for each finer level the
//! offsets of new nodes from their predictions. Both count in quanta. A query reads the corners of
//! a base cell and halves the cell down to a unit one, adding offsets on the way.
//!
//! On a microcontroller the steps of a query are not inlined, so that they take turns with the
//! stack instead of adding up. `ports/cortex-m/run` measures it.

mod batch;
pub(crate) mod bricks;
mod cells;
mod cursor;
mod decode;
pub(crate) mod offsets;
mod open;
mod query;
mod radial;
mod scan;
pub(crate) mod tile;
mod walk;

use core::array;

pub use cursor::Cursor;
pub use decode::DecodeError;
pub(crate) use decode::{block_scratch_len, refine_block};

use self::bricks::Bricks;
use self::offsets::Offsets;
use crate::container::Summary;
use crate::container::header::{self, Header, Section};
use crate::grid::{Placement, Shape};

/// A continuous function over a grid of `D` axes, read in place from the bytes of a `.scube` file.
///
/// Points are in grid coordinates, x first: the samples lie at 0, 1, … `n − 1`. Queries use no
/// heap, never panic, and give the same bits on every target.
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
    finest_entry: u16,
    /// The finest level whose section is there.
    level: u8,
    complete: bool,
    max_error: f32,
    pub(crate) missing: Option<Bricks<'a, D>>,
}

impl<'a, const D: usize> Field<'a, D> {
    /// The shape of the source.
    pub fn shape(&self) -> Shape<D> {
        let closed = |axis: usize| u32::from(self.header.closed >> axis & 1);
        Shape { last: array::from_fn(|axis| self.header.grid.last[axis] - closed(axis)) }
    }

    /// After how many grid steps an axis repeats, if it is periodic.
    pub fn period(&self, axis: usize) -> Option<usize> {
        let last = *self.header.grid.last.get(axis)?;
        (self.header.periodic >> axis & 1 == 1).then_some(last as usize)
    }

    /// Where the grid lies in the world.
    pub fn placement(&self) -> Placement {
        header::placement_of(self.file)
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
        let section = Section::read(self.file, usize::from(self.finest_entry) - level as usize);
        let body = if level >= self.level() { section.body(self.file) } else { None };
        Offsets::new(&self.header.grid, level, section.step, body.unwrap_or_default())
    }

    /// The value that a number of quanta stands for.
    #[inline(always)]
    pub(crate) fn value(&self, quanta: f32) -> f32 {
        self.header.zero + self.header.scale * quanta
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
