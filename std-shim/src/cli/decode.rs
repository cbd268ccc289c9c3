//! `supercube decode`

use std::path::PathBuf;

use supercube_core::{Field, Shape, Workers, with_field};

use super::detail::{DetailFlags, Prepared};
use super::flags::{FieldFlags, is_root_of_two};
use super::packed::PackedFile;
use super::progress::Progress;
use super::report::note;
use crate::formats::{Description, Grid, loss_in, write_volume};
use crate::output::extension;
use crate::parallel::{decode_slabs, in_slabs};
use crate::simplex::RootOfTwo;
use crate::surface::{write_cells, write_simplices};
use crate::{Error, Result};

/// Write a field's value at every sample, or its cells
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube decode brain.scube -o decoded.nii.gz")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    /// The file to write: .npy, .nrrd, .nii, .nii.gz, .vti, .nc or, in 2D, .tif; or .vtu for the cells
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    detail: DetailFlags,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        self.detail.refuse_overwrite(&self.field, &self.output)?;
        let scube = self.field.open_as_stored()?;
        let description = &scube.description();
        if is_root_of_two(&scube) && (self.wants_cells() || !self.detail.is_given()) {
            return with_dimensions!(scube.dimensions()?, D => self.decode_step::<D>(&self.field.root_of_two(&scube)?, description));
        }
        if !self.wants_cells() && !self.detail.is_given() && self.field.has_all_blocks(&scube)? {
            return with_dimensions!(scube.dimensions()?, D => self.decode_blocks(&PackedFile::<D>::open(&scube, false)?, description));
        }
        with_field!(self.field.as_octree(scube)?.any(), field => self.decode(field, description))
    }

    fn wants_cells(&self) -> bool {
        extension(&self.output) == "vtu"
    }

    fn write(&self, grid: Grid, fill: impl FnMut(usize, &mut [f32]) -> Result<()>) -> Result<()> {
        write_volume(&self.output, grid, fill)?;
        if let Some(loss) = loss_in(&self.output, grid) {
            note(Error::at(&self.output, loss));
        }
        Ok(())
    }

    fn decode_step<const D: usize>(
        &self,
        file: &RootOfTwo<D>,
        description: &Description,
    ) -> Result<()> {
        if self.wants_cells() {
            let volume = self.detail.tetrahedra(&self.field, file)?;
            return write_simplices(&self.output, &volume).map(drop);
        }
        let (sizes, progress) = (file.shape().sizes(), Progress::start());
        self.write(
            Grid { shape: &sizes, placement: file.placement(), description, coordinates: [&[]; 3] },
            |first, values| {
                progress.progress("decoding", first as u64, sizes[D - 1] as u64);
                let scratch_len = |size| file.decode_scratch_len(size);
                in_slabs(file.shape(), first, values, &scratch_len, &|start, size, out, scratch| {
                    file.decode(start, size, out, scratch)
                })
            },
        )
    }

    fn decode_blocks<const D: usize>(
        &self,
        file: &PackedFile<D>,
        description: &Description,
    ) -> Result<()> {
        let (sizes, progress) = (file.info.shape().sizes(), Progress::start());
        let grid = Grid {
            shape: &sizes,
            placement: file.info.placement(),
            description,
            coordinates: [&[]; 3],
        };
        file.read(file.two_layers() / 2, |reader| {
            self.write(grid, |first, values| {
                progress.progress("decoding", first as u64, sizes[D - 1] as u64);
                let (mut start, mut size) = ([0; D], sizes);
                (start[D - 1], size[D - 1]) =
                    (first, values.len() / sizes[..D - 1].iter().product::<usize>());
                reader.decode(start, Shape::new(size)?, values).map_err(|error| file.explain(error))
            })
        })
    }

    fn decode<const D: usize>(&self, field: &Field<D>, description: &Description) -> Result<()> {
        let prepared = self.detail.prepare(&self.field, field)?;
        let view = prepared.as_ref().map(Prepared::view).transpose()?;
        if self.wants_cells() {
            return match &view {
                Some(view) => write_cells(&self.output, view).map(drop),
                None => write_cells(&self.output, field).map(drop),
            };
        }
        let (sizes, progress) = (field.shape().sizes(), Progress::start());
        self.write(
            Grid {
                shape: &sizes,
                placement: field.placement(),
                description,
                coordinates: [&[]; 3],
            },
            |first, values| {
                progress.progress("decoding", first as u64, sizes[D - 1] as u64);
                match &view {
                    Some(view) => {
                        in_slabs(view.shape(), first, values, &|_| 0, &|start, size, out, _| {
                            view.decode(start, size, out)
                        })
                    }
                    None => decode_slabs(field, first, values),
                }
            },
        )
    }
}
