//! A tree's leaves, or simplices, as VTK's XML unstructured grid, with raw appended arrays.

use std::collections::HashMap;
use std::io::{BufWriter, Write};
use std::path::Path;

use supercube_core::Tree;
use supercube_core::surface::Tetrahedra;

use crate::Result;
use crate::error::bail;
use crate::output::write_atomically;
use crate::stretch::Stretch;

/// VTK goes round a face where a cell's corners go along x, then y.
const VTK_ORDER: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];
/// A vertex, a line, a quadrilateral and a hexahedron.
const VTK_TYPES: [u8; 4] = [1, 3, 9, 12];
/// A vertex, a line, a triangle and a tetrahedron.
const VTK_SIMPLICES: [u8; 4] = [1, 3, 5, 10];

/// The arrays of the file, as its bytes.
#[derive(Default)]
struct Grid {
    numbers: HashMap<[u32; 3], u32>,
    points: Vec<u8>,
    values: Vec<u8>,
    connectivity: Vec<u8>,
    levels: Vec<u8>,
}

impl Grid {
    fn add_corner(&mut self, stretch: &Stretch, sample: [u32; 3], value: f32) -> Result<()> {
        let Ok(next) = i32::try_from(self.numbers.len()) else {
            bail!("the cells have more than 2^31 corners; ask for less detail");
        };
        let number = self.numbers.entry(sample).or_insert_with(|| {
            let world = stretch.to_world(sample.map(f64::from));
            self.points.extend(world.map(f64::to_le_bytes).as_flattened());
            self.values.extend(value.to_le_bytes());
            next as u32
        });
        self.connectivity.extend(number.to_le_bytes());
        Ok(())
    }
}

/// Writes the leaves as a `.vtu` file in world coordinates, with the `value` at each point and the
/// `level` of each cell. Returns the number of cells.
///
/// # Errors
/// If the file cannot be written, or the cells have more than 2^31 corners.
pub fn write_cells<const D: usize>(path: impl AsRef<Path>, tree: &impl Tree<D>) -> Result<usize> {
    write_stretched_cells(path.as_ref(), tree, Stretch::none(tree.placement()))
}

/// As [`write_cells`], for a tree whose axes may be uneven.
pub(crate) fn write_stretched_cells<const D: usize>(
    path: &Path,
    tree: &impl Tree<D>,
    stretch: Stretch,
) -> Result<usize> {
    // An axis of one sample adds no corners.
    let wide: Vec<_> = (0..D).filter(|&axis| tree.lattice().sizes()[axis] > 1).collect();
    let kind = CellKind { corners: 1 << wide.len(), vtk: VTK_TYPES[wide.len()], label: "level" };
    write_grid(path, &kind, &|| gather(tree, &wide, stretch))
}

/// As [`write_cells`], for root-of-two simplices and with the `step` that made each.
///
/// # Errors
/// As [`write_cells`].
pub fn write_simplices(path: impl AsRef<Path>, volume: &Tetrahedra) -> Result<usize> {
    let axes = volume.shape().sizes().iter().filter(|&&size| size > 1).count();
    let kind = CellKind { corners: axes as u64 + 1, vtk: VTK_SIMPLICES[axes], label: "step" };
    write_grid(path.as_ref(), &kind, &|| {
        let (mut grid, mut result) = (Grid::default(), Ok(()));
        let stretch = Stretch::none(volume.placement());
        volume.cells(|samples, values, step| {
            if result.is_ok() {
                grid.levels.push(step as u8);
                let mut corners = samples.iter().zip(values);
                result = corners.try_for_each(|(&at, &value)| grid.add_corner(&stretch, at, value));
            }
        });
        result.map(|()| grid)
    })
}

/// What all cells of a file are.
struct CellKind {
    corners: u64,
    vtk: u8,
    /// The name of the number that each has.
    label: &'static str,
}

fn write_grid(path: &Path, kind: &CellKind, gather: &dyn Fn() -> Result<Grid>) -> Result<usize> {
    write_atomically(path, |file| {
        let (grid, label) = (gather()?, format!(r#"type="UInt8" Name="{}""#, kind.label));
        let (points, cells) = (grid.numbers.len(), grid.levels.len());
        let ends =
            (1..=cells as u64).flat_map(|cell| (cell * kind.corners).to_le_bytes()).collect();
        let arrays = [
            (r#"<PointData Scalars="value">"#, r#"type="Float32" Name="value""#, grid.values),
            ("</PointData><CellData>", &label, grid.levels),
            ("</CellData><Points>", r#"type="Float64" NumberOfComponents="3""#, grid.points),
            ("</Points><Cells>", r#"type="Int32" Name="connectivity""#, grid.connectivity),
            ("", r#"type="Int64" Name="offsets""#, ends),
            ("", r#"type="UInt8" Name="types""#, vec![kind.vtk; cells]),
        ];
        let mut out = BufWriter::new(file);
        writeln!(
            out,
            r#"<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<UnstructuredGrid><Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#
        )?;
        let mut offset = 0;
        for (before, attributes, bytes) in &arrays {
            writeln!(
                out,
                r#"{before}<DataArray {attributes} format="appended" offset="{offset}"/>"#
            )?;
            offset += 8 + bytes.len();
        }
        write!(out, "</Cells></Piece></UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_")?;
        for (.., bytes) in &arrays {
            out.write_all(&(bytes.len() as u64).to_le_bytes())?;
            out.write_all(bytes)?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")?;
        out.flush()?;
        Ok(cells)
    })
}

fn gather<const D: usize>(tree: &impl Tree<D>, wide: &[usize], stretch: Stretch) -> Result<Grid> {
    let mut grid = Grid::default();
    // A hexahedron must not be inside out.
    let mirror = if wide.len() == 3 && stretch.placement.is_mirrored() { 4 } else { 0 };
    for cell in tree.leaves() {
        grid.levels.push(cell.level() as u8);
        for order in &VTK_ORDER[..1 << wide.len()] {
            let (mut sample, mut corner) = ([0; 3], 0);
            for (bit, &axis) in wide.iter().enumerate() {
                let end = (order ^ mirror) >> bit & 1;
                sample[axis] = [cell.min(), cell.max()][end][axis];
                corner |= end << axis;
            }
            grid.add_corner(&stretch, sample, cell.corners()[corner])?;
        }
    }
    Ok(grid)
}
