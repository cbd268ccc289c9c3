//! A field of any number of axes, in memory that the caller owns.

use supercube_core::AnyField;

use super::{Status, checked};

/// The size of `supercube_field`, with room for the reader to grow.
const HANDLE_LEN: usize = 64 * size_of::<usize>();
/// Tells an open handle from zeroed memory and from one that failed to open.
const OPEN: u32 = u32::from_le_bytes(*b"SCUB");

/// Whether this build reads fields of so many axes.
#[inline(always)]
pub fn is_built_for(axes: usize) -> bool {
    axes == 1 && cfg!(feature = "1d")
        || axes == 2 && cfg!(feature = "2d")
        || axes == 3 && cfg!(feature = "3d")
}

/// `supercube_field`
#[repr(C)]
pub struct Handle {
    mark: u32,
    field: AnyField<'static>,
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
        let field = AnyField::from_prefix_if(bytes, is_built_for)?;
        if must_be_whole && !field.is_complete() {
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
    #[inline(always)]
    pub unsafe fn field<'a>(handle: *const Self) -> Result<&'a AnyField<'static>, Status> {
        checked(handle, 1)?;
        // SAFETY: the mark is initialized, and only `open` sets it, together with the field.
        let field = unsafe { ((*handle).mark == OPEN).then(|| &(*handle).field) };
        // The second test always passes. It shows the compiler which readers it may leave out.
        field.filter(|field| is_built_for(field.dimensions())).ok_or(Status::NotOpen)
    }
}
