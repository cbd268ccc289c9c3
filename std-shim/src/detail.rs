//! Detail on demand: one stored field at any tolerance, under a lens, or between two times.
//!
//! ```
//! use supercube::detail::{Indicator, prepare};
//! use supercube::{Goal, Options, Scube, Tree, Volume};
//!
//! let volume = Volume::open("samples/geoid.nrrd")?;
//! let scube = Scube::build::<2>(&volume, Options::new(Goal::MaxError(0.1)))?;
//! let field = scube.field::<2>()?;
//! let hierarchy = prepare(&field, Indicator::Hierarchical)?;
//! let rough = hierarchy.project().tolerance(5.0);
//! assert!((rough.eval([100.5, 60.0]) - field.eval([100.5, 60.0])).abs() <= 5.0);
//! # Ok::<(), supercube::Error>(())
//! ```

use rayon::prelude::*;
pub use supercube_core::detail::*;
use supercube_core::{Field, Shape};

use crate::formats::zeroed;
use crate::{Error, Result};

/// Enough slabs for a thread to take whole leaves.
const SLABS: [usize; 3] = [1 << 16, 64, 16];

/// Makes a field's [`Hierarchy`] on the heap, where it takes about 9 bytes a sample.
pub fn prepare<const D: usize>(
    field: &Field<D>,
    indicator: Indicator,
) -> Result<Hierarchy<Vec<f32>, D>> {
    Hierarchy::new(field, indicator, zeroed(buffer_len(field))?).map_err(Error::new)
}

/// Fills `values` with whole slabs along the last axis, from the `first` on, on all cores.
pub fn decode_slabs<const D: usize>(
    view: &Projected<D>,
    first: usize,
    values: &mut [f32],
) -> Result<()> {
    let sizes = view.shape().sizes();
    let slab: usize = sizes[..D - 1].iter().product();
    values.par_chunks_mut(SLABS[D - 1] * slab).enumerate().try_for_each(|(piece, values)| {
        let (mut start, mut size) = ([0; D], sizes);
        (start[D - 1], size[D - 1]) = (first + piece * SLABS[D - 1], values.len() / slab);
        view.decode(start, Shape::new(size).map_err(Error::new)?, values).map_err(Error::new)
    })
}
