//! The WGSL reader of a file.

use alloc::string::{String, ToString};

use supercube_core::generate::{Reader, Refusal};

use crate::api::{Status, input, report, write};
use crate::outcome::Outcome;

/// Writes the shader, or else why there is none. Each call leaves some hundred kilobytes allocated.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_wgsl(
    file: *const u8,
    len: usize,
    name: *const u8,
    name_len: usize,
    is_cubic: u32,
    group: u32,
    binding: u32,
    outcome: *mut Outcome,
) -> Status {
    report(|| unsafe {
        let (name, mut text) = (String::from_utf8_lossy(input(name, name_len)?), String::new());
        let result = match Reader::in_place(input(file, len)?, is_cubic != 0) {
            Ok(reader) => {
                reader
                    .write_wgsl(&name, [group, binding], &mut text)
                    .map_err(|_| Status::Invalid)?;
                Ok(text.into_bytes())
            }
            Err(Refusal::File(error)) => return Err(error.into()),
            Err(other) => Err(other.to_string()),
        };
        write(outcome, result.into())
    })
}
