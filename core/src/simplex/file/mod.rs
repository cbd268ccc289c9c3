//! The progressive file, read in place. `docs/root-of-two-format.md` specifies its bytes.
//!
//! It has a section for each step, with an `f32` for each slot of the step's classes.

#[cfg(feature = "alloc")]
mod convert;
mod open;
mod stored;
mod synthesis;
mod write;

use core::{array, fmt};

pub use self::write::Extent;
use super::Subdivision;
use super::lifting::{Dense, Vertices};
use super::rows::{PIECE, pieces};
use super::subdivision::{SubdivisionStep, padded};
use crate::container::bytes::{PADDING, f32_at};
use crate::container::{Section, Summary, placement_of};
use crate::field::DecodeError;
use crate::grid::{Block, Placement, Shape};
use crate::wavelet::WrongLength;

/// A section begins with the root mean square error at its step.
const PREAMBLE: usize = 4;

/// The bytes of a step's section.
fn section_len(step: &SubdivisionStep) -> u64 {
    4 * step.slot_count() + (PREAMBLE + PADDING.len() + Section::CHECKSUM_LEN) as u64
}

/// Where a slot's value lies in the file that begins with `table`.
fn slot_at(table: &[u8], step: &SubdivisionStep, class: u8, slot: [u32; 3]) -> usize {
    let earlier = step.classes().take_while(|&own| own < class).map(|own| step.slots(own).volume());
    let index = earlier.sum::<u64>() + step.slots(class).index(slot);
    (Section::read(table, step.index as usize).start + 4 * index) as usize + PREAMBLE
}

fn read_floats(bytes: &[u8], at: usize, out: &mut [f32]) {
    let floats = bytes.get(at..).unwrap_or_default().as_chunks().0;
    out.iter_mut().zip(floats).for_each(|(out, &bytes)| *out = f32::from_le_bytes(bytes));
}

/// A file up to one of its steps, whatever its number of axes.
#[derive(Clone, Copy)]
struct Steps<'a> {
    file: &'a [u8],
    subdivision: Subdivision,
}

impl Steps<'_> {
    fn read(&self, step: &SubdivisionStep, class: u8, first: [u32; 3], out: &mut [f32]) {
        read_floats(self.file, slot_at(self.file, step, class, first), out);
    }

    fn section(&self) -> Section {
        Section::read(self.file, self.subdivision.steps as usize)
    }

    fn refine(&self, data: &mut [f32]) -> Result<(), WrongLength> {
        let step = self.subdivision.step(self.subdivision.steps);
        let (dense, mut values) = (&mut Dense::new(step.grid, data)?, [0.0; PIECE]);
        for class in step.classes() {
            for row in step.slots(class).rows() {
                for (first, len) in pieces(row, step.width(class, row)) {
                    self.read(&step, class, first, &mut values[..len]);
                    dense.write(&step, class, first, &values[..len]);
                }
            }
        }
        if step.index > 0 {
            step.decode(dense);
        }
        Ok(())
    }
}

/// A root-of-two hierarchy at one of its steps, read in place from the bytes of a `.scube` file.
///
/// The function is the inverse transform with all later coefficients zero: it is multilinear on the
/// cells of [`Subdivision::level`]. Points are in grid coordinates, x first. Queries use no heap,
/// never panic, and give the same bits on every target.
///
/// ```
/// use supercube_core::simplex::{Extent, RootOfTwo};
/// use supercube_core::{Serial, Shape, Source};
///
/// let shape = Shape::new([9, 5])?;
/// let samples: Vec<f32> = (0..45).map(|at| (at * at % 7) as f32).collect();
/// let mut file = vec![0; RootOfTwo::output_len(shape)?];
/// let scratch = &mut vec![0.0; RootOfTwo::scratch_len(shape, &Serial)];
/// RootOfTwo::write(&Source::new(shape, &samples), Extent::All, &mut file, scratch, &Serial)?;
///
/// let whole = RootOfTwo::<2>::from_bytes(&file)?;
/// assert!((whole.eval([3.0, 0.0]) - 2.0).abs() < 1e-5);
/// let coarse = whole.at_step(3).expect("there are six steps");
/// assert_eq!(RootOfTwo::<2>::from_prefix(&file[..coarse.prefix_len()])?.step(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct RootOfTwo<'a, const D: usize> {
    steps: Steps<'a>,
    stored: u32,
}

impl<const D: usize> RootOfTwo<'_, D> {
    /// The shape of the source.
    pub fn shape(&self) -> Shape<D> {
        Shape { last: array::from_fn(|axis| self.steps.subdivision.grid.last[axis]) }
    }

    /// Where the grid lies in the world.
    pub fn placement(&self) -> Placement {
        placement_of(self.steps.file)
    }

    /// The step that queries stop at.
    pub fn step(&self) -> u32 {
        self.steps.subdivision.steps
    }

    /// The last step of the whole file, of which the bytes may be a prefix.
    pub fn last_step(&self) -> u32 {
        self.stored
    }

    /// The same at a step no later than this one.
    pub fn at_step(&self, step: u32) -> Option<Self> {
        let subdivision = self.steps.subdivision.at_step(step)?;
        Some(Self { steps: Steps { subdivision, ..self.steps }, ..*self })
    }

    /// The vertices and simplices up to this step.
    pub fn subdivision(&self) -> Subdivision {
        self.steps.subdivision
    }

    /// How many of the file's first bytes this step takes.
    pub fn prefix_len(&self) -> usize {
        let section = self.steps.section();
        section.start as usize + section.len as usize
    }

    /// The largest difference from the source at this step, as measured at every sample.
    pub fn max_error(&self) -> f32 {
        self.steps.section().max_error
    }

    /// The source's range, and the errors and counts at this step.
    pub fn summary(&self) -> Summary {
        let subdivision = self.subdivision();
        let vertices = subdivision.vertices();
        Summary {
            rms_error: f32_at(self.steps.file, self.steps.section().start as usize),
            focus_error: self.max_error(),
            wavelets: vertices - subdivision.step(0).slot_count(),
            vertices,
            ..Summary::read(self.steps.file)
        }
    }

    /// The value at a point, clamped to the grid.
    pub fn eval(&self, point: [f32; D]) -> f32 {
        self.eval_with_gradient(point).0
    }

    /// The value at a point and its derivatives per grid step.
    pub fn eval_with_gradient(&self, point: [f32; D]) -> (f32, [f32; D]) {
        let (value, gradient) = self.steps.eval(padded(point, 0.0));
        (value, array::from_fn(|axis| gradient[axis]))
    }

    /// The scratch that [`RootOfTwo::decode`] needs for a box.
    pub fn decode_scratch_len(&self, size: Shape<D>) -> usize {
        synthesis::scratch_len(&self.subdivision().grid, padded(size.nodes(0).size, 1))
    }

    /// Fills `out` with the box of `size` samples that begins at `first`, x fastest. Each is what
    /// [`RootOfTwo::eval`] gives there.
    ///
    /// # Errors
    /// If the box reaches outside the field, `out` has another length than the box, or `scratch` is
    /// too short.
    pub fn decode(
        &self,
        first: [usize; D],
        size: Shape<D>,
        out: &mut [f32],
        scratch: &mut [f32],
    ) -> Result<(), DecodeError> {
        let has_scratch = scratch.len() >= self.decode_scratch_len(size);
        let Block { first, size } = self.shape().check_box(first, size, out, has_scratch)?;
        self.steps.decode(&Block { first: padded(first, 0), size: padded(size, 1) }, out, scratch);
        Ok(())
    }

    /// Takes an array with an entry for every sample from the step before this one to this one, and
    /// reads no other section. The step's vertices then have their values at it.
    ///
    /// Called for each step from 0 on as its bytes arrive, it reads every byte once.
    ///
    /// # Errors
    /// Unless `data` has one entry for each sample.
    pub fn refine(&self, data: &mut [f32]) -> Result<(), WrongLength> {
        self.steps.refine(data)
    }
}

impl<const D: usize> fmt::Debug for RootOfTwo<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RootOfTwo")
            .field("shape", &self.shape().sizes())
            .field("step", &self.step())
            .finish_non_exhaustive()
    }
}
