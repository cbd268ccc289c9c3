//! A field made ready for projection.

use core::{array, fmt};

use super::indicator::measure;
use super::rule::MAX_POINTS;
use super::saturation::{accumulate, offsets};
use super::{
    Indicator, Lattice, LatticeCell, NestedGrid, NumberedGrid, Projected, largest_within, saturate,
};
use crate::field::{Field, block_scratch_len};
use crate::grid::{MAX_LEVEL, Placement, Shape, Windows};
use crate::tree::Tree;

/// Why some detail cannot be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum DetailError {
    /// An array has the wrong length.
    Buffer,
    /// The heap has no room for the decoded field.
    Memory,
    /// Two key frames differ in shape, periodic axes or indicator.
    Unlike,
    /// The time is not from 0 to 1.
    Time,
    /// The fine level is coarser than the coarse one.
    Levels,
    /// A sample is NaN or infinite, which the wavelet transform could not undo.
    NotFinite,
    /// A mesh names a vertex that it lacks, or ends in the middle of an element.
    Mesh,
    /// A refined mesh would have more than 2^28 elements.
    TooFine,
}

impl fmt::Display for DetailError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Buffer => "an array has the wrong length",
            Self::Memory => "there is not enough memory for the decoded field, at 9 bytes a sample",
            Self::Unlike => "the key frames differ in shape, periodic axes or indicator",
            Self::Time => "the time is not from 0 to 1",
            Self::Levels => "the fine level is coarser than the coarse one",
            Self::NotFinite => "a sample is missing or infinite",
            Self::Mesh => "the mesh names a vertex that it lacks, or ends within an element",
            Self::TooFine => "the refined mesh would have more than 2^28 elements",
        })
    }
}

impl core::error::Error for DetailError {}

/// A field's samples with a saturated indicator. It is made once, and then serves any tolerance,
/// lens and time.
///
/// `B` is the caller's buffer of [`buffer_len`] numbers, such as a `Vec<f32>` or a `&mut [f32]`.
///
/// ```
/// use supercube_core::Tree;
/// use supercube_core::detail::{Indicator, Projector, buffer_len};
///
/// # use supercube_core::{Buffers, BuildOptions, Encoder, Field, Goal, Shape, Source};
/// # let samples = Vec::from_iter((0..65).map(|at| (at * at) as f32));
/// # let source = Source::new(Shape::new([65])?, &samples);
/// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &supercube_core::Serial)?;
/// # let (output, scratch) = (&mut vec![0; encoder.output_len()], &mut vec![0.0; encoder.scratch_len()]);
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # let field = Field::from_bytes(&output[..len])?;
/// // The field is x², on 65 samples.
/// let buffer = vec![0.0; buffer_len(&field).try_into()?];
/// let projector = Projector::new(&field, Indicator::Hierarchical, buffer)?;
/// let rough = projector.project().tolerance(30.0);
/// assert_eq!(rough.leaves().count(), 8);
/// assert!((rough.eval([20.0]) - 400.0).abs() <= 30.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Projector<B, const D: usize> {
    buffer: B,
    layout: Catalogue<D>,
}

/// All that a [`Projector`] knows besides its arrays.
#[derive(Clone, Copy, Debug)]
pub(super) struct Catalogue<const D: usize> {
    pub lattice: Lattice<D>,
    /// The source's shape, which may lack a periodic axis's last sample.
    pub shape: Shape<D>,
    pub placement: Placement,
    /// `None` for the caller's own.
    pub indicator: Option<Indicator>,
    pub max_error: f32,
    pub has_missing: bool,
    /// Where the cells of each level above 0 begin in [`KeyFrame::reaches`].
    starts: [usize; MAX_LEVEL as usize + 1],
}

impl<const D: usize> Catalogue<D> {
    /// Where a cell above level 0 lies in [`KeyFrame::reaches`].
    #[inline]
    pub fn place_of(&self, cell: &LatticeCell<D>) -> usize {
        let along = |index: usize, axis: usize| {
            let cells = self.lattice.shape.axis(axis, cell.level.into()).cells().max(1);
            index * cells as usize + (cell.min[axis] >> cell.level) as usize
        };
        self.starts[usize::from(cell.level)] + (0..D).rev().fold(0, along)
    }
}

/// The arrays of a [`Projector`].
#[derive(Clone, Copy)]
pub(super) struct KeyFrame<'a> {
    pub values: &'a [f32],
    pub errors: &'a [f32],
    /// For each cell above level 0, how far values in it may be from what its corners give.
    pub reaches: &'a [f32],
}

/// The length of the buffer for a field's [`Projector`]: 2.15 numbers a sample in 3D.
pub fn buffer_len<const D: usize>(field: &Field<D>) -> u64 {
    let grid = field.lattice();
    let cells: u64 = (1..=grid.root_level()).map(|level| grid.cells(level).volume()).sum();
    grid.sample_count()
        + (grid.sample_count() + cells)
            .max(block_scratch_len(&windows(&grid).get(0)) as u64 * 3 / 2)
}

fn windows<const D: usize>(grid: &Shape<D>) -> Windows<D> {
    Windows::apart(grid.nodes(0), [0, 6, 4][D - 1])
}

#[cfg(feature = "alloc")]
impl<const D: usize> Projector<alloc::vec::Vec<f32>, D> {
    /// As [`Projector::new`], with a buffer on the heap: about 9 bytes a sample.
    ///
    /// # Errors
    /// If the heap has no room for the buffer.
    pub fn on_heap(field: &Field<D>, indicator: Indicator) -> Result<Self, DetailError> {
        let buffer = crate::work::zeros(buffer_len(field)).ok_or(DetailError::Memory)?;
        Self::new(field, indicator, buffer)
    }
}

impl<B: AsRef<[f32]> + AsMut<[f32]>, const D: usize> Projector<B, D> {
    /// Decodes a field and works out an indicator.
    ///
    /// # Errors
    /// If the buffer is shorter than [`buffer_len`].
    pub fn new(field: &Field<D>, indicator: Indicator, buffer: B) -> Result<Self, DetailError> {
        let mut projector = Self::hierarchical(field, buffer)?;
        if indicator != Indicator::Hierarchical {
            projector.replace(Some(indicator), &|values, errors| {
                measure(indicator, field.lattice(), values, errors);
            });
        }
        Ok(projector)
    }

    /// As [`Projector::new`], with the caller's own error at each sample, such as a solver's
    /// estimate. It need not be saturated.
    ///
    /// # Errors
    /// As [`Projector::new`].
    pub fn with_errors(
        field: &Field<D>,
        error: impl Fn([u32; D]) -> f32,
        buffer: B,
    ) -> Result<Self, DetailError> {
        let mut projector = Self::hierarchical(field, buffer)?;
        let last = field.shape().last;
        projector.replace(None, &|_, errors| {
            for (sample, slot) in field.lattice().nodes(0).iter().zip(errors) {
                *slot = error(array::from_fn(|axis| sample[axis] % (last[axis] + 1))).max(0.0);
            }
        });
        Ok(projector)
    }

    fn hierarchical(field: &Field<D>, mut buffer: B) -> Result<Self, DetailError> {
        if (buffer.as_ref().len() as u64) < buffer_len(field) {
            return Err(DetailError::Buffer);
        }
        let (grid, mut lattice) = (field.lattice(), Lattice::new(field.lattice()));
        let periodic = (0..D).filter(|&axis| field.period(axis).is_some_and(|period| period > 0));
        periodic.for_each(|axis| lattice.join_ends(axis));
        let (values, rest) = buffer.as_mut().split_at_mut(grid.sample_count() as usize);
        decode(field, values, rest);
        let (errors, reaches) = rest.split_at_mut(values.len());
        let mut starts = [0; MAX_LEVEL as usize + 1];
        for level in 1..grid.root_level() {
            starts[level as usize + 1] = starts[level as usize] + grid.cells(level).len();
        }
        let layout = Catalogue {
            lattice,
            shape: field.shape(),
            placement: field.placement(),
            indicator: Some(Indicator::Hierarchical),
            max_error: field.max_error(),
            has_missing: field.has_missing(),
            starts,
        };
        errors.fill(0.0);
        let mut note = |cell: &LatticeCell<D>, reach| reaches[layout.place_of(cell)] = reach;
        accumulate(&lattice, errors, |cell, at| offsets_in(&lattice, cell, at, values), &mut note);
        lattice.roots(&mut |root| {
            note(&root, largest_within(&lattice, &root, &|node| errors[lattice.index(node)]));
        });
        Ok(Self { buffer, layout })
    }

    /// Puts another indicator in the hierarchical one's place. The cells' reaches stay.
    fn replace(&mut self, indicator: Option<Indicator>, fill: &dyn Fn(&[f32], &mut [f32])) {
        let lattice = self.layout.lattice;
        let (values, rest) =
            self.buffer.as_mut().split_at_mut(lattice.shape.sample_count() as usize);
        let errors = &mut rest[..values.len()];
        fill(values, errors);
        self.layout.indicator = indicator;
        if !self.layout.has_missing {
            return saturate(&lattice, errors);
        }
        // An infinite error keeps the outline of the missing samples at every tolerance.
        let own = |cell: &_, at: &_| {
            offsets_in(&lattice, cell, at, values)
                .map(|own| if own.is_finite() { 0.0 } else { own })
        };
        accumulate(&lattice, errors, own, |_, _| {});
    }
}

impl<B: AsRef<[f32]>, const D: usize> Projector<B, D> {
    /// The field with all its detail, of which the result's methods then take less.
    pub fn project(&self) -> Projected<'_, D> {
        Projected::new(self.layout, self.key_frame(), None)
    }

    /// As [`Projector::project`], at a time between this field, at 0, and a later one, at 1.
    ///
    /// # Errors
    /// If the two differ in shape, periodic axes or indicator, or the time is not from 0 to 1.
    pub fn project_between<'a>(
        &'a self,
        later: &'a Self,
        time: f32,
    ) -> Result<Projected<'a, D>, DetailError> {
        let (own, other) = (&self.layout, &later.layout);
        if (own.lattice, own.shape, own.indicator) != (other.lattice, other.shape, other.indicator)
        {
            return Err(DetailError::Unlike);
        }
        let layout = Catalogue {
            max_error: own.max_error.max(other.max_error),
            has_missing: own.has_missing || other.has_missing,
            ..*own
        };
        Ok(match time {
            0.0 => self.project(),
            1.0 => Projected::new(
                Catalogue { placement: own.placement, ..*other },
                later.key_frame(),
                None,
            ),
            0.0..1.0 => Projected::new(layout, self.key_frame(), Some((later.key_frame(), time))),
            _ => return Err(DetailError::Time),
        })
    }

    fn key_frame(&self) -> KeyFrame<'_> {
        let samples = self.layout.lattice.shape.sample_count() as usize;
        let (values, rest) = self.buffer.as_ref().split_at(samples);
        let (errors, reaches) = rest.split_at(samples);
        KeyFrame { values, errors, reaches }
    }
}

impl<B, const D: usize> fmt::Debug for Projector<B, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Projector")
            .field("shape", &self.layout.shape.sizes())
            .field("indicator", &self.layout.indicator)
            .finish_non_exhaustive()
    }
}

#[inline]
fn offsets_in<const D: usize>(
    lattice: &Lattice<D>,
    cell: &LatticeCell<D>,
    indices: &[usize; MAX_POINTS],
    values: &[f32],
) -> [f32; MAX_POINTS] {
    // Most volumes have much empty space.
    let (points, first) = (&indices[..lattice.rule(cell).new_points().end], values[indices[0]]);
    if points.iter().all(|&index| values[index] == first) {
        return [0.0; MAX_POINTS];
    }
    offsets(lattice, cell, |point| values[indices[point]])
}

fn decode<const D: usize>(field: &Field<D>, values: &mut [f32], spare: &mut [f32]) {
    let (grid, windows) = (field.lattice(), windows(&field.lattice()));
    let (decoded, scratch) = spare.split_at_mut(windows.get(0).len());
    for window in (0..windows.count()).map(|window| windows.get(window)) {
        field.decode_values(&window, &mut decoded[..window.len()], scratch);
        for (row, decoded) in window.rows().zip(decoded.chunks_exact(window.size[0] as usize)) {
            values[grid.index(row) as usize..][..decoded.len()].copy_from_slice(decoded);
        }
    }
}
