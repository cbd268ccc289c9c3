//! The core's surfaces, isolines and rays, and files for triangles and cells.
//!
//! ```
//! use supercube::surface::{Isosurface, Mesh, write_meshes};
//! use supercube::{BuildOptions, Scube, Threads, Volume};
//!
//! let scube = Scube::build::<3>(&Volume::open("samples/brain.nrrd")?, BuildOptions::default())?;
//! let mut mesh = Mesh::default();
//! Isosurface::new(60.0).extract(&scube.field()?, &Threads, &mut mesh);
//! assert!(mesh.is_closed());
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("brain.ply");
//! write_meshes(path, &[("cortex", &mesh)])?;
//! # Ok::<(), supercube::Error>(())
//! ```

mod glb;
mod lists;
mod vtu;

use std::io::{self, BufWriter, Write};
use std::path::Path;

#[doc(no_inline)]
pub use supercube_core::surface::*;

#[cfg(feature = "cli")]
pub(crate) use self::vtu::write_stretched_cells;
pub use self::vtu::{write_cells, write_simplices};
use crate::output::{extension, write_atomically};
use crate::{Error, Result};

/// A mesh that lies this many times its own size from the origin loses too much as `f32`.
const FAR: f64 = 32.0;

/// A file format for triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MeshFormat {
    /// Binary PLY with normals. Several layers differ in their vertices' colours.
    Ply,
    /// Binary STL, which has neither shared vertices nor more than `f32`'s precision.
    Stl,
    /// Wavefront OBJ with normals, and an object for each layer.
    Obj,
    /// Binary glTF 2.0 with normals, and a node and a material for each layer.
    Glb,
}

/// One of the meshes in a file, after its name.
pub(crate) type Layer<'a> = (&'a str, &'a Mesh);

impl MeshFormat {
    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            "ply" => Ok(Self::Ply),
            "stl" => Ok(Self::Stl),
            "obj" => Ok(Self::Obj),
            "glb" => Ok(Self::Glb),
            _ => Err(Error::at(path, "unknown format; end the name with .ply, .stl, .obj or .glb")),
        }
    }

    /// Writes the layers to `out`, in many small pieces: give it a buffered writer.
    pub fn write(self, layers: &[Layer], mut out: impl Write) -> io::Result<()> {
        match self {
            Self::Ply => lists::write_ply(layers, &mut out),
            Self::Stl => lists::write_stl(layers, &mut out),
            Self::Obj => lists::write_obj(layers, &mut out),
            Self::Glb => glb::write(layers, &mut out),
        }
    }
}

/// Writes meshes in the format that the extension of `path` names: `.ply`, `.stl`, `.obj` or `.glb`.
/// A failure leaves an existing file as it was.
///
/// Each mesh has a name, in which characters other than letters, digits and `+-._` become `_`.
///
/// # Errors
/// If the extension is none of those, the meshes are too large for the format, or the file cannot
/// be written.
pub fn write_meshes(path: impl AsRef<Path>, layers: &[(&str, &Mesh)]) -> Result<()> {
    let format = MeshFormat::of(path.as_ref())?;
    write_atomically(path, |file| {
        let mut out = BufWriter::with_capacity(1 << 18, file);
        format.write(layers, &mut out)?;
        Ok(out.flush()?)
    })
}

fn plain(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric() && !"+-._".contains(c), "_")
}

/// The centre of meshes that lie too far from the origin for `f32`, as in a map's coordinates.
pub(crate) fn far_centre(layers: &[Layer]) -> Option<[f64; 3]> {
    let [min, max] = bounds(layers.iter().flat_map(|(_, mesh)| mesh.vertices.iter().copied()));
    let [width, depth, height] = [0, 1, 2].map(|axis| max[axis] - min[axis]);
    let centre = [0, 1, 2].map(|axis| min[axis].midpoint(max[axis]));
    // A terrain's heights may be metres while its plan is in degrees, so the plan counts alone too.
    let plan = width.max(depth);
    let is_far =
        |axis: usize| centre[axis].abs() > FAR * if axis < 2 { plan } else { plan.max(height) };
    (0..3).any(is_far).then_some(centre)
}

/// The lowest and the highest corner of the box around some points.
pub(crate) fn bounds<const N: usize>(points: impl Iterator<Item = [f64; N]>) -> [[f64; N]; 2] {
    points.fold([[f64::INFINITY; N], [f64::NEG_INFINITY; N]], |[min, max], point| {
        let pick =
            |own: [f64; N], f: fn(f64, f64) -> f64| std::array::from_fn(|a| f(own[a], point[a]));
        [pick(min, f64::min), pick(max, f64::max)]
    })
}

fn colour(layer: usize, layers: usize) -> [u8; 3] {
    let along = 0.2 + 0.75 * layer as f64 / (layers - 1).max(1) as f64;
    if layers == 1 {
        [226, 208, 178]
    } else {
        colorous::VIRIDIS.eval_continuous(along).into_array()
    }
}

fn total(layers: &[Layer], count: impl Fn(&Mesh) -> usize) -> usize {
    layers.iter().map(|(_, mesh)| count(mesh)).sum()
}

/// A count or a length for a field of 32 bits.
fn fitting(count: usize) -> io::Result<u32> {
    u32::try_from(count)
        .map_err(|_| io::Error::other("the mesh is too large for this format; write .obj instead"))
}

fn write_floats(floats: [f32; 3], out: &mut impl Write) -> io::Result<()> {
    out.write_all(floats.map(f32::to_le_bytes).as_flattened())
}
