//! `supercube decode`

use std::path::PathBuf;

use supercube_core::{Field, Workers};

use super::detail::{DetailFlags, Prepared};
use super::flags::{FieldFlags, refuse_overwrite};
use super::progress::Progress;
use crate::mesh::write_cells;
use crate::parallel::decode_slabs;
use crate::{Result, detail, write_volume};

/// Write a field's value at every sample, or its cells
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube decode head.scube -o head.nrrd")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    /// The file to write: .npy, .nrrd, .nii, .nii.gz, .vti or, in 2D, .tif; or .vtu for the cells
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    detail: DetailFlags,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        refuse_overwrite(&self.field.path, &self.output)?;
        self.detail.refuse_overwrite(&self.output)?;
        let scube = self.field.open()?;
        with_dimensions!(scube.dimensions()?, D => self.decode::<D>(&self.field.field(&scube)?))
    }

    fn decode<const D: usize>(&self, field: &Field<D>) -> Result<()> {
        let prepared = self.detail.prepare(&self.field, field)?;
        let view = prepared.as_ref().map(Prepared::view).transpose()?;
        if self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vtu")) {
            return match &view {
                Some(view) => write_cells(&self.output, view).map(drop),
                None => write_cells(&self.output, field).map(drop),
            };
        }
        let (sizes, progress) = (field.shape().sizes(), Progress::start());
        write_volume(&self.output, &sizes, field.placement(), |first, values| {
            progress.progress("decoding", first as u64, sizes[D - 1] as u64);
            match &view {
                Some(view) => detail::decode_slabs(view, first, values),
                None => decode_slabs(field, first, values),
            }
        })
    }
}
