//! A field that owns its bytes.

use std::fmt;
use std::path::Path;

use supercube_core::{AnyField, Field};

use super::Scube;
use crate::Result;

self_cell::self_cell!(
    struct Opened {
        owner: Scube,
        #[covariant]
        dependent: AnyField,
    }
);

/// A field of any number of axes, together with its bytes, which were checked once.
///
/// It borrows nothing, so it can live in a struct or move to another thread.
///
/// ```
/// use supercube::{BuildOptions, Goal, OwnedField, Scube, Volume};
///
/// let volume = Volume::new([2, 2], vec![0.0, 4.0, 2.0, 6.0])?;
/// let scube = Scube::build::<2>(&volume, BuildOptions::new(Goal::MaxError(0.0)))?;
/// let owned = OwnedField::new(scube)?;
/// assert_eq!(owned.any().dimensions(), 2);
/// assert_eq!(owned.any().eval(&[0.25, 0.5])?, 2.0);
/// assert_eq!(owned.field::<2>()?.gradient([0.25, 0.5]), [4.0, 2.0]);
/// assert!(owned.field::<3>().is_err());
/// # Ok::<(), supercube::Error>(())
/// ```
pub struct OwnedField(Opened);

impl OwnedField {
    /// Reads a file into memory and checks it.
    ///
    /// # Errors
    /// As [`Scube::open`] and [`OwnedField::new`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Scube::open(path)?)
    }

    /// Checks the bytes as [`Field::from_bytes`] does.
    ///
    /// # Errors
    /// If the bytes are cut short or damaged, or are another kind of file than an octree.
    pub fn new(scube: Scube) -> Result<Self> {
        let opened = Opened::try_new(scube, |scube| {
            AnyField::from_bytes(scube.bytes()).map_err(|error| scube.explain(error))
        });
        opened.map(Self)
    }

    /// Takes what there is of a file that may be cut short, as [`Field::from_prefix`] does.
    ///
    /// # Errors
    /// If the bytes are too few for the coarsest field or damaged, or are another kind of file than
    /// an octree.
    pub fn from_prefix(scube: Scube) -> Result<Self> {
        let opened = Opened::try_new(scube, |scube| {
            AnyField::from_prefix(scube.bytes()).map_err(|error| scube.explain_prefix(error))
        });
        opened.map(Self)
    }

    /// The field, for queries that do not name its number of axes.
    pub fn any(&self) -> &AnyField<'_> {
        self.0.borrow_dependent()
    }

    /// The field, if it has `D` axes. The time does not depend on the size of the file.
    ///
    /// # Errors
    /// If the field does not have `D` axes.
    pub fn field<const D: usize>(&self) -> Result<Field<'_, D>> {
        self.any().field().map_err(|error| self.scube().explain(error))
    }

    /// The bytes.
    pub fn scube(&self) -> &Scube {
        self.0.borrow_owner()
    }
}

impl fmt::Debug for OwnedField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OwnedField").field(self.any()).finish()
    }
}
