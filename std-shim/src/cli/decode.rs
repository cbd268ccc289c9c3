//! `supercube decode`

use std::path::PathBuf;

use supercube_core::{Field, Workers};

use super::flags::{FieldFlags, refuse_overwrite};
use super::progress::Progress;
use crate::mesh::write_cells;
use crate::parallel::decode_slabs;
use crate::{Result, write_volume};

/// Write a field's value at every sample, or its cells
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube decode head.scube -o head.nrrd")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    /// The file to write: .npy, .nrrd, .nii, .nii.gz, .vti or, in 2D, .tif; or .vtu for the cells
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        refuse_overwrite(&self.field.path, &self.output)?;
        let scube = self.field.open()?;
        with_dimensions!(scube.dimensions()?, D => self.decode::<D>(&self.field.field(&scube)?))
    }

    fn decode<const D: usize>(&self, field: &Field<D>) -> Result<()> {
        if self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vtu")) {
            return write_cells(&self.output, field).map(drop);
        }
        let (sizes, progress) = (field.shape().sizes(), Progress::start());
        write_volume(&self.output, &sizes, field.placement(), |first, values| {
            progress.progress("decoding", first as u64, sizes[D - 1] as u64);
            decode_slabs(field, first, values)
        })
    }
}
