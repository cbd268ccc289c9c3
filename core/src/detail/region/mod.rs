//! Udeshi, Hudson and Papka's region of interest, in place in a dense volume.
//!
//! Outside a window the array holds the coarse level and the details below it. Inside, those
//! details are transformed back as far as the fine level.

mod cushion;
mod tree;

use alloc::vec::Vec;
use core::{array, fmt};

use self::cushion::{Cushion, Levels, end};
use super::DetailError;
use crate::grid::{Block, Placement, Shape};
use crate::wavelet::Wavelet;

/// How many coarse cells from a window's face the cushion's zeros are felt.
const MARGIN: u32 = 2;

/// A dense volume of which a box is shown at a fine level and the rest at a coarse one, both the
/// approximating wavelet's. It is a [`Tree`](crate::Tree).
///
/// The box grows to whole coarse cells, and two more on each side lead over to the coarse level.
/// The volume is transformed where it lies; only coefficients along the faces are kept elsewhere.
///
/// ```
/// use supercube_core::detail::RegionOfInterest;
/// use supercube_core::{Shape, Tree};
///
/// let mut samples = Vec::from_iter((0..129).map(|at| (at % 2) as f32));
/// let mut region = RegionOfInterest::new(Shape::new([129])?, &mut samples, [[8], [24]], 0, 2)?;
/// assert_eq!([region.eval([15.0]), region.eval([95.0])], [1.0, 0.5]);
/// region.move_to([[88], [104]]);
/// assert_eq!([region.eval([15.0]), region.eval([95.0])], [0.5, 1.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RegionOfInterest<'a, const D: usize> {
    data: &'a mut [f32],
    placement: Placement,
    levels: Levels<D>,
    corners: [[u32; D]; 2],
    window: Block<D>,
    cushion: Cushion<D>,
}

/// The samples that a move may have changed.
#[derive(Clone, Debug, Default)]
pub struct Changes<const D: usize>(Vec<Block<D>>);

impl<const D: usize> Changes<D> {
    /// Whether a box of samples has any of them, which is what
    /// [`Patchwork::update`](crate::surface::Patchwork::update) asks.
    pub fn touch(&self, min: [u32; D], max: [u32; D]) -> bool {
        let meets = |block: &Block<D>| {
            (0..D).all(|axis| block.first[axis] <= max[axis] && min[axis] <= block.last()[axis])
        };
        self.0.iter().any(meets)
    }
}

impl<'a, const D: usize> RegionOfInterest<'a, D> {
    /// Transforms `samples`, x fastest, until [`RegionOfInterest::restore`] gives them back. The
    /// box lies between two `corners`, which are clamped to the domain. It is shown at the level
    /// `fine`, and the rest at `coarse`.
    ///
    /// # Errors
    /// Unless there is one finite value for each sample, and `fine` is at most `coarse`.
    pub fn new(
        shape: Shape<D>,
        samples: &'a mut [f32],
        corners: [[u32; D]; 2],
        fine: u32,
        coarse: u32,
    ) -> Result<Self, DetailError> {
        if samples.len() as u64 != shape.sample_count() {
            return Err(DetailError::Buffer);
        } else if !samples.iter().fold(true, |is_finite, sample| is_finite & sample.is_finite()) {
            return Err(DetailError::NotFinite);
        }
        let mut region = Self {
            data: samples,
            placement: Placement::IDENTITY,
            levels: Levels { shape, fine: 0, coarse: 0 },
            corners,
            window: shape.nodes(0),
            cushion: Cushion::default(),
        };
        region.set_levels(fine, coarse)?;
        Ok(region)
    }

    /// Places the grid in the world.
    #[must_use]
    pub fn with_placement(self, placement: Placement) -> Self {
        Self { placement, ..self }
    }

    /// Changes the fine and the coarse level.
    ///
    /// # Errors
    /// If `fine` is above `coarse`.
    pub fn set_levels(&mut self, fine: u32, coarse: u32) -> Result<(), DetailError> {
        if fine > coarse {
            return Err(DetailError::Levels);
        }
        self.close();
        let shape = self.levels.shape;
        let [fine, coarse] = [fine, coarse].map(|level| level.min(shape.root_level()));
        self.transform(&shape.nodes(0), self.levels.coarse, coarse);
        self.levels = Levels { shape, fine, coarse };
        self.open();
        Ok(())
    }

    /// Moves or resizes the box. Only the slabs that its faces sweep are transformed, and all else
    /// keeps its bits.
    pub fn move_to(&mut self, corners: [[u32; D]; 2]) -> Changes<D> {
        self.corners = corners;
        let (old, new, mut changes) = (self.window, self.wanted_window(), Changes::default());
        if self.levels.fine == self.levels.coarse {
            self.window = new;
        } else if 2 * old.intersect(&new).volume() < old.volume().min(new.volume()) {
            self.close();
            self.open();
            changes.0.extend([old, new].map(|window| self.levels.samples(&window)));
        } else {
            for axis in 0..D {
                // Growing comes first, so that the window is never too thin.
                let is_rising = new.first[axis] > old.first[axis];
                for is_upper in [is_rising, !is_rising] {
                    let (mut min, mut max) = (self.window.first, self.window.last());
                    if is_upper {
                        max[axis] = new.last()[axis];
                    } else {
                        min[axis] = new.first[axis];
                    }
                    changes.0.extend(self.move_face(Block::between(min, max), axis, is_upper));
                }
            }
        }
        changes
    }

    /// Gives the samples back as they were, to rounding.
    pub fn restore(mut self) -> &'a mut [f32] {
        self.close();
        self.transform(&self.levels.shape.nodes(0), self.levels.coarse, 0);
        self.data
    }

    fn wanted_window(&self) -> Block<D> {
        let (Levels { shape, coarse, .. }, [a, b]) = (self.levels, self.corners);
        let pick = |f: fn(u32, u32) -> u32| array::from_fn(|x| f(a[x], b[x]).min(shape.last[x]));
        let inner = Block::between(pick(u32::min), pick(u32::max)).enclosing(coarse);
        let min = inner.first.map(|at| at.saturating_sub(MARGIN));
        Block::between(min, inner.last().map(|at| at + MARGIN)).intersect(&shape.nodes(coarse))
    }

    /// Takes a block of samples from one level to another.
    fn transform(&mut self, samples: &Block<D>, from: u32, to: u32) {
        let (wavelet, shape) = (Wavelet::Approximating, &self.levels.shape);
        (from..to).for_each(|level| wavelet.forward_block(shape, samples, level, self.data));
        (to..from).rev().for_each(|level| wavelet.inverse_block(shape, samples, level, self.data));
    }

    /// Leaves the whole volume at the coarse level.
    fn close(&mut self) {
        let (window, cushion) = (self.window, core::mem::take(&mut self.cushion));
        self.transform(&self.levels.samples(&window), self.levels.fine, self.levels.coarse);
        cushion.put_back(&self.levels, &self.levels.nodes(&window), self.data);
    }

    fn open(&mut self) {
        let (levels, window) = (self.levels, self.wanted_window());
        self.window = window;
        if levels.fine < levels.coarse {
            self.cushion = self.cushion.moved(&levels, window, &levels.nodes(&window), self.data);
            self.transform(&levels.samples(&window), levels.coarse, levels.fine);
        }
    }

    /// Moves one face of the window, and returns the samples that change.
    ///
    /// The transform is cut off [`MARGIN`] cells behind the face. That spoils the coefficients next
    /// to the cut, but those stay as they are, and transforming back makes up for it.
    fn move_face(&mut self, new: Block<D>, axis: usize, is_upper: bool) -> Option<Block<D>> {
        let (levels, old) = (self.levels, self.window);
        if new == old {
            return None;
        }
        let (common, outer) = (old.intersect(&new), if new.len() > old.len() { new } else { old });
        let slab = end(&outer, axis, is_upper, outer.size[axis] - common.size[axis] + MARGIN + 1);
        let [old_slab, new_slab] = [old, new].map(|window| slab.intersect(&window));
        let nodes = levels.nodes(&slab);
        let swept = nodes.size[axis] - levels.nodes(&slab.intersect(&common)).size[axis];
        let among = end(&nodes, axis, is_upper, swept + levels.ratio() / 2 + 1);

        // The cut would come back the same only to rounding.
        let (samples, is_cut) = (levels.samples(&slab), slab != outer);
        let cut = end(&samples, axis, !is_upper, is_cut.into());
        let [xs, ys, zs] = levels.shape.offsets(|a| cut.first[a]..cut.first[a] + cut.size[a]);
        let mut saved = Vec::with_capacity(cut.len());
        for plane in &zs {
            for row in &ys {
                saved.extend(xs.iter().map(|x| (plane + row + x, self.data[plane + row + x])));
            }
        }

        self.transform(&levels.samples(&old_slab), levels.fine, levels.coarse);
        self.cushion.put_back(&levels, &among, self.data);
        self.cushion = self.cushion.moved(&levels, new, &among, self.data);
        self.transform(&levels.samples(&new_slab), levels.coarse, levels.fine);
        saved.into_iter().for_each(|(at, value)| self.data[at] = value);
        self.window = new;
        self.seal(&new_slab);
        Some(end(&samples, axis, is_upper, samples.size[axis] - u32::from(is_cut)))
    }

    /// Interpolates the window's faces within a slab afresh. A crack-free surface needs them to lie
    /// between the coarse values exactly, and not just to rounding.
    fn seal(&mut self, slab: &Block<D>) {
        let levels = self.levels;
        for (axis, is_upper) in levels.faces(self.window) {
            let face = end(&self.window, axis, is_upper, 1).intersect(slab);
            if face.volume() > 0 {
                let (nodes, samples) = (levels.nodes(&face), levels.samples(&face));
                levels.each_detail(&nodes, &nodes, |_, at| self.data[at] = 0.0);
                for level in (levels.fine..levels.coarse).rev() {
                    Wavelet::Interpolating.inverse_block(&levels.shape, &samples, level, self.data);
                }
            }
        }
    }
}

impl<const D: usize> fmt::Debug for RegionOfInterest<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RegionOfInterest")
            .field("corners", &self.corners)
            .field("levels", &[self.levels.fine, self.levels.coarse])
            .finish_non_exhaustive()
    }
}
