//! Queries and decoding on all cores.

use rayon::prelude::*;
use supercube_core::{DecodeError, Field, Shape};

use crate::formats::zeroed;
use crate::{Result, threads};

/// Enough points to outweigh the handing over to a thread.
pub(crate) const BATCH: usize = 1 << 14;

/// [`Field::eval_many`] on all cores, with the same results.
pub fn eval_many<const D: usize>(field: &Field<D>, points: &[[f32; D]], values: &mut [f32]) {
    let batches = points.chunks(BATCH).zip(values.chunks_mut(BATCH));
    threads::map(batches, |(points, values)| field.eval_many(points, values));
}

/// The field's value at every sample, x fastest, on all cores.
///
/// ```
/// use supercube::{BuildOptions, Goal, Scube, Volume};
///
/// let volume = Volume::new([2, 2], vec![3.0, 1.0, 4.0, 1.0])?;
/// let scube = Scube::build::<2>(&volume, BuildOptions::new(Goal::MaxError(0.0)))?;
/// assert_eq!(supercube::decode(&scube.field::<2>()?)?, [3.0, 1.0, 4.0, 1.0]);
/// # Ok::<(), supercube::Error>(())
/// ```
///
/// # Errors
/// If there is not enough memory for the values.
pub fn decode<const D: usize>(field: &Field<D>) -> Result<Vec<f32>> {
    let mut values = zeroed(field.shape().sample_count())?;
    decode_slabs(field, 0, &mut values)?;
    Ok(values)
}

/// Fills `values` with whole slabs along the last axis, from the `first` on.
pub(crate) fn decode_slabs<const D: usize>(
    field: &Field<D>,
    first: usize,
    values: &mut [f32],
) -> Result<()> {
    in_slabs(
        field.shape(),
        first,
        values,
        &|size| field.decode_scratch_len(size),
        &|start, size, out, scratch| field.decode(start, size, out, scratch),
    )
}

/// As [`Field::decode`].
type Decode<'a, const D: usize> =
    &'a (dyn Fn([usize; D], Shape<D>, &mut [f32], &mut [f32]) -> Result<(), DecodeError> + Sync);

/// Shares slabs among the cores, and lends each its scratch.
pub(crate) fn in_slabs<const D: usize>(
    shape: Shape<D>,
    first: usize,
    values: &mut [f32],
    scratch_len: &(dyn Fn(Shape<D>) -> usize + Sync),
    decode: Decode<D>,
) -> Result<()> {
    let sizes = shape.sizes();
    let slab: usize = sizes[..D - 1].iter().product();
    // Whole supercubes, and few enough for the scratch to stay in the cache.
    let at_once = ((1 << 17) / slab).max(1).next_multiple_of([64, 8, 4][D - 1]);
    let pieces = values.par_chunks_mut(at_once * slab).enumerate();
    pieces.try_for_each_init(Vec::new, |scratch, (piece, values)| {
        let (mut start, mut size) = ([0; D], sizes);
        (start[D - 1], size[D - 1]) = (first + piece * at_once, values.len() / slab);
        let size = Shape::new(size)?;
        if scratch.len() < scratch_len(size) {
            *scratch = zeroed(scratch_len(size) as u64)?;
        }
        Ok(decode(start, size, values, scratch)?)
    })
}
