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

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotScube => f.write_str("not a .scube file"),
            Self::NewerVersion(version) => write!(
                f,
                "format version {version} is newer than this reader's version {VERSION}; \
                 update Supercube"
            ),
            Self::Dimensions(found) => write!(f, "the field is {found}D; open it as such"),
            Self::Truncated => f.write_str("the file is cut short"),
            Self::Damaged => f.write_str("the file is damaged: a checksum does not match"),
            Self::Invalid(part) => write!(f, "the file has an invalid {part}"),
            Self::Unsupported(part) => {
                write!(f, "this reader does not know the file's {part}; update Supercube")
            }
            Self::Hierarchy(Hierarchy::Octree) => {
                f.write_str("the file is an octree; open it as a Field")
            }
            Self::Hierarchy(Hierarchy::RootOfTwo) => {
                f.write_str("the file is a root-of-two hierarchy; open it as a RootOfTwo")
            }
        }
    }
}

impl core::error::Error for Error {}
