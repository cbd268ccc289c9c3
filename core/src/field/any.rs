//! A field whose number of axes is known only when its file is opened.

use super::Field;
use crate::container::{Error, Summary, dimensions};
use crate::grid::Placement;

/// A [`Field`] of 1, 2 or 3 axes, for programs that take any file.
///
/// A point is a slice with one coordinate for each axis. Where every nanosecond counts, take the
/// [`Field`] out with [`AnyField::field`].
///
/// ```
/// use supercube_core::AnyField;
///
/// # use supercube_core::{Buffers, Encoder, Goal, BuildOptions, Serial, Shape, Source};
/// # let source = Source::new(Shape::new([2, 2])?, &[0.0, 4.0, 2.0, 6.0]);
/// # let (output, scratch) = (&mut [0; 1024], &mut [0.0; 256]);
/// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &Serial)?;
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # let bytes = &output[..len];
/// let field = AnyField::from_bytes(bytes)?;
/// assert_eq!(field.dimensions(), 2);
/// assert_eq!(field.eval(&[0.25, 0.5])?, 2.0);
/// assert!(field.eval(&[0.25]).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AnyField<'a>(ByAxes<'a>);

/// For [`with_field`](crate::with_field), and no part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum ByAxes<'a> {
    One(Field<'a, 1>),
    Two(Field<'a, 2>),
    Three(Field<'a, 3>),
}

/// Evaluates `$body` with `$field` as the [`Field`] in an [`AnyField`]. It serves this project's
/// ports, and is no part of the stable interface.
#[doc(hidden)]
#[macro_export]
macro_rules! with_field {
    ($any:expr, $field:ident => $body:expr) => {
        match $any.by_axes() {
            $crate::ByAxes::One($field) => $body,
            $crate::ByAxes::Two($field) => $body,
            $crate::ByAxes::Three($field) => $body,
        }
    };
}

/// Evaluates `$body` with the constant `$D` set to a number of axes, which is 1, 2 or 3. It serves
/// this project's crates, and is no part of the stable interface.
#[doc(hidden)]
#[macro_export]
macro_rules! with_dimensions {
    ($axes:expr, $D:ident => $body:expr) => {
        match $axes {
            1 => $crate::with_dimensions!(@ 1, $D => $body),
            2 => $crate::with_dimensions!(@ 2, $D => $body),
            _ => $crate::with_dimensions!(@ 3, $D => $body),
        }
    };
    (@ $axes:literal, $D:ident => $body:expr) => {{
        const $D: usize = $axes;
        $body
    }};
}

impl<'a> AnyField<'a> {
    /// See [`Field::from_bytes`].
    ///
    /// # Errors
    /// As that does, for any number of axes.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        let any = Self::from_prefix(bytes)?;
        if any.is_complete() { Ok(any) } else { Err(Error::Truncated) }
    }

    /// See [`Field::from_prefix`].
    ///
    /// # Errors
    /// As that does, for any number of axes.
    pub fn from_prefix(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::from_prefix_if(bytes, |_| true)
    }

    /// Refuses the numbers of axes that `is_wanted` does, so that a port links no code for them.
    #[doc(hidden)]
    #[inline(always)]
    pub fn from_prefix_if(
        bytes: &'a [u8],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let opened = match dimensions(bytes)? {
            1 if is_wanted(1) => Field::from_prefix(bytes).map(ByAxes::One),
            2 if is_wanted(2) => Field::from_prefix(bytes).map(ByAxes::Two),
            3 if is_wanted(3) => Field::from_prefix(bytes).map(ByAxes::Three),
            axes => Err(Error::Dimensions(axes as u8)),
        };
        opened.map(Self)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn by_axes(&self) -> &ByAxes<'a> {
        &self.0
    }

    /// The number of axes.
    #[inline(always)]
    pub fn dimensions(&self) -> usize {
        match self.0 {
            ByAxes::One(_) => 1,
            ByAxes::Two(_) => 2,
            ByAxes::Three(_) => 3,
        }
    }

    /// The field, with no checksum worked out again.
    ///
    /// # Errors
    /// [`Error::Dimensions`] unless it has `D` axes.
    #[inline]
    pub fn field<const D: usize>(&self) -> Result<Field<'a, D>, Error> {
        Field::reopen(with_field!(self, field => field.file))
    }

    /// The number of samples along each axis, x first, and 1 past the last axis.
    #[inline]
    pub fn sizes(&self) -> [usize; 3] {
        let mut sizes = [1; 3];
        with_field!(self, field => {
            sizes.iter_mut().zip(field.shape().sizes()).for_each(|(size, own)| *size = own)
        });
        sizes
    }

    /// See [`Field::placement`].
    #[inline]
    pub fn placement(&self) -> Placement {
        with_field!(self, field => field.placement())
    }

    /// See [`Field::max_error`].
    #[inline]
    pub fn max_error(&self) -> f32 {
        with_field!(self, field => field.max_error())
    }

    /// See [`Field::summary`].
    #[inline]
    pub fn summary(&self) -> Summary {
        with_field!(self, field => field.summary())
    }

    /// See [`Field::is_complete`].
    #[inline]
    pub fn is_complete(&self) -> bool {
        with_field!(self, field => field.is_complete())
    }

    /// See [`Field::eval`].
    ///
    /// # Errors
    /// [`Error::Dimensions`] unless the point has one coordinate for each axis.
    #[inline]
    pub fn eval(&self, point: &[f32]) -> Result<f32, Error> {
        let wrong = |_| Error::Dimensions(self.dimensions() as u8);
        with_field!(self, field => Ok(field.eval(point.try_into().map_err(wrong)?)))
    }

    /// See [`Field::eval_many`]. `points` has the coordinates of one point after another.
    ///
    /// # Errors
    /// [`Error::Dimensions`] unless there is one point for each value.
    #[inline]
    pub fn eval_many(&self, points: &[f32], values: &mut [f32]) -> Result<(), Error> {
        if points.len() != values.len() * self.dimensions() {
            return Err(Error::Dimensions(self.dimensions() as u8));
        }
        with_field!(self, field => field.eval_many(points.as_chunks().0, values));
        Ok(())
    }
}
