//! The choices that all pictures share.

use supercube_core::Interval;

use super::colour::ColourMap;
use crate::Result;
use crate::error::bail;

/// The heading, size and colours of a picture of any kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Style {
    /// The heading. Characters beyond Latin-1 are drawn as `?`.
    pub title: String,
    /// The pixels along the plot's longer side, without the margins: from 64 to 4096.
    pub size: usize,
    /// The values at the ends of the colour scale, if not those that the picture shows. Both must
    /// be finite, and `low` must not be above `high`.
    pub range: Option<Interval>,
    /// The colours, if not those that suit the kind of picture.
    pub colours: Option<ColourMap>,
}

impl Style {
    /// The default style with a heading.
    pub fn titled(title: impl Into<String>) -> Self {
        Self { title: title.into(), size: 900, range: None, colours: None }
    }

    pub(super) fn check(&self) -> Result<()> {
        if !(64..=4096).contains(&self.size) {
            bail!("a picture has from 64 to 4096 pixels a side, and not {}", self.size);
        }
        match self.range {
            Some(Interval { low, high })
                if !(low.is_finite() && high.is_finite() && low <= high) =>
            {
                bail!(
                    "the colour scale runs from {low} to {high}; give two finite ends, the lower first"
                )
            }
            _ => Ok(()),
        }
    }

    /// The pixels of a plot whose sides have these lengths.
    pub(super) fn fit(&self, extent: [f64; 2]) -> [usize; 2] {
        let longer = extent[0].max(extent[1]);
        extent.map(|side| ((self.size as f64 * side / longer).round() as usize).max(16))
    }
}
