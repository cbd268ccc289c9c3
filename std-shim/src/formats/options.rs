//! What a user can tell a reader.

use super::{Dtype, Memo};

/// What a file does not say, or leaves to choose. Each field is the flag of the same name.
///
/// ```
/// let mut options = supercube::ReadOptions::default();
/// options.shape = Some(vec![91, 91, 91]);
/// options.dtype = Some("f32".parse()?);
/// # Ok::<(), supercube::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The shape of a raw file, x first.
    pub shape: Option<Vec<usize>>,
    /// The sample type of a raw file.
    pub dtype: Option<Dtype>,
    /// The name of the array to read, where a file holds several.
    pub array: Option<String>,
    /// The channel or component to read, counted from 0.
    pub channel: Option<usize>,
    /// The time step to read, counted from 0.
    pub frame: Option<usize>,
    /// A value that marks a sample as missing, besides NaN and the file's own mark.
    pub nodata: Option<f64>,
    /// The distance between samples: one for all axes, or one for each. The file's directions
    /// stay, and a negative distance reverses one.
    pub spacing: Option<Vec<f64>>,
    /// The world position of the first sample.
    pub origin: Option<Vec<f64>>,
    /// The coordinates along some axes (`--axis`). An axis is `x`, `y`, `z`, `t` for the frames, or
    /// the file's own name for it.
    pub axes: Vec<(String, Vec<f64>)>,
    /// The channels of a [`Dataset`](crate::Dataset): names of arrays or channels, numbers, or `all`.
    pub channels: Option<Vec<String>>,
    /// Whether a [`Dataset`](crate::Dataset) has all frames.
    pub frames: bool,
    pub(crate) memo: Memo,
}
