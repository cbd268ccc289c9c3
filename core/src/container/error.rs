//! Why bytes are no field.

use core::fmt;

use super::header::{Hierarchy, VERSION};

/// Why bytes cannot be opened as a [`Field`](crate::Field).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The bytes do not begin as a `.scube` file does.
    NotScube,
    /// The file has this version of the format, which is newer than the reader.
    NewerVersion(u16),
    /// The file has this many axes, and another number was asked for.
    Dimensions(u8),
    /// The bytes end before the file does, or for a prefix before its coarsest field does.
    Truncated,
    /// A checksum does not match.
    Damaged,
    /// The named part of the file is impossible.
    Invalid(&'static str),
    /// The named part of the file is one that this reader does not know, as a later one may.
    Unsupported(&'static str),
    /// The file has this hierarchy, and the reader is for another.
    Hierarchy(Hierarchy),
}

impl Error {
    /// The cause in fixed words, which is all that a compile error can hold.
    pub(crate) const fn cause(self) -> &'static str {
        match self {
            Self::NotScube => "not a .scube file",
            Self::NewerVersion(_) => {
                "the file's format is newer than this reader; update Supercube"
            }
            Self::Dimensions(1) => "the field is 1D; open it as such",
            Self::Dimensions(2) => "the field is 2D; open it as such",
            Self::Dimensions(_) => "the field is 3D; open it as such",
            Self::Truncated => "the file is cut short",
            Self::Damaged => "the file is damaged: a checksum does not match",
            Self::Invalid(_) => "the file has an invalid part",
            Self::Unsupported(_) => {
                "this reader does not know a part of the file; update Supercube"
            }
            Self::Hierarchy(Hierarchy::Octree) => "the file is an octree; open it as a Field",
            Self::Hierarchy(Hierarchy::RootOfTwo) => {
                "the file is a root-of-two hierarchy; open it as a RootOfTwo"
            }
            Self::Hierarchy(Hierarchy::Packed) => {
                "the file is packed in blocks; open it as a Packed"
            }
            Self::Hierarchy(Hierarchy::Table) => {
                "the file has channels, frames or uneven axes; open it as a Table"
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NewerVersion(version) => write!(
                f,
                "format version {version} is newer than this reader's version {VERSION}; \
                 update Supercube"
            ),
            Self::Invalid(part) => write!(f, "the file has an invalid {part}"),
            Self::Unsupported(part) => {
                write!(f, "this reader does not know the file's {part}; update Supercube")
            }
            _ => f.write_str(self.cause()),
        }
    }
}

impl core::error::Error for Error {}
