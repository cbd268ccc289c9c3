//! What the pages of a stack are. ImageJ, OME and tifffile say so in the description.

use supercube_core::Placement;

use super::directory::{Directory, tag};
use crate::Result;
use crate::error::bail;
use crate::formats::ReadOptions;
use crate::formats::load::{Layout, Role};

/// Adds the axes along which the pages run, and gives the number of pages that they make.
pub(super) fn describe(
    first: &Directory,
    pages: usize,
    layout: &mut Layout,
    options: &ReadOptions,
) -> Result<usize> {
    let text = first.text(tag::DESCRIPTION)?;
    let is_image_j = text.starts_with("ImageJ=");
    let (axes, spacing) = match () {
        () if is_image_j => image_j(first, &text)?,
        () if text.contains("<OME") => ome(&text, first.integer(tag::SAMPLES_PER_PIXEL, 1)?),
        () => (tifffile(&text, pages).unwrap_or_default(), [None; 3]),
    };
    let spacing = spacing.map(|step| step.filter(|step| step.is_normal()).unwrap_or(1.0));
    layout.placement = Placement::aligned([0.0; 3], spacing);

    let declared = axes.iter().fold(1usize, |count, (_, size)| count.saturating_mul(*size));
    let contiguous = is_image_j && pages == 1 && first.integer(tag::COMPRESSION, 1)? == 1;
    let (axes, pages) = match declared {
        _ if declared == pages || contiguous => (axes, declared),
        // One file of a set that shares a description, or a description of something else.
        _ if declared < pages || !is_image_j => (vec![(Role::Space, pages)], pages),
        _ => bail!("declares {declared} images but holds {pages}; the file may be cut short"),
    };
    let has_frames = axes.iter().any(|&(role, size)| role == Role::Frame && size > 1);
    for (role, size) in axes.into_iter().filter(|&(_, size)| size != 1) {
        // Nothing says that plain pages are slices, so --frame may pick one.
        let picked = role == Role::Space && options.frame.is_some() && !has_frames;
        *layout = layout.clone().then(if picked { Role::Frame } else { role }, size);
    }
    Ok(pages)
}

/// The axes of the pages, fastest first, and the spacing.
type Description = (Vec<(Role, usize)>, [Option<f64>; 3]);

fn image_j(first: &Directory, text: &str) -> Result<Description> {
    let value = |name| text.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
    let size = |name| value(name).and_then(|size| size.parse::<usize>().ok());
    let (channels, frames) = (size("channels=").unwrap_or(1), size("frames=").unwrap_or(1));
    let plain = size("images=").filter(|_| (channels, frames) == (1, 1));
    let slices = size("slices=").or(plain).unwrap_or(1);
    let step = |tag| -> Result<_> {
        Ok(first.numbers(tag, 1)?.first().map(|pixels_a_unit| pixels_a_unit.recip()))
    };
    let between_slices = value("spacing=").and_then(|step| step.parse().ok());
    Ok((
        vec![(Role::Channel, channels), (Role::Space, slices), (Role::Frame, frames)],
        [step(tag::X_RESOLUTION)?, step(tag::Y_RESOLUTION)?, between_slices],
    ))
}

fn ome(text: &str, samples_per_pixel: usize) -> Description {
    let value = |name: &str| Some(text.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0);
    let axis = |letter: char| {
        let size: usize = value(&format!("Size{letter}"))?.parse().ok()?;
        match letter {
            'Z' => Some((Role::Space, size)),
            'T' => Some((Role::Frame, size)),
            'C' => Some((Role::Channel, size.checked_div(samples_per_pixel)?)),
            _ => None,
        }
    };
    let axes = value("DimensionOrder").unwrap_or_default().chars().take(5).filter_map(axis);
    let step = |letter| value(&format!("PhysicalSize{letter}"))?.parse().ok();
    (axes.collect(), ['X', 'Y', 'Z'].map(step))
}

/// `{"shape": [t, z, y, x]}`: the leading sizes that multiply to the number of pages.
fn tifffile(text: &str, pages: usize) -> Option<Vec<(Role, usize)>> {
    let sizes = text.strip_prefix('{')?.split_once("\"shape\": [")?.1.split_once(']')?.0;
    let letters = text.split_once("\"axes\": \"").map_or("", |(_, letters)| letters);
    let (mut axes, mut product) = (Vec::new(), 1usize);
    for (index, size) in sizes.split(',').take(32).enumerate() {
        let size: usize = size.trim().parse().ok()?;
        if product < pages && size > 1 {
            product = product.checked_mul(size)?;
            axes.insert(0, (letters.as_bytes().get(index), size));
        }
    }
    let role = |index, letter| match letter {
        Some(b'C' | b'S') => Role::Channel,
        Some(b'Z') => Role::Space,
        Some(b'T') => Role::Frame,
        _ if index == 0 && !letters.split('"').next().is_some_and(|all| all.contains('Z')) => {
            Role::Space
        }
        _ => Role::Frame,
    };
    let axes = axes.into_iter().enumerate();
    Some(axes.map(|(index, (letter, size))| (role(index, letter.copied()), size)).collect())
}
