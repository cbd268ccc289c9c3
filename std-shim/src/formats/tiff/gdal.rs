//! The two tags in which GDAL keeps a band's mark, scale, offset and unit.

use super::directory::{Directory, tag};
use crate::error::{bail, quoted};
use crate::formats::load::Layout;
use crate::formats::xml::{Element, unescape};
use crate::{Result, text};

pub(super) fn describe(directory: &Directory, channel: usize, layout: &mut Layout) -> Result<()> {
    let number = |text: &str| text::number(&text.replace(',', "."));
    let mark = directory.text(tag::GDAL_NODATA)?;
    layout.nodata = number(&mark);
    if layout.nodata.is_none() && !mark.is_empty() {
        layout.warn(format_args!("its mark {} is no number; try --nodata", quoted(&mark)));
    }
    let metadata = directory.text_up_to(tag::GDAL_METADATA, 1 << 26)?;
    let Some(root) = Element::parse(&metadata) else {
        if !metadata.is_empty() {
            layout.warn("its GDAL metadata is damaged, so a scale in it is not applied");
        }
        return Ok(());
    };
    let channel = channel.to_string();
    let item = |attribute, wanted: &str| {
        let mut items = root.children("Item").filter(|item| {
            item.attribute(attribute).is_some_and(|own| own.eq_ignore_ascii_case(wanted))
        });
        let item = items.find(|item| item.attribute("sample").is_none_or(|own| own == channel));
        // GDAL escapes these texts twice.
        item.map(|item| unescape(&item.text))
    };
    let factor = |role| match item("role", role) {
        Some(text) if number(&text).is_none() => {
            bail!("its {role}, {}, is not a number; correct it", quoted(&text))
        }
        text => Ok(text.and_then(|text| number(&text))),
    };
    let (slope, intercept) = (factor("scale")?, factor("offset")?);
    if slope.or(intercept).is_some() {
        layout.scale = Some((slope.unwrap_or(1.0), intercept.unwrap_or(0.0)));
    } else if let Some(factor) = item("name", "scale_factor").filter(|f| number(f) != Some(1.0)) {
        layout.warn(format_args!("a note gives the scale_factor {factor}, which is not applied"));
    }
    if item("name", "NODATA_VALUES").is_some() {
        layout.warn("a colour marks its missing samples, which is not applied; try --nodata");
    }
    let names = root.children("Item").filter(|item| item.attribute("role") == Some("description"));
    let in_order =
        names.zip(0..).filter(|(item, at)| item.attribute("sample") == Some(&at.to_string()));
    layout.channel_names = in_order.map(|(item, _)| unescape(&item.text)).collect();
    if let Some(unit) = item("role", "unittype") {
        layout.description.value_unit = unit;
    }
    if let Some(unit) = item("name", "WORLD_UNIT") {
        layout.description.world_unit = unit;
    }
    Ok(())
}

/// The items that give a scale or an offset, as they are written.
pub(super) fn scaling_items(directory: &Directory) -> Result<String> {
    let metadata = directory.text_up_to(tag::GDAL_METADATA, 1 << 14)?;
    let scales = |item: &&str| item.contains("role=\"scale\"") || item.contains("role=\"offset\"");
    let items: String = metadata.split('<').filter(scales).collect();
    // A page with metadata and no such item is unscaled, whatever the page before it says.
    Ok(if directory.has(tag::GDAL_METADATA) || directory.has(tag::GEO_KEYS) {
        format!("[{items}]")
    } else {
        items
    })
}
