//! Writing a dense volume, a few slabs at a time.

#[cfg(feature = "tiff")]
mod geotiff;
mod netcdf;
#[cfg(feature = "nifti")]
mod nifti;
#[cfg(feature = "nrrd")]
mod nrrd;
#[cfg(feature = "vti")]
mod vti;

use std::io::{BufWriter, Write};
use std::path::Path;

use supercube_core::{CoordinateSystem, Placement};

use super::{Description, count_samples, is_finite, zeroed};
use crate::output::{extension, write_atomically};
use crate::{Error, Result};

/// All of a volume but its samples.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'a> {
    pub shape: &'a [usize],
    pub placement: Placement,
    /// Empty for an axis that is even.
    pub coordinates: [&'a [f64]; 3],
    pub description: &'a Description,
}

impl Grid<'_> {
    /// The world coordinates along an axis that runs along the world's.
    fn points(&self, axis: usize) -> Vec<f64> {
        let (first, step) = (self.placement.origin[axis], self.placement.axes[axis][axis]);
        match self.coordinates[axis] {
            [] => super::exact::expand(
                &self.description.axes[axis].exact,
                first,
                step,
                self.shape[axis],
            ),
            points => points.to_vec(),
        }
    }

    /// Whether the first two axes lie in a plane of constant z.
    fn is_level(&self) -> bool {
        self.placement.axes[..2].iter().all(|axis| axis[2] == 0.0)
    }
}

/// What the format of `path` cannot keep, although it holds a placement.
pub(crate) fn loss_in(path: &Path, grid: Grid) -> Option<&'static str> {
    use CoordinateSystem::{Geographic, Projected};
    match (extension(path).as_str(), grid.placement.system) {
        ("tif" | "tiff", _) if !grid.is_level() => {
            Some("a GeoTIFF cannot place a tilted slice; .nrrd and .nii can")
        }
        ("nii" | "gz" | "vti", Geographic(_) | Projected(_)) => {
            Some("this format keeps the coordinates but not their system; .tif and .nrrd keep both")
        }
        ("nc", CoordinateSystem::Ras | CoordinateSystem::Lps) => Some(
            "NetCDF keeps the coordinates but not their anatomical directions; .nii keeps both",
        ),
        _ => None,
    }
}

/// The samples of a volume that is being written.
struct Dense<'a> {
    grid: Grid<'a>,
    fill: &'a mut dyn FnMut(usize, &mut [f32]) -> Result<()>,
}

type Writer = fn(&mut Dense, &mut dyn Write) -> Result<()>;

const WRITERS: &[(&str, Writer)] = &[
    (".nc", netcdf::write_one),
    #[cfg(feature = "npy")]
    (".npy", |dense, out| dense.write_after(&super::npy::header(dense.grid.shape), out)),
    #[cfg(feature = "nrrd")]
    (".nrrd", nrrd::write),
    #[cfg(feature = "nifti")]
    (".nii", nifti::write),
    #[cfg(feature = "nifti")]
    (".nii.gz", nifti::write_gzipped),
    #[cfg(feature = "vti")]
    (".vti", vti::write),
    #[cfg(feature = "tiff")]
    (".tif", geotiff::write),
    #[cfg(feature = "tiff")]
    (".tiff", geotiff::write),
];

/// Writes `f32` samples in the format that the extension of `path` names.
///
/// `fill(first_slab, samples)` is asked, in order, for whole slabs along the last axis. All but
/// the last request are for a multiple of 16 slabs in 3D, 64 rows in 2D and 4096 samples in 1D.
/// The file appears only when it is complete.
pub(crate) fn write_volume(
    path: impl AsRef<Path>,
    grid: Grid,
    mut fill: impl FnMut(usize, &mut [f32]) -> Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    count_samples(grid.shape)?;
    let name = path.to_string_lossy().to_lowercase();
    let Some((_, write)) = WRITERS.iter().find(|(extension, _)| name.ends_with(extension)) else {
        let known: Vec<_> = WRITERS.iter().map(|(extension, _)| *extension).collect();
        let known = known.join(", ");
        return Err(Error::at(path, format!("unknown format; end the name with one of {known}")));
    };
    if grid.coordinates.iter().any(|points| !points.is_empty())
        && !name.ends_with(".npy")
        && !name.ends_with(".nc")
    {
        let cause = "this format cannot hold uneven axes; write .nc, or .npy for the samples alone";
        return Err(Error::at(path, cause));
    }
    write_file(path, grid, |out| write(&mut Dense { grid, fill: &mut fill }, out))
}

/// Writes NetCDF with a variable for each channel, which has its name and its unit. The axes'
/// labels are the grid's.
///
/// `fill(channel, frame, first_slab, samples)` is asked as by [`write_volume`], for each frame of
/// the first channel, then of the second, and so on.
pub(crate) fn write_netcdf(
    path: impl AsRef<Path>,
    grid: Grid,
    channels: &[Description],
    frames: Option<&[f64]>,
    mut fill: impl FnMut(usize, usize, usize, &mut [f32]) -> Result<()>,
) -> Result<()> {
    count_samples(grid.shape)?;
    write_file(path.as_ref(), grid, |out| netcdf::write(grid, channels, frames, &mut fill, out))
}

fn write_file(
    path: &Path,
    grid: Grid,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if !is_finite(&grid.placement) && extension(path) != "npy" {
        let cause = "the field's placement is not finite; write .npy, which has none";
        return Err(Error::at(path, cause));
    }
    write_atomically(path, |file| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        Ok(out.flush()?)
    })
}

impl Dense<'_> {
    /// Writes `header`, then all samples as little-endian `f32`.
    fn write_after(&mut self, header: &[u8], out: &mut dyn Write) -> Result<()> {
        /// Enough samples a request to keep the threads behind `fill` busy.
        const WANTED: u64 = 1 << 22;
        out.write_all(header)?;
        let (across, last) = self.grid.shape.split_at(self.grid.shape.len() - 1);
        let slab: u64 = across.iter().map(|&size| size as u64).product();
        let unit = [4096, 64, 16][across.len()];
        let at_once = ((WANTED / slab / unit).max(1) * unit).min(last[0] as u64) as usize;
        let mut samples = zeroed::<f32>(slab * at_once as u64)?;
        for first in (0..last[0]).step_by(at_once) {
            let samples = &mut samples[..slab as usize * at_once.min(last[0] - first)];
            (self.fill)(first, samples)?;
            write_samples(samples, out)?;
        }
        Ok(())
    }
}

/// Writes little-endian `f32`.
pub(crate) fn write_samples(samples: &[f32], out: &mut dyn Write) -> std::io::Result<()> {
    samples.chunks(1 << 16).try_for_each(|samples| {
        let bytes: Vec<_> = samples.iter().map(|sample| sample.to_le_bytes()).collect();
        out.write_all(bytes.as_flattened())
    })
}

/// Numbers that read back exactly, with `separator` between them.
fn joined(numbers: &[f64], separator: &str) -> String {
    let numbers = numbers.iter().map(|&number| crate::text::Exact(number).to_string());
    numbers.collect::<Vec<_>>().join(separator)
}

#[cfg(all(test, feature = "npy"))]
mod tests {
    use super::*;

    #[test]
    fn slabs_are_asked_for_in_order_and_in_whole_groups() {
        let (folder, mut requests) = (tempfile::tempdir().unwrap(), Vec::new());
        let path = folder.path().join("a.npy");
        let description = &Description::default();
        let grid = Grid {
            shape: &[500, 400, 37],
            placement: Placement::IDENTITY,
            coordinates: [&[]; 3],
            description,
        };
        write_volume(path, grid, |first, out| {
            requests.push((first, out.len() / (500 * 400)));
            Ok(())
        })
        .unwrap();
        assert_eq!(requests, [(0, 16), (16, 16), (32, 5)]);
    }
}
