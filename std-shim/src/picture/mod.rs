//! Pictures of a field: slices, shaded relief, cells, errors and ray-traced solids.
//!
//! A [`Sheet`] is a flat cut and needs only a function of points. A [`Scene`] is a solid in a
//! volume. Both give a [`Picture`] with a title and a labelled scale.

mod camera;
mod cells;
mod colour;
mod contours;
mod figure;
mod graph;
mod light;
mod scene;
mod sheet;
mod solid;
mod survey;
mod vector;

use std::io::BufWriter;
use std::path::Path;

use rayon::prelude::*;
use supercube_core::Interval;

pub(crate) use self::camera::View;
pub(crate) use self::colour::ColourMap;
use self::colour::Rgb;
pub(crate) use self::contours::contour_set;
pub(crate) use self::figure::round_step;
pub(crate) use self::graph::graph;
pub(crate) use self::scene::{Cut, Scene};
pub(crate) use self::sheet::Sheet;
pub(crate) use self::survey::Survey;
use crate::output::write_atomically;
use crate::{Error, Result};

/// What all kinds of picture let the caller choose.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Style {
    /// The heading. Characters beyond Latin-1 are drawn as `?`.
    pub title: String,
    /// The pixels along the plot's longer side, without the margins.
    pub size: usize,
    /// The values at the ends of the colour scale, if not those that the picture shows.
    pub range: Option<Interval>,
    /// The colours, if not those that suit the kind of picture.
    pub colours: Option<ColourMap>,
}

impl Style {
    /// The default style with a heading.
    pub fn titled(title: impl Into<String>) -> Self {
        Self { title: title.into(), size: 900, range: None, colours: None }
    }

    /// The pixels of a plot whose sides have these lengths.
    fn fit(&self, extent: [f64; 2]) -> [usize; 2] {
        let longer = extent[0].max(extent[1]);
        extent.map(|side| ((self.size as f64 * side / longer).round() as usize).max(16))
    }
}

/// An image in sRGB.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Picture {
    size: [usize; 2],
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Writes a PNG file, which appears only when it is complete.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path, |file| {
            let [width, height] = self.size.map(|side| side as u32);
            let mut encoder = png::Encoder::new(BufWriter::new(file), width, height);
            encoder.set_color(png::ColorType::Rgb);
            let written = encoder.write_header().and_then(|mut writer| {
                writer.write_image_data(self.pixels.as_flattened())?;
                writer.finish()
            });
            written.map_err(|error| match error {
                png::EncodingError::IoError(error) => error.into(),
                error => Error::new(error),
            })
        })
    }

    fn from_colours(size: [usize; 2], colours: impl IntoParallelIterator<Item = Rgb>) -> Self {
        Self { size, pixels: colours.into_par_iter().map(colour::to_srgb).collect() }
    }
}

/// Something for each pixel, on all cores. Each row has a state of its own.
fn raster<S, T: Send>(
    [width, height]: [usize; 2],
    state: impl Fn() -> S + Sync,
    pixel: impl Fn(&mut S, [usize; 2]) -> T + Sync,
) -> Vec<T> {
    let row = |y| {
        let (mut state, pixel) = (state(), &pixel);
        (0..width).map(move |x| pixel(&mut state, [x, y]))
    };
    (0..height).into_par_iter().flat_map_iter(row).collect()
}

/// The smallest interval that holds the finite ones among some values. It is never a single value.
fn range_of(values: impl Iterator<Item = f32>) -> Interval {
    let finite = values.filter(|value| value.is_finite());
    let [[low], [high]] = crate::surface::bounds(finite.map(|value| [value.into()]));
    match (low as f32, high as f32) {
        (low, high) if low < high => Interval { low, high },
        (low, high) if low == high => {
            let room = low.abs().max(1.0) / 2.0;
            Interval { low: (low - room).max(f32::MIN), high: (high + room).min(f32::MAX) }
        }
        _ => Interval { low: 0.0, high: 1.0 },
    }
}
