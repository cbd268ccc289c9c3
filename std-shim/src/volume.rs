//! A dense grid of samples: what a build starts from.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use supercube_core::Placement;

use crate::error::bail;
use crate::formats::{self, Description, Dtype, Format, Grid, ReadOptions, Samples, Scalar};
use crate::{Error, Result};

/// A scalar field sampled on a grid of one to three axes, in memory or on disk.
///
/// Samples are in x-fastest order. Each is finite, or NaN where it is missing.
pub struct Volume {
    pub(crate) shape: Vec<usize>,
    pub(crate) placement: Placement,
    /// The world coordinates along each axis that is uneven.
    pub(crate) coordinates: [Vec<f64>; 3],
    pub(crate) format: Format,
    pub(crate) dtype: Dtype,
    pub(crate) rounding: f32,
    /// The width of the values' range before they were rounded to `f32`, or 0 if none was.
    pub(crate) exact_width: f64,
    pub(crate) description: Description,
    pub(crate) warnings: Vec<String>,
    pub(crate) samples: Samples,
    pub(crate) path: Option<PathBuf>,
}

impl Volume {
    /// Reads a file of any supported format, a folder of DICOM slices, or a folder of map tiles.
    ///
    /// ```
    /// let volume = supercube::Volume::open("samples/geoid.nrrd")?;
    /// assert_eq!(volume.shape(), [1441, 721]);
    /// assert_eq!(volume.placement().origin, [-180.0, -90.0, 0.0]);
    /// # Ok::<(), supercube::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read or is damaged, or its format is unknown or was left out of this
    /// build. Also if it needs [`ReadOptions`], as a raw file does for its shape.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ReadOptions::default())
    }

    /// Like [`Volume::open`], with options that supply what the file does not say, such as a raw
    /// file's shape, or that choose among its arrays, channels and frames.
    ///
    /// # Errors
    /// As [`Volume::open`], or if the options do not fit the file.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        if options.channels.is_some() || options.frames {
            bail!("a volume is one field; open several channels or frames as a Dataset");
        }
        let volume = formats::open(path, options).map_err(|error| error.in_file(path))?;
        Ok(Self { path: Some(path.to_owned()), ..volume })
    }

    /// Wraps samples in x-fastest order. `shape` is x first.
    ///
    /// # Errors
    /// If the shape is not that of a grid of one to three axes, the number of samples does not
    /// match it, or a sample is infinite.
    pub fn new(shape: impl AsRef<[usize]>, samples: Vec<f32>) -> Result<Self> {
        let shape = shape.as_ref();
        let count = formats::count_samples(shape)?;
        if count != samples.len() as u64 {
            let (shape, given) = (formats::shape_text(shape), samples.len());
            bail!("the shape {shape} takes {count} samples, but {given} were given");
        }
        if let Some(index) = samples.iter().position(|sample| sample.is_infinite()) {
            let position = formats::position_text(shape, index as u64);
            bail!("the sample at {position} is infinite; make it NaN to mark it as missing");
        }
        Ok(Self {
            shape: shape.to_vec(),
            placement: Placement::IDENTITY,
            coordinates: Default::default(),
            format: Format::Memory,
            dtype: Dtype::little(Scalar::F32),
            rounding: 0.0,
            exact_width: 0.0,
            description: Description::default(),
            warnings: Vec::new(),
            samples: Samples::Memory(samples.into()),
            path: None,
        })
    }

    /// Puts the grid somewhere else in the world, with even axes.
    #[must_use]
    pub fn with_placement(mut self, placement: Placement) -> Self {
        if placement.system != self.placement.system {
            let Description { name, value_unit, .. } = self.description;
            self.description = Description { name, value_unit, ..Description::default() };
        }
        self.description.axes.iter_mut().take(3).for_each(|label| label.exact.clear());
        Self { placement, coordinates: Default::default(), ..self }
    }

    /// The same volume again, with no copy of its samples.
    pub(crate) fn share(&self) -> Self {
        Self {
            shape: self.shape.clone(),
            coordinates: self.coordinates.clone(),
            description: self.description.clone(),
            warnings: self.warnings.clone(),
            samples: self.samples.clone(),
            path: self.path.clone(),
            ..*self
        }
    }

    /// The number of samples along each axis, x first.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The number of samples in all.
    pub fn sample_count(&self) -> u64 {
        self.shape.iter().map(|&size| size as u64).product()
    }

    /// Where the grid lies in the world.
    pub fn placement(&self) -> Placement {
        self.placement
    }

    /// The format of the file that the samples came from.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How that file stores a sample.
    pub fn dtype(&self) -> Dtype {
        self.dtype
    }

    /// The largest error that converting the file's values to `f32` made.
    pub fn rounding(&self) -> f32 {
        self.rounding
    }

    /// What the file declares and was not applied, and what had to be assumed to read it. Show
    /// these to the user: the samples or their place may not be what the file's author meant.
    pub fn warnings(&self) -> impl Iterator<Item = impl fmt::Display> {
        self.warnings.iter().map(|warning| self.named(Error::new(warning)))
    }

    /// Fills `out` with the samples `start`, `start + step`, `start + 2 · step` and so on.
    ///
    /// # Errors
    /// If `step` is 0, a sample lies past the last one, or the file cannot be read.
    pub fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<()> {
        let Some(steps) = out.len().checked_sub(1) else { return Ok(()) };
        let last = u128::from(start) + steps as u128 * step as u128;
        if step == 0 || last >= u128::from(self.sample_count()) {
            let (wanted, count) = (out.len(), self.sample_count());
            bail!("cannot read {wanted} samples from {start} in steps of {step}: {count} exist");
        }
        self.samples.read(start, step, out).map_err(|error| self.named(error))
    }

    /// Gives `take` the samples of a range in pieces, but for those that lie between a region's tiles.
    pub(crate) fn for_each_piece(
        &self,
        mut range: Range<u64>,
        mut take: impl FnMut(&[f32]) -> Result<()>,
    ) -> Result<()> {
        const PIECE: u64 = 1 << 14;
        let mut piece = Vec::new();
        while !range.is_empty() {
            let mut len = self.samples.missing_from(range.start);
            if len == 0 {
                len = (range.end - range.start).min(PIECE);
                piece.resize(len as usize, 0.0);
                self.read(range.start, 1, &mut piece)?;
                take(&piece)?;
            }
            range.start += len;
        }
        Ok(())
    }

    /// All samples, if they are in memory. A file of more than 2^25 samples stays on disk.
    pub fn as_slice(&self) -> Option<&[f32]> {
        match &self.samples {
            Samples::Memory(samples) => Some(samples),
            _ => None,
        }
    }

    /// A copy of all samples.
    ///
    /// # Errors
    /// If there is not enough memory, or the file cannot be read.
    pub fn to_vec(&self) -> Result<Vec<f32>> {
        let mut samples = formats::zeroed(self.sample_count()).map_err(|e| self.named(e))?;
        self.read(0, 1, &mut samples)?;
        Ok(samples)
    }

    /// Writes the samples as `f32`, in the format that the extension of `path` names: `.npy`, `.nrrd`,
    /// `.nii`, `.nii.gz`, `.vti`, `.nc` or, in 2D, `.tif`. Only `.nc` holds uneven axes, and `.npy`
    /// has no coordinates at all. A failure leaves an existing file as it was.
    ///
    /// # Errors
    /// If the extension is none of those or its format cannot hold this grid, or if the samples
    /// cannot be read or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let slab = self.sample_count() / self.shape[self.shape.len() - 1] as u64;
        let Self { shape, placement, description, .. } = self;
        let coordinates = self.coordinates.each_ref().map(Vec::as_slice);
        let grid = Grid { shape, placement: *placement, coordinates, description };
        formats::write_volume(path, grid, |first, out| self.read(first as u64 * slab, 1, out))
    }

    /// Adds the name of the volume's file, if it has one, to an error.
    pub(crate) fn named(&self, error: Error) -> Error {
        error.in_file_if_any(self.path.as_deref())
    }
}

impl fmt::Debug for Volume {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Volume")
            .field("shape", &self.shape)
            .field("format", &self.format)
            .field("dtype", &self.dtype)
            .field("placement", &self.placement)
            .finish_non_exhaustive()
    }
}
