//! TIFF and BigTIFF: single images, stacks, and GeoTIFF.
//!
//! The `tiff` crate reads Zstandard only through a C library. So the container is parsed here,
//! and each compression comes from a crate in Rust.

mod directory;
mod geo;
mod page;
mod stack;

use std::collections::BTreeMap;

pub(super) use directory::tag;
pub(super) use geo::key;

use self::directory::Directory;
use self::page::Page;
use super::input::Input;
use super::load::{Layout, Role, Sink, Trailing, choose_array};
use super::{Format, ReadOptions};
use crate::error::bail;
use crate::{Result, Volume, text};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let directories = directory::read_all(input)?;
    let (page, series) = choose_series(&directories, options)?;
    let first = series[0];
    let layout = Layout::new(Format::Tiff, page.dtype(first), &[page.width, page.height]);
    let mut layout = match page.planar {
        true => layout.then(Role::Channel, page.samples),
        false => layout.interleaved(page.samples),
    };
    layout.nodata = text::number(&first.text(tag::GDAL_NODATA)?.replace(',', "."));
    let pages = stack::describe(first, series.len(), &mut layout, options)?;
    if let Some(placement) = geo::placement(first)? {
        layout.placement = placement;
    }
    let fill = layout.nodata.unwrap_or(0.0);
    let mut sink = Sink::new(layout, options)?;
    if pages > series.len() {
        // ImageJ writes one directory for a large stack, and the images one after another.
        let start = first.numbers(tag::STRIP_OFFSETS, 1)?.first().map_or(u64::MAX, |&at| at as u64);
        sink.take_all(input.plain(start), sink.total_bytes(), Trailing::Anything)?;
    } else {
        let page_bytes = sink.total_bytes() / pages as u64;
        for directory in series {
            if !sink.skip_unchosen(page_bytes) {
                page.read(directory, fill, &mut sink)?;
            }
        }
    }
    sink.finish()
}

/// Pages of one size and type make a series. Overviews and masks belong to none.
fn choose_series<'a>(
    directories: &'a [Directory<'a>],
    options: &ReadOptions,
) -> Result<(Page, Vec<&'a Directory<'a>>)> {
    const OVERVIEW_OR_MASK: usize = 0b101;
    let (mut series, mut indices) = (Vec::<(Page, Vec<_>)>::new(), BTreeMap::new());
    for directory in directories {
        if directory.integer(tag::SUBFILE_TYPE, 0)? & OVERVIEW_OR_MASK == 0
            || directories.len() == 1
        {
            let page = Page::describe(directory)?;
            let index = *indices.entry(page).or_insert(series.len());
            series.resize(series.len().max(index + 1), (page, Vec::new()));
            series[index].1.push(directory);
        }
    }
    if series.is_empty() {
        bail!("holds no image at full resolution; export it again");
    }
    let name = |(index, (page, pages)): (usize, &(Page, Vec<_>))| {
        format!("{index} ({}x{}x{} {})", page.width, page.height, pages.len(), page.scalar)
    };
    let names: Vec<_> = series.iter().enumerate().map(name).collect();
    Ok(series.swap_remove(choose_array(&names, options)?))
}
