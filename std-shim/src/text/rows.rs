//! Rows of results.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Exact;
use super::echo::Echo;
use crate::output::{extension, write_atomically};
use crate::{Error, Result};

/// Writes `values` in rows of `columns`, with numbers that read back exactly.
///
/// A path that ends in `.npy` gets an N×`columns` array, or a flat one for a single column. No
/// path, or `-`, means CSV on standard output, and `.csv` or `.txt` a CSV file. With an `echo`,
/// each row follows the one that asked for it.
pub(crate) fn write_rows(
    path: Option<&Path>,
    columns: usize,
    values: &[f32],
    echo: Option<&Echo>,
) -> Result<()> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        return write_csv(&mut io::stdout().lock(), columns, values, echo)
            .map_err(|error| error.in_file("standard output"));
    };
    match extension(path).as_str() {
        "npy" if echo.is_some() => {
            Err(Error::at(path, "--with-input writes text; name a .csv file"))
        }
        #[cfg(feature = "npy")]
        "npy" => write_atomically(path, |file| {
            let shape = [columns, values.len() / columns];
            file.write_all(&crate::formats::npy::header(&shape[usize::from(columns == 1)..]))?;
            Ok(crate::formats::write_samples(values, file)?)
        }),
        "csv" | "txt" | "" => write_atomically(path, |file| write_csv(file, columns, values, echo)),
        _ => Err(Error::at(path, "unknown format; end the name with .csv or .npy")),
    }
}

fn write_csv(
    out: &mut dyn Write,
    columns: usize,
    values: &[f32],
    echo: Option<&Echo>,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    if let Some(echo) = echo {
        echo.write(&mut out, columns, values)?;
        return Ok(out.flush()?);
    }
    for (index, &value) in values.iter().enumerate() {
        let end = if (index + 1) % columns == 0 { '\n' } else { ',' };
        write!(out, "{}{end}", Exact(value))?;
    }
    Ok(out.flush()?)
}
