//! A volume's units and coordinate system, on their way into a file and out of it.

use supercube_core::{BuildError, Goal, description};

use crate::formats::Description;

impl Description {
    /// The bytes that it adds to a file.
    pub(crate) fn len_in_file(&self) -> usize {
        description::added_len(&self.entries())
    }

    /// The goal for the rest of a file.
    pub(super) fn without_own_bytes(&self, goal: Goal) -> Goal {
        match goal {
            Goal::Size(bytes) => Goal::Size(bytes.saturating_sub(self.len_in_file() as u64)),
            _ => goal,
        }
    }

    /// A refusal of the rest of a file, as one of the whole.
    pub(super) fn with_own_bytes(&self, error: BuildError) -> BuildError {
        match error {
            BuildError::SizeTooSmall { smallest } => {
                BuildError::SizeTooSmall { smallest: smallest + self.len_in_file() as u64 }
            }
            _ => error,
        }
    }

    /// Lets `write` make a file in `output`, adds the description, and gives the length.
    pub(crate) fn add_after(
        &self,
        output: &mut [u8],
        write: impl FnOnce(&mut [u8]) -> Result<usize, BuildError>,
    ) -> Result<usize, BuildError> {
        let room = output.len().saturating_sub(self.len_in_file());
        let len = write(&mut output[..room]).map_err(|error| self.with_own_bytes(error))?;
        description::add(output, len, &self.entries()).ok_or(BuildError::OutputFull)
    }
}

#[cfg(feature = "cli")]
impl super::Scube {
    pub(crate) fn description(&self) -> Description {
        Description::from_keys(|key| description::get(self.bytes(), key).map(str::to_owned))
    }
}
