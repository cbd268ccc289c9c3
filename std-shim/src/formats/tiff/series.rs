//! Which pages belong together. Pages that differ in size, type, place or scale never do.

use std::collections::BTreeMap;

use super::directory::{Directory, tag};
use super::page::Page;
use super::stack::{self, Stack};
use super::{gdal, ome};
use crate::Result;
use crate::error::bail;
use crate::formats::ReadOptions;
use crate::formats::load::choose_array;

/// Bits of a page's subfile type.
const OVERVIEW: usize = 1;
const MASK: usize = 4;

pub(super) struct Series<'a> {
    pub page: Page,
    pub pages: Vec<&'a Directory<'a>>,
    pub masks: Vec<&'a Directory<'a>>,
    /// What the pages are, if that is known already.
    pub stack: Option<Stack>,
}

pub(super) fn choose<'a>(
    directories: &'a [Directory<'a>],
    options: &ReadOptions,
) -> Result<Series<'a>> {
    let mut all = match ome::series(directories)? {
        declared if declared.is_empty() => group(directories)?,
        declared => declared,
    };
    if all.is_empty() {
        bail!("holds no image at full resolution; export it again");
    }
    let name = |(index, Series { page, pages, .. }): (usize, &Series)| {
        format!("{index} ({}x{}x{} {})", page.width, page.height, pages.len(), page.scalar)
    };
    let names: Vec<_> = all.iter().enumerate().map(name).collect();
    Ok(all.swap_remove(choose_array(&names, options)?))
}

fn group<'a>(directories: &'a [Directory<'a>]) -> Result<Vec<Series<'a>>> {
    let (mut all, mut indices) = (Vec::<Series>::new(), BTreeMap::new());
    let (mut latest, mut declared_stack) = (None::<usize>, None);
    // Writers often give a tag only on the first page that it holds for.
    let mut inherited = BTreeMap::<Page, [String; 4]>::new();
    for (number, directory) in directories.iter().enumerate() {
        let kind =
            if directories.len() > 1 { directory.integer(tag::SUBFILE_TYPE, 0)? } else { 0 };
        match (kind & (OVERVIEW | MASK), latest) {
            (0, _) => {}
            (MASK, Some(index)) => {
                all[index].masks.push(directory);
                continue;
            }
            _ => continue,
        }
        let page = Page::describe(directory)?;
        let traits = inherited.entry(page).or_default();
        for (kept, own) in traits.iter_mut().zip(own_traits(directory)?) {
            if !own.is_empty() {
                *kept = own;
            }
        }
        if let Some(is_stack) = stack::starts_array(directory, page)? {
            declared_stack = is_stack.then_some(number);
        }
        let index = *indices.entry((page, traits.clone(), declared_stack)).or_insert(all.len());
        if index == all.len() {
            all.push(Series { page, pages: Vec::new(), masks: Vec::new(), stack: None });
        }
        all[index].pages.push(directory);
        latest = Some(index);
    }
    Ok(all)
}

/// What a page says of its place, its pixels' size, its mark and its scale, as texts to compare.
fn own_traits(directory: &Directory) -> Result<[String; 4]> {
    let numbers = |tags: &[u16]| -> Result<String> {
        let lists = tags.iter().map(|&tag| directory.numbers(tag, 64));
        let numbers = lists.collect::<Result<Vec<_>>>()?.concat();
        Ok(numbers.iter().map(|number| format!("{number:e} ")).collect())
    };
    let place = [tag::PIXEL_SCALE, tag::TIE_POINTS, tag::TRANSFORMATION, tag::GEO_KEYS];
    Ok([
        numbers(&place)? + &numbers(&[tag::X_POSITION, tag::Y_POSITION])?,
        numbers(&[tag::X_RESOLUTION, tag::Y_RESOLUTION])?,
        directory.text_up_to(tag::GDAL_NODATA, 64)?,
        gdal::scaling_items(directory)?,
    ])
}
