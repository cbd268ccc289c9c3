//! What a call reports.

use core::ffi::{CStr, c_char};

use supercube_core::Error;

/// `supercube_status`. Compiled programs hold these numbers, so a new one goes at the end.
#[derive(Clone, Copy)]
#[repr(i32)]
#[allow(dead_code, reason = "most WASM modules read no packed files")]
pub enum Status {
    Ok = 0,
    Pointer = 1,
    NotOpen = 2,
    NotScube = 3,
    NewerVersion = 4,
    Dimensions = 5,
    Truncated = 6,
    Damaged = 7,
    Invalid = 8,
    Placement = 9,
    Unsupported = 10,
    Read = 16,
    Cache = 17,
    NotPacked = 18,
    Argument = 19,
}

/// In the order of [`Status`].
const MESSAGES: [&CStr; 11] = [
    c"no error",
    c"a pointer is null or misaligned, or a count is impossible",
    c"the field is not open",
    c"not a .scube file; make one with `supercube build`",
    c"the file's format version is newer than this reader; update Supercube",
    c"this build of the library leaves out fields with that many axes",
    c"the file is cut short; fetch the rest, or open it as a prefix",
    c"the file is damaged: a checksum does not match; copy it again",
    c"the file has an invalid part; build it again",
    c"the field's placement in the world cannot be inverted",
    c"this reader takes only octrees of its own version; packed files and tables have others",
];

/// Likewise, from [`Status::Read`] on.
const PACKED_MESSAGES: [&CStr; 4] = [
    c"the file could not be read",
    c"the cache cannot hold one block of this file",
    c"the file is not packed, or is a table; open it as a plain field or as a table",
    c"a length, channel or flag does not fit the table",
];

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        match error {
            Error::NotScube => Self::NotScube,
            Error::NewerVersion(_) => Self::NewerVersion,
            Error::Dimensions(_) => Self::Dimensions,
            Error::Truncated => Self::Truncated,
            Error::Damaged => Self::Damaged,
            Error::Hierarchy(_) | Error::Unsupported(_) => Self::Unsupported,
            _ => Self::Invalid,
        }
    }
}

/// The status of a job that may stop early.
pub fn report(job: impl FnOnce() -> Result<(), Status>) -> Status {
    job().err().unwrap_or(Status::Ok)
}

#[unsafe(no_mangle)]
extern "C" fn supercube_message(status: i32) -> *const c_char {
    let packed = PACKED_MESSAGES.get(status.wrapping_sub(Status::Read as i32) as usize);
    MESSAGES
        .get(status as usize)
        .or(packed.filter(|_| crate::HAS_PACKED))
        .unwrap_or(&c"unknown status")
        .as_ptr()
}
