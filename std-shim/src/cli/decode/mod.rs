//! `supercube decode`

mod table;

use std::path::PathBuf;

use supercube_core::table::Table;
use supercube_core::with_dimensions;
use supercube_core::{Field, Placement, Shape, Workers, with_field};

use self::table::Stack;
use super::choice::Choice;
use super::detail::{DetailFlags, Prepared};
use super::flags::{FieldFlags, is_root_of_two};
use super::packed::PackedFile;
use super::progress::Progress;
use super::report::note;
use super::table::coordinates_of;
use crate::formats::{Grid, loss_in, write_volume};
use crate::output::extension;
use crate::parallel::{decode_slabs, in_slabs};
use crate::simplex::RootOfTwo;
use crate::surface::{write_simplices, write_stretched_cells};
use crate::{Error, Result};

/// Write a field's value at every sample, or its cells
///
/// A .nc or .npy file takes all channels and frames of a table, unless --channel or --frame choose.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube decode brain.scube -o decoded.nii.gz")]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    #[command(flatten)]
    choice: Choice,
    /// The file to write: .npy, .nrrd, .nii, .nii.gz, .vti, .nc or, in 2D, .tif; or .vtu for the cells
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    detail: DetailFlags,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        self.field.choice = std::mem::take(&mut self.choice);
        self.detail.refuse_overwrite(&self.field, &self.output)?;
        let (table, description) = (self.field.table()?, &self.field.description()?);
        let coordinates = table.as_ref().map(coordinates_of).unwrap_or_default();
        let coordinates = coordinates.each_ref().map(Vec::as_slice);
        let placement = table.map_or(Placement::IDENTITY, |table| table.placement());
        let grid = Grid { shape: &[], placement, coordinates, description };
        let is_plain = !self.wants_cells() && !self.detail.is_given();
        if let Some(table) = table.filter(|table| is_plain && self.takes_stack(table)) {
            return self
                .decode_stack(table, Grid { shape: &table.sizes()[..table.dimensions()], ..grid });
        }
        let scube = self.field.open_as_stored()?;
        if is_root_of_two(&scube) && (self.wants_cells() || !self.detail.is_given()) {
            return with_dimensions!(scube.dimensions()?, D => self.decode_step::<D>(&self.field.root_of_two(&scube)?, grid));
        }
        if is_plain && self.field.has_all_blocks(&scube)? {
            return with_dimensions!(scube.dimensions()?, D => self.decode_blocks(&PackedFile::<D>::open(&scube, false)?, grid));
        }
        with_field!(self.field.as_octree(scube)?.any(), field => self.decode(field, grid))
    }

    fn wants_cells(&self) -> bool {
        extension(&self.output) == "vtu"
    }

    /// Whether the output can hold all the channels and frames that are left to choose from.
    fn takes_stack(&self, table: &Table) -> bool {
        ["nc", "npy"].contains(&&*extension(&self.output))
            && !self.field.partial
            && self.field.choice.is_for_several(table)
    }

    fn decode_stack(&self, table: Table, grid: Grid) -> Result<()> {
        let (choice, named) = (&self.field.choice, |error: Error| error.in_file(&self.field.path));
        let stack = Stack {
            scube: self.field.file()?,
            table,
            channels: choice.channels(&table).map_err(named)?,
            frames: choice.frames(&table).map_err(named)?,
            has_frame_axis: table.frames().is_some() && choice.frame.is_none(),
        };
        with_dimensions!(table.dimensions(), D => match &*extension(&self.output) {
            "nc" => stack.write_netcdf::<D>(&self.output, grid),
            _ => stack.write_npy::<D>(&self.output, grid.shape),
        })?;
        self.tell_loss(grid);
        Ok(())
    }

    fn tell_loss(&self, grid: Grid) {
        if let Some(loss) = loss_in(&self.output, grid) {
            note(Error::at(&self.output, loss));
        }
    }

    /// Writes a field of a shape. It has its own placement, unless the grid has a table's.
    fn write<const D: usize>(
        &self,
        (grid, shape, own): (Grid, Shape<D>, Placement),
        mut fill: impl FnMut(usize, &mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let (sizes, progress) = (shape.sizes(), Progress::start());
        let placement = if self.field.table()?.is_some() { grid.placement } else { own };
        let grid = Grid { shape: &sizes, placement, ..grid };
        write_volume(&self.output, grid, |first, values| {
            progress.progress("decoding", first as u64, sizes[D - 1] as u64);
            fill(first, values)
        })?;
        self.tell_loss(grid);
        Ok(())
    }

    fn decode_step<const D: usize>(&self, file: &RootOfTwo<D>, grid: Grid) -> Result<()> {
        if self.wants_cells() {
            let volume = self.detail.tetrahedra(&self.field, file)?;
            return write_simplices(&self.output, &volume).map(drop);
        }
        self.write((grid, file.shape(), file.placement()), |first, values| {
            let scratch_len = |size| file.decode_scratch_len(size);
            in_slabs(file.shape(), first, values, &scratch_len, &|start, size, out, scratch| {
                file.decode(start, size, out, scratch)
            })
        })
    }

    fn decode_blocks<const D: usize>(&self, file: &PackedFile<D>, grid: Grid) -> Result<()> {
        file.read(file.two_layers() / 2, |reader| {
            self.write((grid, file.info.shape(), file.info.placement()), |first, values| {
                file.decode_slabs(reader, first, values)
            })
        })
    }

    fn decode<const D: usize>(&self, field: &Field<D>, grid: Grid) -> Result<()> {
        let prepared = self.detail.prepare(&self.field, field)?;
        let view = prepared.as_ref().map(Prepared::view).transpose()?;
        if self.wants_cells() {
            let stretch = self.field.stretch(field.placement())?;
            return match &view {
                Some(view) => write_stretched_cells(&self.output, view, stretch).map(drop),
                None => write_stretched_cells(&self.output, field, stretch).map(drop),
            };
        }
        self.write((grid, field.shape(), field.placement()), |first, values| match &view {
            Some(view) => in_slabs(view.shape(), first, values, &|_| 0, &|start, size, out, _| {
                view.decode(start, size, out)
            }),
            None => decode_slabs(field, first, values),
        })
    }
}
