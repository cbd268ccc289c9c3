//! Linear B-spline wavelets on a dense grid: lifting in place, and choosing among the coefficients.

mod crossings;
mod lifting;
mod selection;

pub(crate) use crossings::Crossings;

pub use lifting::WrongLength;
pub(crate) use selection::depth_of;
pub use selection::{Criteria, SelectError, Selection};

/// Which linear B-spline wavelet to use.
///
/// Take the samples 10, 17 and 20. The coarser level keeps the outer two, and *predicts* 15 between
/// them. The miss of 2 is the coefficient of the middle sample's wavelet. An approximating wavelet
/// then also *updates* each kept sample by a quarter of the coefficients on either side, which
/// keeps the mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Wavelet {
    /// Predicts and then updates, so coarse levels are local means. It approximates better.
    #[default]
    Approximating,
    /// Only predicts, so coarse levels are samples. Its support is smaller.
    Interpolating,
}

impl Wavelet {
    /// The L2 norm of a wavelet that is new at `level` along `odd_axes` of its `axes`.
    ///
    /// The square of a hat that is `h` wide to either side has the integral 2h/3. Along an even
    /// axis the function is a hat twice as wide, with 4h/3. The approximating wavelet has the
    /// values (0, −1, −2, 6, −2, −1, 0) / 8, which gives 3h/8. See section 6.2 of Weiss and
    /// Lindstrom.
    pub(crate) fn norm(self, level: u32, odd_axes: u32, axes: u32) -> f32 {
        let half_width = f64::from(1u32 << level);
        let wavelet = half_width * if self == Self::Approximating { 3.0 / 8.0 } else { 2.0 / 3.0 };
        let squared =
            (0..axes).map(|axis| if axis < odd_axes { wavelet } else { half_width * 4.0 / 3.0 });
        libm::sqrt(squared.product()) as f32
    }

    /// How many nodes of its own level a wavelet's support reaches to either side.
    pub(crate) fn reach(self, is_odd: bool) -> u32 {
        match (is_odd, self) {
            (false, _) => 2,
            (true, Self::Approximating) => 3,
            (true, Self::Interpolating) => 1,
        }
    }
}
