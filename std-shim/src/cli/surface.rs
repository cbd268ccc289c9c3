//! `supercube surface`

use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Value, json};
use supercube_core::table::Table;
use supercube_core::{Shape, Summary, Tree};

use super::choice::Choice;
use super::detail::{DetailFlags, Prepared, with_detail};
use super::flags::{FieldFlags, is_root_of_two};
use super::level_sets::{InsideFlag, nothing_at};
use super::report::{Report, note};
use crate::surface::{
    Isosurface, Layer, Mesh, MeshFormat, far_centre, heights_up_to, terrain_up_to, write_meshes,
};
use crate::text::Exact;
use crate::text::flags::{parse_number, parse_values};
use crate::{Error, OwnedField, Result, Threads};

/// A terrain's triangles are measured against its samples if those take no more than 512 MiB.
const MOST_MEASURED: u64 = 1 << 27;

/// Extract isosurfaces, or a terrain, as triangles
///
/// The mesh has no cracks, faces out of the solid and is in world coordinates. Large cells give
/// large triangles.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  supercube surface brain.scube --iso 60 --close -o brain.stl\n  \
    supercube surface geoid.scube --height --height-scale 0.2 --tolerance 5 -o geoid.glb"
)]
pub(super) struct Args {
    #[command(flatten)]
    field: FieldFlags,
    #[command(flatten)]
    choice: Choice,
    /// The values whose surfaces are wanted
    #[arg(long, value_name = "V[,V...]", value_parser = parse_values, allow_hyphen_values = true)]
    #[arg(required_unless_present = "height")]
    iso: Option<std::vec::Vec<f32>>,
    /// Mesh a 2D field as a terrain, with its values as heights, in place of --iso
    #[arg(long, conflicts_with_all = ["iso", "inside", "close"])]
    height: bool,
    /// Multiply the values by this to get heights in the world's units [default: 1]
    #[arg(long, value_name = "S", conflicts_with = "iso", value_parser = parse_number, allow_hyphen_values = true)]
    height_scale: Option<f64>,
    /// The side of the value that is solid: below for a signed distance
    #[arg(long, value_enum, value_name = "SIDE", ignore_case = true, default_value = "above")]
    inside: InsideFlag,
    /// Cap the solid where it meets the boundary of the volume
    #[arg(long)]
    close: bool,
    /// The file to write: .ply, .stl, .obj or .glb
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    detail: DetailFlags,
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        self.field.choice = std::mem::take(&mut self.choice);
        self.detail.refuse_overwrite(&self.field, &self.output)?;
        MeshFormat::of(&self.output)?;
        let scube = self.field.open_as_stored()?;
        if self.height {
            return self.terrain(&self.field.as_octree(scube)?);
        }
        if let axes @ ..3 = scube.dimensions()? {
            let advice = if axes == 2 { "; try --height or `supercube isolines`" } else { "" };
            let cause = format_args!("a surface takes a volume, and this field is {axes}D{advice}");
            return Err(Error::at(&self.field.path, cause));
        }
        if is_root_of_two(&scube) {
            let file = self.field.root_of_two::<3>(&scube)?;
            self.refuse_flat(file.shape())?;
            let volume = self.detail.tetrahedra(&self.field, &file)?;
            return self.write(&file.summary(), |surface, mesh| {
                volume.extract(surface, mesh);
                Ok(())
            });
        }
        let (len, owned) = (scube.bytes().len(), self.field.as_octree(scube)?);
        with_detail!(self, owned, |tree, summary| self.extract(tree, summary, len))
    }

    fn terrain(&self, owned: &OwnedField) -> Result<()> {
        if let axes @ (1 | 3) = owned.any().dimensions() {
            let cause = format_args!("--height takes a 2D field, and this one is {axes}D");
            return Err(Error::at(&self.field.path, cause));
        }
        let (field, table) = (owned.field()?, self.field.table()?);
        let is_small = field.lattice().sample_count() <= MOST_MEASURED;
        let tolerance = self.detail.tolerance_alone(&field).filter(|_| is_small);
        let prepare = || self.detail.prepare_always(&self.field, &field);
        let prepared = tolerance.is_none().then(prepare).transpose()?;
        let (started, mut mesh) = (Instant::now(), Mesh::default());
        let (view, scale) =
            (prepared.as_ref().map(Prepared::view).transpose()?, self.height_scale.unwrap_or(1.0));
        self.field.within_limit(owned.scube().bytes().len(), |most| {
            let is_whole = match &view {
                Some(view) => heights_up_to(most, view, scale, &mut mesh),
                None => terrain_up_to(most, &field, tolerance.unwrap_or(0.0), scale, &mut mesh),
            };
            is_whole && is_placed(&mut mesh, most, table)
        })?;
        let seconds = started.elapsed().as_secs_f64();
        if mesh.triangles.is_empty() {
            let cause = "no cell has four samples, so there is no terrain to draw";
            return Err(Error::at(&self.field.path, cause));
        }
        self.save(&[("terrain", &mesh)])?;
        self.report([(None, &mesh)].into_iter(), seconds)
    }

    fn refuse_flat(&self, shape: Shape<3>) -> Result<()> {
        if shape.sizes().contains(&1) {
            let cause =
                "the volume is one sample thick and has no surface; try `supercube isolines`";
            return Err(Error::at(&self.field.path, cause));
        }
        Ok(())
    }

    fn extract(&self, tree: &impl Tree<3>, summary: &Summary, bytes: usize) -> Result<()> {
        self.refuse_flat(tree.lattice())?;
        let table = self.field.table()?;
        self.write(summary, |surface, mesh| {
            self.field.within_limit(bytes, |most| {
                surface.extract_up_to(most, tree, &Threads, mesh) && is_placed(mesh, most, table)
            })
        })
    }

    /// Writes and reports the meshes that `extract` makes, one for each value.
    fn write(
        &self,
        summary: &Summary,
        extract: impl Fn(Isosurface, &mut Mesh) -> Result<()>,
    ) -> Result<()> {
        let started = Instant::now();
        let (mut found, mut absent) = (Vec::new(), Vec::new());
        for &value in self.iso.iter().flatten() {
            let make = |close| {
                let (mut surface, mut mesh) = (Isosurface::new(value), Mesh::default());
                (surface.inside, surface.close) = (self.inside.into(), close);
                extract(surface, &mut mesh)
                    .map(|()| Some(mesh).filter(|mesh| !mesh.triangles.is_empty()))
            };
            // Caps alone, around a volume that is solid throughout, are no surface at the value.
            let is_likely = (summary.min..=summary.max).contains(&value) || make(false)?.is_some();
            match is_likely.then(|| make(self.close)).transpose()?.flatten() {
                Some(mesh) => found.push((value, format!("iso_{}", Exact(value)), mesh)),
                None => absent.push(value),
            }
        }
        let seconds = started.elapsed().as_secs_f64();
        let nothing = nothing_at(&self.field.path, "surface", &absent, summary.range());
        if found.is_empty() {
            return Err(nothing);
        } else if !absent.is_empty() {
            note(nothing);
        }
        let layers: Vec<_> = found.iter().map(|(_, name, mesh)| (name.as_str(), mesh)).collect();
        self.save(&layers)?;
        self.report(found.iter().map(|(value, _, mesh)| (Some(*value), mesh)), seconds)
    }

    fn save(&self, layers: &[Layer]) -> Result<()> {
        write_meshes(&self.output, layers)?;
        if MeshFormat::of(&self.output)? == MeshFormat::Stl && far_centre(layers).is_some() {
            let warning = "STL rounds coordinates this far from the origin; .ply and .obj do not";
            note(Error::at(&self.output, warning));
        }
        Ok(())
    }

    fn report<'a>(
        &self,
        meshes: impl Iterator<Item = (Option<f32>, &'a Mesh)>,
        seconds: f64,
    ) -> Result<()> {
        let (mut report, mut surfaces) = (Report::about(&self.output), Vec::new());
        let (mut all_triangles, mut all_vertices) = (0, 0);
        for (value, mesh) in meshes {
            let (triangles, vertices) = (mesh.triangles.len(), mesh.vertices.len());
            let (area, volume) =
                rayon::join(|| mesh.area(), || mesh.is_closed().then(|| mesh.volume()));
            let state = match volume.map(|volume| volume as f32) {
                None => "open".into(),
                Some(hollow @ ..0.0) => format!("a hollow of {} in the solid", Exact(-hollow)),
                Some(volume) => format!("volume {}", Exact(volume)),
            };
            let line = format_args!(
                "{triangles} triangles on {vertices} vertices, area {}, {state}",
                Exact(area as f32)
            );
            let label = value.map_or("terrain".into(), |value| format!("at {}", Exact(value)));
            report.add(&label, line, Value::Null);
            surfaces.push(json!({
                "value": value, "triangles": triangles, "vertices": vertices, "area": area,
                "closed": volume.is_some(), "volume": volume,
            }));
            (all_triangles, all_vertices) = (all_triangles + triangles, all_vertices + vertices);
        }
        let totals = json!({
            "triangles": all_triangles, "vertices": all_vertices, "seconds": seconds, "surfaces": surfaces,
        });
        report.add("extracted", format_args!("in {:.1} ms", 1e3 * seconds), totals);
        report.print(self.json)
    }
}

/// Follows the uneven axes of a table, unless that makes over `most` triangles.
fn is_placed(mesh: &mut Mesh, most: usize, table: Option<Table>) -> bool {
    table.is_none_or(|table| mesh.place_up_to(most, &table))
}
