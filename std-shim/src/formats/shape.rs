//! The limits on a shape, and shapes in messages.

use supercube_core::Shape;

use crate::error::bail;
use crate::{Error, Result};

/// The number of samples in a grid, if its shape is within the limits.
pub(crate) fn count_samples(shape: &[usize]) -> Result<u64> {
    let text = shape_text(shape);
    if !(1..=3).contains(&shape.len()) {
        bail!("a field has 1, 2 or 3 axes, but this one has {}", shape.len());
    }
    if shape.contains(&0) {
        bail!("the shape {text} is empty; each axis needs a sample");
    }
    let Ok(within_limits) = in_space(shape) else {
        bail!(
            "the shape {text} is past the limits of 2^24 samples an axis and 2^40 in all; check \
             it, or split the field"
        );
    };
    Ok(within_limits.sample_count())
}

/// A shape with one sample along each axis that it lacks.
pub(crate) fn in_space(shape: &[usize]) -> Result<Shape<3>> {
    Shape::new([0, 1, 2].map(|axis| *shape.get(axis).unwrap_or(&1))).map_err(Error::from)
}

/// `256x256x128`
pub(crate) fn shape_text(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
}

/// `x=3, y=0, z=7` for the sample with this index in x-fastest order.
pub(crate) fn position_text(shape: &[usize], index: u64) -> String {
    coordinates_text(&coordinates(shape, index))
}

pub(super) fn coordinates(shape: &[usize], mut index: u64) -> Vec<u64> {
    let next = |&size: &usize| {
        let along = index % size as u64;
        index /= size as u64;
        along
    };
    shape.iter().map(next).collect()
}

pub(super) fn coordinates_text(coordinates: &[u64]) -> String {
    let named = "xyz".chars().zip(coordinates).map(|(axis, along)| format!("{axis}={along}"));
    named.collect::<Vec<_>>().join(", ")
}

/// A buffer of zeros, or an error where the plain allocation would abort.
pub(crate) fn zeroed<T: Clone + Default>(count: u64) -> Result<Vec<T>> {
    // The optimizer would drop an allocation that nothing uses.
    let fits = |count| std::hint::black_box(&mut Vec::<T>::new()).try_reserve_exact(count).is_ok();
    match usize::try_from(count) {
        // Unlike `resize`, this takes pages that the system zeroes only when they are first used.
        Ok(count) if fits(count) => Ok(vec![T::default(); count]),
        _ => bail!("there is not enough memory for {count} values"),
    }
}
