//! `supercube decode`

use std::path::PathBuf;

use supercube_core::{Field, Workers};

use super::detail::{DetailFlags, Prepared};
use super::flags::{FieldFlags, refuse_overwrite};
use super::progress::Progress;
use super::root_of_two::is_root_of_two;
use crate::mesh::{write_cells, write_simplices};
use crate::parallel::{decode_slabs, in_slabs};
use crate::simplex::RootOfTwo;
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
        let scube = self.field.open_as_stored()?;
        if is_root_of_two(&scube) && (self.wants_cells() || !self.detail.is_given()) {
            return with_dimensions!(scube.dimensions()?, D => self.decode_step::<D>(&self.field.hierarchy(&scube)?));
        }
        let scube = self.field.as_octree(scube)?;
        with_dimensions!(scube.dimensions()?, D => self.decode::<D>(&self.field.field(&scube)?))
    }

    fn wants_cells(&self) -> bool {
        self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vtu"))
    }

    fn decode_step<const D: usize>(&self, file: &RootOfTwo<D>) -> Result<()> {
        if self.wants_cells() {
            let volume =
                self.detail.tetrahedra(file).map_err(|error| error.in_file(&self.field.path))?;
            return write_simplices(&self.output, &volume).map(drop);
        }
        let (sizes, progress) = (file.shape().sizes(), Progress::start());
        write_volume(&self.output, &sizes, file.placement(), |first, values| {
            progress.progress("decoding", first as u64, sizes[D - 1] as u64);
            let scratch_len = |size| file.decode_scratch_len(size);
            in_slabs(file.shape(), first, values, &scratch_len, &|start, size, out, scratch| {
                file.decode(start, size, out, scratch)
            })
        })
    }

    fn decode<const D: usize>(&self, field: &Field<D>) -> Result<()> {
        let prepared = self.detail.prepare(&self.field, field)?;
        let view = prepared.as_ref().map(Prepared::view).transpose()?;
        if self.wants_cells() {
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
