//! A field of any number of axes, in memory that the caller owns.

use supercube_core::{Error, Field, dimensions};

use super::{Status, checked};

/// The size of `supercube_field`, with room for the reader to grow.
const HANDLE_LEN: usize = 64 * size_of::<usize>();
/// Tells an open handle from zeroed memory and from one that failed to open.
const OPEN: u32 = u32::from_le_bytes(*b"SCUB");

#[derive(Clone, Copy)]
pub enum AnyField {
    #[cfg(feature = "1d")]
    One(Field<'static, 1>),
    #[cfg(feature = "2d")]
    Two(Field<'static, 2>),
    #[cfg(feature = "3d")]
    Three(Field<'static, 3>),
}

/// Evaluates `$body` with `$field` as the [`Field`] in an [`AnyField`].
macro_rules! with_field {
    ($any:expr, $field:ident => $body:expr) => {
        match $any {
            #[cfg(feature = "1d")]
            $crate::api::AnyField::One($field) => $body,
            #[cfg(feature = "2d")]
            $crate::api::AnyField::Two($field) => $body,
            #[cfg(feature = "3d")]
            $crate::api::AnyField::Three($field) => $body,
        }
    };
}
pub(crate) use with_field;

impl AnyField {
    fn open(bytes: &'static [u8]) -> Result<Self, Error> {
        match dimensions(bytes)? {
            #[cfg(feature = "1d")]
            1 => Field::from_prefix(bytes).map(Self::One),
            #[cfg(feature = "2d")]
            2 => Field::from_prefix(bytes).map(Self::Two),
            #[cfg(feature = "3d")]
            3 => Field::from_prefix(bytes).map(Self::Three),
            axes => Err(Error::Dimensions(axes as u8)),
        }
    }
}

/// `supercube_field`
#[repr(C)]
pub struct Handle {
    mark: u32,
    field: AnyField,
}

const _: () = assert!(size_of::<Handle>() <= HANDLE_LEN && align_of::<Handle>() <= 8);

impl Handle {
    /// Opens bytes into a handle, which after an error is not open.
    ///
    /// # Safety
    /// Each pointer is null or valid, and the bytes stay as they are while the handle is used.
    pub unsafe fn open(
        handle: *mut Self,
        bytes: *const u8,
        len: usize,
        must_be_whole: bool,
    ) -> Result<(), Status> {
        checked(handle, 1)?;
        // SAFETY: by the caller's promise and the checks.
        let bytes = unsafe {
            (&raw mut (*handle).mark).write(0);
            super::input(bytes, len)?
        };
        let field = AnyField::open(bytes)?;
        if must_be_whole && !with_field!(&field, field => field.is_complete()) {
            return Err(Status::Truncated);
        }
        // SAFETY: as above.
        unsafe { handle.write(Self { mark: OPEN, field }) };
        Ok(())
    }

    /// The field in an open handle.
    ///
    /// # Safety
    /// The handle is null, zeroed, or was given to [`Handle::open`].
    pub unsafe fn field<'a>(handle: *const Self) -> Result<&'a AnyField, Status> {
        checked(handle, 1)?;
        // SAFETY: the mark is initialized, and only `open` sets it, together with the field.
        unsafe { if (*handle).mark == OPEN { Ok(&(*handle).field) } else { Err(Status::NotOpen) } }
    }
}
