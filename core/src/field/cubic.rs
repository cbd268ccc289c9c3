//! Cubic interpolation of the samples that a field gives.

use core::convert::Infallible;

use super::Field;
use super::rule::{CellForm, in_best_form};
use crate::grid::{Patch, Sloped, Span};

impl<const D: usize> Field<'_, D> {
    /// As [`Field::eval`], on a curve that passes through the samples and has a continuous gradient.
    ///
    /// It reads four samples along each axis. If one of them is missing, it gives what
    /// [`Field::eval`] does. Between the samples, their errors may add up to `1.25^D` times
    /// [`Field::max_error`].
    ///
    /// Along each axis, the curve's slope at a sample is that of the parabola through the sample
    /// and its two neighbours. That is the Catmull-Rom spline.
    ///
    /// ```
    /// # use supercube_core::{Buffers, Encoder, Field, Goal, BuildOptions, Serial, Shape, Source};
    /// # let source = Source::new(Shape::new([4])?, &[0.0, 1.0, 4.0, 9.0]);
    /// # let (output, scratch) = (&mut [0; 1024], &mut [0.0; 256]);
    /// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &Serial)?;
    /// # let len = encoder.write(Buffers::new(output, scratch))?;
    /// # let squares = Field::<1>::from_bytes(&output[..len])?;
    /// // The samples are 0, 1, 4 and 9.
    /// assert_eq!(squares.eval([1.5]), 2.5);
    /// assert_eq!(squares.eval_cubic([1.5]), 2.25);
    /// assert_eq!(squares.eval_cubic_with_gradient([1.5]), (2.25, [3.0]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn eval_cubic(&self, point: [f32; D]) -> f32 {
        self.cubic_at::<false>(&point).map_or_else(|| self.eval(point), |(value, _)| value)
    }

    /// [`Field::eval_cubic`], and its derivatives per grid step.
    pub fn eval_cubic_with_gradient(&self, point: [f32; D]) -> (f32, [f32; D]) {
        self.cubic_at::<true>(&point).unwrap_or_else(|| self.eval_with_gradient(point))
    }

    #[inline(always)]
    fn cubic_at<const SLOPED: bool>(&self, point: &[f32; D]) -> Option<Sloped<D>> {
        in_best_form!(form => {
            let (cell, within) = form.locate(self, point);
            self.across(form, &self.header.cubic_spans(cell, within), SLOPED)
        })
    }

    /// The value and the derivatives that some spans give, unless they reach a missing sample.
    pub(crate) fn in_spans(&self, spans: &[Span; D], wants_slopes: bool) -> Option<Sloped<D>> {
        in_best_form!(form => self.across(form, spans, wants_slopes))
    }

    #[inline(always)]
    fn across<F: CellForm<D>>(
        &self,
        form: F,
        spans: &[Span; D],
        wants_slopes: bool,
    ) -> Option<Sloped<D>> {
        let Ok(patch) = if self.is_base_alone() {
            Patch::gather(
                spans,
                #[inline(always)]
                |cell| Ok::<_, Infallible>(form.store(&form.base(&self.base, cell))),
            )
        } else {
            Patch::gather(
                spans,
                #[inline(always)]
                |cell| {
                    let quanta = form.store(&form.unit_quanta(self, cell));
                    Ok(if self.missing.is_some() { self.masked(cell, quanta) } else { quanta })
                },
            )
        };
        self.header.scaled_if_finite(patch.at(spans, wants_slopes))
    }
}
