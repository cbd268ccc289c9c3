//! A result that has more to say than a status.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

/// The bytes that a job made, or the words of its refusal. They are never freed, so a caller runs such
/// jobs in an instance that it then drops.
#[repr(C)]
pub(crate) struct Outcome {
    start: *const u8,
    len: usize,
    is_refusal: u32,
}

impl From<Result<Vec<u8>, String>> for Outcome {
    fn from(result: Result<Vec<u8>, String>) -> Self {
        let is_refusal = result.is_err().into();
        let bytes = Box::leak(result.unwrap_or_else(String::into_bytes).into_boxed_slice());
        Self { start: bytes.as_ptr(), len: bytes.len(), is_refusal }
    }
}
