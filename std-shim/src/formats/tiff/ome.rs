//! OME-TIFF, whose description lists images and says which page holds each of their planes.

use std::collections::{BTreeMap, BTreeSet};

use super::directory::{Directory, tag};
use super::page::Page;
use super::series::Series;
use super::stack::Stack;
use crate::Result;
use crate::error::bail;
use crate::formats::load::Role;
use crate::formats::xml::Element;

/// A series for each image that has planes in this file, and none if it is no OME-TIFF.
pub(super) fn series<'a>(directories: &'a [Directory<'a>]) -> Result<Vec<Series<'a>>> {
    let Some(first) = directories.first() else { return Ok(Vec::new()) };
    let text = first.text_up_to(tag::DESCRIPTION, 1 << 26)?;
    let Some(root) = text.contains("OME").then(|| Element::parse(&text)).flatten() else {
        return Ok(Vec::new());
    };
    let (mut all, mut used) = (Vec::new(), 0);
    for pixels in root.children("Image").filter_map(|image| image.child("Pixels")) {
        let Some(image) = Image::of(pixels, first)? else { return Ok(Vec::new()) };
        let planes = image.planes(&root, directories, &mut used)?;
        if !planes.is_empty() {
            all.push(image.series(&planes)?);
        }
    }
    Ok(all)
}

/// The pages of an image by their indices along its three axes, the slowest first.
type Planes<'a> = BTreeMap<[usize; 3], &'a Directory<'a>>;

struct Image<'e> {
    pixels: &'e Element,
    /// The letters and the sizes of Z, C and T, the fastest first.
    axes: [(char, usize); 3],
}

fn number<T: std::str::FromStr>(element: &Element, name: &str) -> Option<T> {
    element.attribute(name)?.trim().parse().ok()
}

impl<'e> Image<'e> {
    fn of(pixels: &'e Element, first: &Directory) -> Result<Option<Self>> {
        let own = pixels.child("Channel").and_then(|channel| number(channel, "SamplesPerPixel"));
        let in_page = own.unwrap_or(first.integer(tag::SAMPLES_PER_PIXEL, 1)?).max(1);
        let axis = |letter: char| {
            let size: usize = number(pixels, &format!("Size{letter}"))?;
            Some((letter, (if letter == 'C' { size / in_page } else { size }).clamp(1, 1 << 20)))
        };
        let order = pixels.attribute("DimensionOrder").unwrap_or_default();
        let axes: Vec<_> = order.chars().skip(2).filter_map(axis).collect();
        Ok(axes.try_into().ok().map(|axes| Self { pixels, axes }))
    }

    fn plane_count(&self) -> u64 {
        self.axes.iter().map(|&(_, size)| size as u64).product()
    }

    /// `used` counts the pages that the images so far have taken.
    fn planes<'a>(
        &self,
        root: &Element,
        directories: &'a [Directory<'a>],
        used: &mut usize,
    ) -> Result<Planes<'a>> {
        // Runs of planes: the first one's number, its page, and how many follow.
        let mut runs = Vec::new();
        for data in self.pixels.children("TiffData") {
            if data.child("UUID").is_none_or(|file| is_this_file(file, root, &directories[0])) {
                let start = self.axes.iter().rfold(0, |start, &(letter, size)| {
                    let index = number(data, &format!("First{letter}")).unwrap_or(0);
                    start * size as u64 + u64::min(index, size as u64 - 1)
                });
                let page = number::<usize>(data, "IFD");
                let count = number(data, "PlaneCount").or(page.map(|_| 1));
                runs.push((start, page.unwrap_or(0), count.unwrap_or(directories.len() as u64)));
            }
        }
        if self.pixels.child("TiffData").is_none() {
            runs.push((0, *used, self.plane_count()));
        }
        let [(_, fast), (_, middle), _] = self.axes.map(|(letter, size)| (letter, size as u64));
        let mut planes = Planes::new();
        for (start, first_page, count) in runs {
            for (offset, plane) in (start..self.plane_count()).take(count as usize).enumerate() {
                *used += 1;
                let page = directories.get(first_page.saturating_add(offset));
                let Some(page) = page.filter(|_| *used <= directories.len()) else {
                    bail!("its OME description lists more pages than it has; it may be cut short");
                };
                let indices = [plane / fast / middle, plane / fast % middle, plane % fast];
                planes.insert(indices.map(|index| index as usize), page);
            }
        }
        Ok(planes)
    }

    fn series<'a>(&self, planes: &Planes<'a>) -> Result<Series<'a>> {
        let pages: Vec<_> = planes.values().copied().collect();
        let page = Page::describe(pages[0])?;
        let mut stack = Stack::default();
        for (rank, &(letter, _)) in self.axes.iter().enumerate() {
            let present = BTreeSet::from_iter(planes.keys().map(|indices| indices[2 - rank]));
            let role = match letter {
                'Z' => Role::Space,
                'C' => Role::Channel,
                _ => Role::Frame,
            };
            if role == Role::Space {
                stack.start[2] = present.first().map_or(0.0, |&first| first as f64);
            }
            stack.axes.push((role, present.len()));
        }
        let is_alike = |other: &&Directory| Page::describe(other).is_ok_and(|other| other == page);
        if stack.page_count() != pages.len() || !pages.iter().all(is_alike) {
            bail!("the planes of its OME image have gaps or differ in size; export it again");
        }
        if (pages.len() as u64) < self.plane_count() {
            stack.warning = Some("holds only a part of its OME image; other files are not read");
        }
        for (axis, letter) in ['X', 'Y', 'Z'].into_iter().enumerate() {
            stack.spacing[axis] = number(self.pixels, &format!("PhysicalSize{letter}"));
            if stack.spacing[axis].is_some() {
                let unit = self.pixels.attribute(&format!("PhysicalSize{letter}Unit"));
                stack.units[axis] = unit.unwrap_or("µm").to_owned();
            }
        }
        Ok(Series { page, pages, masks: Vec::new(), stack: Some(stack) })
    }
}

/// A file may have been renamed, so its identifier decides where it has one.
fn is_this_file(file: &Element, root: &Element, first: &Directory) -> bool {
    match (root.attribute("UUID"), file.attribute("FileName")) {
        (Some(own), _) => own == file.text,
        (None, name) => name.is_none_or(|name| name.to_lowercase() == first.input.name()),
    }
}
