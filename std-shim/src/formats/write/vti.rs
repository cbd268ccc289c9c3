//! VTK's XML image data, with one raw appended array.

use std::io::Write;

use super::{Dense, joined};
use crate::Result;
use crate::formats::world::{completed, length};

pub(super) fn write(dense: &mut Dense, out: &mut dyn Write) -> Result<()> {
    let last = [0, 1, 2].map(|axis| dense.grid.shape.get(axis).map_or(0, |size| size - 1));
    let extent = format!("0 {} 0 {} 0 {}", last[0], last[1], last[2]);
    let axes = completed(dense.grid.placement, dense.grid.shape.len()).axes;
    let spacing = axes.map(|axis| if axis == [0.0; 3] { 1.0 } else { length(axis) });
    let rows = [0, 1, 2].map(|row| [0, 1, 2].map(|axis| axes[axis][row] / spacing[axis]));
    let (origin, spacing) = (joined(&dense.grid.placement.origin, " "), joined(&spacing, " "));
    let direction = joined(rows.as_flattened(), " ");
    let markup = format!(
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}" Direction="{direction}">
    <Piece Extent="{extent}">
      <PointData Scalars="value">
        <DataArray type="Float32" Name="value" format="appended" offset="0"/>
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _"#
    );
    let bytes = dense.grid.shape.iter().fold(4, |bytes, &size| bytes * size as u64);
    dense.write_after(&[markup.as_bytes(), &bytes.to_le_bytes()].concat(), out)?;
    Ok(out.write_all(b"\n  </AppendedData>\n</VTKFile>\n")?)
}
