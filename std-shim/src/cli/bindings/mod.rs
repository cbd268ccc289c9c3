//! What the command can do, for a port that has its samples and its files in memory. It serves this
//! project's Python package, and is no part of the stable interface.

mod build;
mod grid;
mod memory;
mod pieces;
mod stored;

pub use self::build::{Channel, Job, Settings};
pub use self::grid::{Axis, Grid, Label};
pub use self::memory::{Lent, zeroed};
pub use self::pieces::{blocks_of, encode, join};
pub use self::stored::Stored;
pub use crate::formats::lent::{Numbers, Rounding};
use crate::{Result, Volume};

/// The unit of a volume's values.
pub fn unit_of(volume: &Volume) -> &str {
    &volume.description.value_unit
}

/// What the command would tell is doubtful about a volume that it has read.
pub fn warnings_of(volume: &Volume) -> Result<Vec<String>> {
    let mut volume = volume.share();
    volume.warnings.extend(super::fill::warning(&volume)?);
    Ok(volume.warnings().map(|warning| warning.to_string()).collect())
}
