//! The geometry of VTK's image data, which its legacy and XML files share.

use supercube_core::Placement;

use super::header::Fields;
use super::load::{Layout, choose_array};
use super::world::{padded, scaled};
use super::{Dtype, Format, ReadOptions};
use crate::{Result, Volume};

/// A box of points: the first index and the number of points along each axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Extent {
    pub first: [i64; 3],
    pub points: [usize; 3],
}

impl Extent {
    /// From a field with the first and the last index along each axis.
    pub fn parse(fields: &Fields, name: &str) -> Result<Self> {
        let bounds: Vec<i32> = fields.required_numbers(name, 6)?;
        let first = [0, 1, 2].map(|axis| i64::from(bounds[2 * axis]));
        let count = |axis: usize| i64::from(bounds[2 * axis + 1]) - first[axis] + 1;
        Ok(Self { first, points: [0, 1, 2].map(|axis| count(axis).max(0) as usize) })
    }

    /// The shape of an array on the points, or on the cells between them.
    pub fn shape(self, on_cells: bool) -> [usize; 3] {
        self.points.map(|points| points - usize::from(on_cells && points > 1))
    }

    /// The layout of such an array. `fields` may have an origin, a spacing and a direction.
    pub fn layout(
        self,
        format: Format,
        dtype: Dtype,
        on_cells: bool,
        fields: &Fields,
    ) -> Result<Layout> {
        let triple = |name, fill| -> Result<_> {
            Ok(padded(&fields.numbers(name, 3)?.unwrap_or_default(), fill))
        };
        let spacing = triple("Spacing", 1.0)?;
        let mut placement = Placement::aligned(triple("Origin", 0.0)?, spacing);
        if let Some(rows) = fields.numbers::<f64>("Direction", 9)? {
            let column = |axis: usize| [0, 1, 2].map(|row| rows[3 * row + axis]);
            placement.axes = [0, 1, 2].map(|axis| scaled(column(axis), spacing[axis]));
        }
        let shift = |axis: usize| if on_cells && self.points[axis] > 1 { 0.5 } else { 0.0 };
        placement.origin = placement.to_world([0, 1, 2].map(|a| self.first[a] as f64 + shift(a)));
        Ok(Layout { placement, ..Layout::new(format, dtype, &self.shape(on_cells)) })
    }
}

/// Reads the chosen array with its masks, given each array's name and whether it lies on the cells.
pub(super) fn load_chosen(
    arrays: &[(&str, bool)],
    options: &ReadOptions,
    load: impl Fn(usize, &ReadOptions) -> Result<Volume>,
) -> Result<Volume> {
    let chosen = choose(arrays, options)?;
    let mut volume = load(chosen, options)?;
    let on_same = |&(_, array): &(usize, &(&str, bool))| array.1 == arrays[chosen].1;
    let others = arrays.iter().enumerate().filter(on_same).filter(|(index, _)| *index != chosen);
    for (index, hides) in others.filter_map(|(index, &a)| Some((index, hides(a)?))).take(2) {
        // A mask may have one time step for all.
        let of_frame = ReadOptions { frame: options.frame, ..Default::default() };
        let mask = load(index, &of_frame).or_else(|_| load(index, &ReadOptions::default()))?;
        volume = volume.masked(&mask, hides)?;
    }
    Ok(volume)
}

/// For one of VTK's own masks, the test for a sample that it hides.
fn hides(array: (&str, bool)) -> Option<fn(f32) -> bool> {
    const HIDDEN_POINT: u8 = 2;
    const HIDDEN_CELL: u8 = 32;
    match array {
        ("vtkValidPointMask", _) => Some(|valid| valid == 0.0),
        ("vtkGhostType", false) => Some(|flags| flags as u8 & HIDDEN_POINT != 0),
        ("vtkGhostType", true) => Some(|flags| flags as u8 & HIDDEN_CELL != 0),
        _ => None,
    }
}

/// A field's samples lie on points, so a sole array there needs no choice.
fn choose(arrays: &[(&str, bool)], options: &ReadOptions) -> Result<usize> {
    let is_field = |&index: &usize| !arrays[index].1 && hides(arrays[index]).is_none();
    let on_points: Vec<_> = (0..arrays.len()).filter(is_field).collect();
    if let ([only], None) = (&on_points[..], &options.array) {
        return Ok(*only);
    }
    if options.memo.is_survey() && options.array.is_none() && !on_points.is_empty() {
        return choose_array(&Vec::from_iter(on_points.iter().map(|&at| arrays[at].0)), options);
    }
    let offer = |&(name, on_cells): &(&str, bool)| match on_cells && arrays.contains(&(name, false))
    {
        true => format!("{name}:cells"),
        false => name.to_owned(),
    };
    choose_array(&arrays.iter().map(offer).collect::<Vec<_>>(), options)
}
