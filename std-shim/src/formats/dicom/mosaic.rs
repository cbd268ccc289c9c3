//! Siemens mosaics: the slices of a volume as the tiles of one square image, row by row.

use super::dataset::Dataset;
use super::tag;
use crate::Result;
use crate::error::bail;

#[derive(Clone, Copy)]
pub(super) struct Mosaic {
    pub slices: usize,
    /// The tiles along each side of the image.
    pub side: usize,
    /// The direction in which the slices follow one another, if the file gives it.
    pub normal: Option<[f64; 3]>,
}

impl Mosaic {
    pub fn describe(dataset: &Dataset) -> Result<Option<Self>> {
        if !dataset.text(None, tag::IMAGE_TYPE).split('\\').any(|word| word.trim() == "MOSAIC") {
            return Ok(None);
        }
        let field = |name| {
            let mut headers = tag::SIEMENS_HEADER.iter().map(|&tag| dataset.get(None, tag));
            headers.find_map(|header| siemens_field(header, name)).unwrap_or_default()
        };
        let count = field("NumberOfImagesInMosaic").first().map(|&count| count as usize);
        let Some(slices @ 1..=0xffff) = count.or(dataset.short(tag::IMAGES_IN_MOSAIC)) else {
            bail!("is a mosaic that has lost its number of slices; export it with private tags");
        };
        let side = (slices - 1).isqrt() + 1;
        let divides = |tag| dataset.short(tag).is_some_and(|size| size.is_multiple_of(side));
        if !(divides(tag::ROWS) && divides(tag::COLUMNS)) {
            bail!("is a mosaic whose size does not fit {slices} slices; export it again");
        }
        Ok(Some(Self { slices, side, normal: field("SliceNormalVector").try_into().ok() }))
    }
}

/// The numbers of a field in Siemens' header. A field is a name in 64 bytes and 20 more, and
/// then its items. An item is 16 bytes with its length at 4, and its text padded to 4 bytes.
fn siemens_field(header: &[u8], name: &str) -> Option<Vec<f64>> {
    let name = [name.as_bytes(), b"\0"].concat();
    let field = &header[header.windows(name.len()).position(|window| window == name)?..];
    let word = |bytes: &[u8], at: usize| {
        Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
    };
    let (mut items, mut numbers) = (field.get(84..)?, Vec::new());
    for _ in 0..word(field, 76)?.min(3) {
        let text = items.get(16..)?.get(..word(items, 4)?)?;
        let number = String::from_utf8_lossy(text).split('\0').next()?.trim().parse::<f64>();
        numbers.extend(number.ok().filter(|number| number.is_finite()));
        items = items.get(16 + text.len().next_multiple_of(4)..).unwrap_or_default();
    }
    Some(numbers)
}
