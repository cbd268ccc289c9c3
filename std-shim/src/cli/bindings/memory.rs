//! The memory that a port lends, and the buffers that it asks for.

use std::sync::Arc;

use supercube_core::Samples;

use crate::Result;
use crate::formats::lent::Rounding;

/// The samples of one field, x fastest.
pub struct Lent {
    /// Where they are read.
    pub samples: Arc<dyn Samples + Send>,
    /// What they lost when they became `f32`.
    pub rounding: Rounding,
}

/// A buffer of zeros, or an error where the plain allocation would abort.
pub fn zeroed<T: Clone + Default>(count: usize) -> Result<Vec<T>> {
    crate::formats::zeroed(count as u64)
}
