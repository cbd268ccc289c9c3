//! TIFF and BigTIFF: single images, stacks, and GeoTIFF.
//!
//! The `tiff` crate reads Zstandard only through a C library. So the container is parsed here,
//! and each compression comes from a crate in Rust.

mod directory;
mod gdal;
mod geo;
mod geo_keys;
mod image_j;
mod ome;
mod page;
mod series;
mod stack;

pub(super) use directory::tag;
pub(super) use geo_keys::{GeoKeys, Value, key};

use self::directory::Directory;
use self::page::Page;
use self::series::Series;
use super::input::Input;
use super::load::{Layout, Role, Sink, Trailing};
use super::{Format, ReadOptions, Scalar, side_files};
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let directories = directory::read_all(input)?;
    let Series { page, pages, masks, stack } = series::choose(&directories, options)?;
    let first = pages[0];
    let stack = stack.map_or_else(|| stack::describe(first, pages.len()), Ok)?;
    let plain = |page: Page, first| stack.extend(page.layout(first), options);

    let mut layout = plain(page, first);
    stack.place(&mut layout);
    image_j::calibrate(first, &mut layout)?;
    gdal::describe(first, options.channel.unwrap_or(0), &mut layout)?;
    let is_placed = geo::describe(first, &mut layout)?;
    side_files::apply(input, &mut layout, is_placed, options)?;
    warn_of_unapplied_tags(first, &mut layout)?;
    if !masks.is_empty() && masks.len() != pages.len() {
        layout.warn("only some of its pages have a mask, so none is applied");
    }
    let mut volume = load(page, &pages, stack.page_count(), layout, options)?;

    let choosing = |channel| ReadOptions { channel, frame: options.frame, ..Default::default() };
    if masks.len() == stack.page_count() {
        let mask_page = Page::describe(masks[0])?;
        let channel = options.channel.filter(|_| mask_page.samples > 1 || stack.has_channels());
        let layout = plain(mask_page, masks[0]);
        let mask = load(mask_page, &masks, masks.len(), layout, &choosing(channel))?;
        volume = volume.masked(&mask, |mask| mask == 0.0)?;
    } else if let Some(alpha) = alpha_channel(first, page)?
        && options.channel != Some(alpha)
        && !stack.has_channels()
    {
        let layout = plain(page, first);
        let mask = load(page, &pages, stack.page_count(), layout, &choosing(Some(alpha)))?;
        volume = volume.masked(&mask, |alpha| alpha == 0.0)?;
    }
    side_files::apply_mask(input, volume, options)
}

impl Page {
    fn layout(self, directory: &Directory) -> Layout {
        let layout = Layout::new(Format::Tiff, self.dtype(directory), &[self.width, self.height]);
        match self.planar {
            true => layout.then(Role::Channel, self.samples),
            false => layout.interleaved(self.samples),
        }
    }
}

/// Reads `count` images, which may be more than there are directories.
fn load(
    page: Page,
    directories: &[&Directory],
    count: usize,
    layout: Layout,
    options: &ReadOptions,
) -> Result<Volume> {
    let (first, fill) = (directories[0], layout.nodata.unwrap_or(0.0));
    let mut sink = Sink::new(layout, options)?;
    if count > directories.len() {
        // A large stack may have one directory, and its images one after another.
        let start = first.numbers(tag::STRIP_OFFSETS, 1)?.first().map_or(u64::MAX, |&at| at as u64);
        sink.take_all(first.input.plain(start), sink.total_bytes(), Trailing::Anything)?;
    } else {
        let page_bytes = sink.total_bytes() / count as u64;
        for directory in directories {
            if !sink.skip_unchosen(page_bytes) {
                page.read(directory, fill, &mut sink)?;
            }
        }
    }
    sink.finish()
}

/// The channel that GDAL takes as a mask: the last of two or four, if it is marked as alpha.
fn alpha_channel(directory: &Directory, page: Page) -> Result<Option<usize>> {
    let is_alpha = matches!(directory.numbers(tag::EXTRA_SAMPLES, 4)?[..], [.., 1.0 | 2.0]);
    let fits = matches!((page.samples, page.scalar), (2 | 4, Scalar::U8 | Scalar::U16));
    Ok((is_alpha && fits).then(|| page.samples - 1))
}

fn warn_of_unapplied_tags(directory: &Directory, layout: &mut Layout) -> Result<()> {
    const PALETTE: usize = 3;
    const Y_CB_CR: usize = 6;
    match directory.integer(tag::PHOTOMETRIC, 1)? {
        PALETTE => layout.warn("its samples are indices into a palette, which is not applied"),
        Y_CB_CR if directory.integer(tag::COMPRESSION, 1)? != page::JPEG => {
            layout.warn("its channels are Y, Cb and Cr, and are not turned into RGB");
        }
        _ => {}
    }
    if directory.integer(tag::ORIENTATION, 1)? > 1 {
        layout.warn("a tag says to flip or turn it, but rows and columns keep the file's order");
    }
    if directory.has(tag::ZEISS_LSM) {
        layout.warn("its LSM tag, with the spacing and the time steps, is not read");
    }
    if directory.has(tag::GEL_SCALE) {
        layout.warn("its samples have a gel scanner's scale, which is not applied");
    }
    Ok(())
}
