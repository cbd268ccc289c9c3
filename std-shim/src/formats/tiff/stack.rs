//! What the pages of a stack are. ImageJ, OME and tifffile say so in the description.

use supercube_core::Placement;

use super::directory::{Directory, tag};
use super::image_j;
use super::page::Page;
use crate::Result;
use crate::error::bail;
use crate::formats::ReadOptions;
use crate::formats::load::{Layout, Role};

#[derive(Default)]
pub(super) struct Stack {
    /// The axes along which the pages run, fastest first.
    pub axes: Vec<(Role, usize)>,
    pub spacing: [Option<f64>; 3],
    /// The position of the first sample, in steps.
    pub start: [f64; 3],
    /// The unit of each step.
    pub units: [String; 3],
    pub warning: Option<&'static str>,
}

/// What `pages` pages are, of which `first` has the description.
pub(super) fn describe(first: &Directory, pages: usize) -> Result<Stack> {
    let text = first.text(tag::DESCRIPTION)?;
    let is_image_j = text.starts_with(image_j::SIGNATURE);
    let mut stack = match tifffile(&text, Page::describe(first)?) {
        _ if is_image_j => image_j::stack(first, &text)?,
        Some(axes) => Stack { axes, ..Stack::default() },
        // MetaMorph's tag has an entry for each image.
        None => {
            let images = first.numbers(tag::METAMORPH_PLANES, 1 << 20)?.len().max(1);
            Stack { axes: vec![(Role::Space, images)], ..Stack::default() }
        }
    };
    let declared = stack.page_count();
    let may_be_contiguous =
        is_image_j || text.contains("\"truncated\": true") || first.has(tag::METAMORPH_PLANES);
    let is_contiguous = may_be_contiguous && pages == 1 && first.integer(tag::COMPRESSION, 1)? == 1;
    if declared > pages && !is_contiguous {
        if may_be_contiguous {
            bail!("declares {declared} images but holds {pages}; the file may be cut short");
        }
        // Programs that edit a file leave its description as it was.
        stack.warning = Some("has fewer pages than its description says; they are read as slices");
    } else if declared < pages && declared > 1 {
        stack.warning = Some("has more pages than its description says; they are read as slices");
    }
    if declared < pages || stack.warning.is_some() {
        stack.axes = vec![(Role::Space, pages)];
    }
    if text.contains("<OME") {
        stack.warning = Some("its OME description is damaged or in another file, and is not read");
    }
    Ok(stack)
}

impl Stack {
    pub fn page_count(&self) -> usize {
        self.axes.iter().fold(1usize, |count, (_, size)| count.saturating_mul(*size))
    }

    fn has(&self, wanted: Role) -> bool {
        self.axes.iter().any(|&(role, size)| role == wanted && size > 1)
    }

    pub fn has_channels(&self) -> bool {
        self.has(Role::Channel)
    }

    /// Adds the pages' axes to the layout of one page.
    pub fn extend(&self, layout: Layout, options: &ReadOptions) -> Layout {
        // Nothing says that plain pages are slices, so --frame may pick one.
        let picks_slice = options.frame.is_some() && !self.has(Role::Frame);
        let axes = self.axes.iter().filter(|&&(_, size)| size != 1);
        axes.fold(layout, |layout, &(role, size)| {
            layout.then(if role == Role::Space && picks_slice { Role::Frame } else { role }, size)
        })
    }

    pub fn place(&self, layout: &mut Layout) {
        let factors = layout.set_world_units(&self.units.each_ref().map(String::as_str));
        let spacing = [0, 1, 2].map(|axis| {
            self.spacing[axis].filter(|step| step.is_normal()).map_or(1.0, |s| s * factors[axis])
        });
        let origin = [0, 1, 2].map(|axis| self.start[axis] * spacing[axis] + 0.0);
        layout.placement = Placement::aligned(origin, spacing);
        layout.warnings.extend(self.warning.map(str::to_owned));
    }
}

/// If tifffile describes an array from this page on, whether that has several pages.
pub(super) fn starts_array(directory: &Directory, page: Page) -> Result<Option<bool>> {
    let axes = tifffile(&directory.text_up_to(tag::DESCRIPTION, 256)?, page);
    Ok(axes.map(|axes| !axes.is_empty()))
}

/// `{"shape": [t, z, y, x]}`: the leading sizes, which a single page does not account for.
fn tifffile(text: &str, page: Page) -> Option<Vec<(Role, usize)>> {
    let sizes = text.strip_prefix('{')?.split_once("\"shape\": [")?.1.split_once(']')?.0;
    let sizes = sizes.split(',').take(32).map(|size| size.trim().parse().ok());
    let mut sizes: Vec<usize> = sizes.collect::<Option<_>>()?;
    let in_page = page.width.checked_mul(page.height)?.checked_mul(page.samples)?;
    let mut product = 1usize;
    while product < in_page {
        product = product.checked_mul(sizes.pop()?)?;
    }
    let letters = text.split_once("\"axes\": \"").and_then(|(_, rest)| rest.split('"').next());
    let letters = letters.unwrap_or_default().as_bytes();
    let role = |rank, letter| match letter {
        Some(b'C' | b'S') => Role::Channel,
        Some(b'Z') => Role::Space,
        // These stand for an axis of unknown meaning.
        None | Some(b'Q' | b'I') if rank == 0 && !letters.contains(&b'Z') => Role::Space,
        _ => Role::Frame,
    };
    let axes = sizes.into_iter().enumerate().rev().filter(|&(_, size)| size > 1).enumerate();
    let axes = axes.map(|(rank, (index, size))| (role(rank, letters.get(index).copied()), size));
    (product == in_page).then(|| axes.collect())
}
