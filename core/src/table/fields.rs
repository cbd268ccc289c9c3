//! What a reader asks of the fields in a table, whichever layout they have.

use crate::grid::{Sloped, Span};
use crate::packed::ReadError;

/// Where a [`Reader`](super::Reader) has a table's fields: [`Octrees`](super::Octrees) in memory, or
/// [`Blocks`](super::Blocks) in some storage. Other crates implement none.
pub trait Fields<const D: usize>: Cells<D, Failure = Self::Error> {
    /// Why a read of the storage failed.
    type Error;
}

/// The fields are numbered with the channels of a frame together. Derivatives are per grid step, and
/// may be left out unless they are wanted.
pub trait Cells<const D: usize> {
    type Failure;

    /// The multilinear function at a place in a cell.
    fn in_cell(
        &mut self,
        field: usize,
        place: &([u32; D], [f32; D]),
        wants_slopes: bool,
    ) -> Result<Sloped<D>, ReadError<Self::Failure>>;

    /// What some spans give, unless they reach a missing sample.
    fn in_spans(
        &mut self,
        field: usize,
        spans: &[Span; D],
        wants_slopes: bool,
    ) -> Result<Option<Sloped<D>>, ReadError<Self::Failure>>;
}

/// The answer of a field whose samples are all missing.
pub(super) const fn missing<const D: usize>() -> Sloped<D> {
    (f32::NAN, [f32::NAN; D])
}
