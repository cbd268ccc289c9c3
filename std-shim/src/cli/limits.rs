//! How much a file may unfold into. A few hundred valid bytes can describe a surface of billions
//! of triangles, so the limits grow with the file's length.

use std::path::Path;

use super::flags::FieldFlags;
use crate::contours::{self, ContourSet};
use crate::{Error, Result};

/// What any file may have. Each takes under a gigabyte.
const TRIANGLES: u64 = 1 << 23;
const QUADRILATERALS: u64 = 1 << 22;
const SAMPLES: u64 = 1 << 28;
/// What each of its bytes adds.
const A_BYTE: u64 = 64;

fn past(path: &Path, what: &str, limit: u64) -> Error {
    let cause =
        format_args!("{what} the limit of {limit} for a file this short; --no-limit lifts it");
    Error::at(path, cause)
}

impl FieldFlags {
    fn limit(&self, least: u64, bytes: usize) -> u64 {
        if self.no_limit { u64::MAX } else { least + A_BYTE * bytes as u64 }
    }

    /// Lets `make` fill a mesh up to a number of triangles, and say whether it finished.
    pub fn within_limit(&self, bytes: usize, make: impl FnOnce(usize) -> bool) -> Result<()> {
        let limit = self.limit(TRIANGLES, bytes);
        let refusal = || {
            past(&self.path, "its triangles would pass", limit)
                .advising(", and --tolerance makes fewer")
        };
        make(limit.try_into().unwrap_or(usize::MAX)).then_some(()).ok_or_else(refusal)
    }

    /// Refuses to turn a packed file of so many bytes and samples into an octree in memory.
    pub fn refuse_many_samples(&self, bytes: usize, samples: u64) -> Result<()> {
        let limit = self.limit(SAMPLES, bytes);
        let refusal = || {
            past(
                &self.path,
                &format!("this command would unpack its {samples} samples, past"),
                limit,
            )
            .advising(", and `eval` and `decode` have none")
        };
        (samples <= limit).then_some(()).ok_or_else(refusal)
    }

    pub fn contour_set(&self) -> Result<ContourSet> {
        self.refuse_choice()?;
        let bytes = contours::read(&self.path).map_err(|error| error.in_file(&self.path))?;
        let limit = self.limit(QUADRILATERALS, bytes.len());
        ContourSet::from_bytes_up_to(limit, &bytes).map_err(|error| match error {
            contours::Error::TooLarge(_) => past(&self.path, &format!("{error}, past"), limit),
            _ => Error::from(error).in_file(&self.path),
        })
    }
}
