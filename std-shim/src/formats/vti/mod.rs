//! VTK's XML image data: inline or appended, as text, base64 or raw, compressed or not.

mod data;
mod outline;

use outline::{Array, Outline};

use super::image_data::{Extent, load_chosen};
use super::input::Input;
use super::load::{Samples, choose_index};
use super::{Format, ReadOptions, count_samples, zeroed};
use crate::error::bail;
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    let outline = Outline::read(input)?;
    let mut arrays: Vec<(&str, bool)> = Vec::new();
    for array in outline.pieces.iter().take(1).flat_map(|piece| &piece.arrays) {
        if !arrays.contains(&(array.name(), array.on_cells)) {
            arrays.push((array.name(), array.on_cells));
        }
    }
    load_chosen(&arrays, options, |index, options| load(input, &outline, arrays[index], options))
}

fn load(
    input: &Input,
    outline: &Outline,
    chosen: (&str, bool),
    options: &ReadOptions,
) -> Result<Volume> {
    let (whole, on_cells) = (Extent::parse(&outline.image, "WholeExtent")?, chosen.1);

    let memo = if options.memo.is_survey() { options.memo.clone() } else { Default::default() };
    let within_frame = ReadOptions { frame: None, memo, ..options.clone() };
    let read_piece = |piece: &outline::Piece| {
        // An array has an element for each of its time steps.
        let steps: Vec<&Array> =
            piece.arrays.iter().filter(|array| (array.name(), array.on_cells) == chosen).collect();
        if steps.is_empty() {
            bail!("one of its pieces lacks the array; export it again");
        }
        let array = steps[choose_index(steps.len() as u64, options.frame, "frame")? as usize];
        let dtype = data::dtype(outline, array)?;
        let mut layout = piece.extent.layout(Format::Vti, dtype, on_cells, &outline.image)?;
        layout.name = chosen.0.to_owned();
        let times = outline.image.numbers("TimeValues", steps.len()).ok().flatten();
        layout.frame_axis.coordinates =
            times.unwrap_or_else(|| (0..steps.len()).map(|at| at as f64).collect());
        let components = array.fields.number("NumberOfComponents")?.unwrap_or(1);
        let name = |at| Some(array.fields.get(&format!("ComponentName{at}"))?.to_owned());
        layout.channel_names = (0..components).map_while(name).collect();
        data::read(input, outline, array, layout.interleaved(components), &within_frame)
    };
    if let [piece] = &outline.pieces[..] {
        return read_piece(piece);
    }

    let pieces = outline.pieces.iter().filter(|piece| !piece.extent.points.contains(&0));
    let pieces: Vec<_> = pieces.map(|p| Ok((p.extent, read_piece(p)?))).collect::<Result<_>>()?;
    let samples = join(whole, on_cells, &pieces)?;
    let dtype = pieces[0].1.dtype;
    let placement = whole.layout(Format::Vti, dtype, on_cells, &outline.image)?.placement;
    Ok(Volume {
        shape: whole.shape(on_cells).to_vec(),
        placement: super::world::place(placement, 3, options)?,
        coordinates: Default::default(),
        format: Format::Vti,
        dtype,
        rounding: pieces.iter().map(|(_, piece)| piece.rounding).fold(0.0, f32::max),
        exact_width: pieces.iter().map(|(_, piece)| piece.exact_width).fold(0.0, f64::max),
        description: Default::default(),
        warnings: Vec::new(),
        samples: Samples::Memory(samples.into()),
        path: None,
    })
}

/// Puts the pieces of a file together. What none of them covers is missing.
fn join(whole: Extent, on_cells: bool, pieces: &[(Extent, Volume)]) -> Result<Vec<f32>> {
    let shape = whole.shape(on_cells);
    let count = count_samples(&shape)?;
    if pieces.iter().map(|(_, piece)| piece.sample_count()).sum::<u64>() < count {
        bail!("its pieces do not fill the whole extent; export it again");
    }
    let mut samples = zeroed(count)?;
    samples.fill(f32::NAN);
    for (extent, piece) in pieces {
        let sizes = extent.shape(on_cells);
        let offset = |axis: usize| {
            let offset = usize::try_from(extent.first[axis] - whole.first[axis]).ok();
            offset.filter(|offset| offset + sizes[axis] <= shape[axis])
        };
        let [Some(x), Some(y), Some(z)] = [0, 1, 2].map(offset) else {
            bail!("one of its pieces lies outside the whole extent; export it again");
        };
        for row in 0..sizes[1] * sizes[2] {
            let start = ((z + row / sizes[1]) * shape[1] + y + row % sizes[1]) * shape[0] + x;
            piece.read((row * sizes[0]) as u64, 1, &mut samples[start..][..sizes[0]])?;
        }
    }
    Ok(samples)
}
