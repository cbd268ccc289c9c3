//! Between an octree and a file: writing it as it is, with no value rounded, and loading it.

use super::BuildError;
use super::file::{Buffers, FileWriter};
use super::measure::measure;
use super::needs::{Needs, brick_shifts, bricks_len, is_small, mask_len};
use super::survey::Survey;
use crate::container::{Header, Summary};
use crate::field::Field;
use crate::field::offsets::{Directory, Offsets};
use crate::field::tile::RECORD_LEN;
use crate::grid::MAX_LEVEL;
use crate::octree::{Octree, OctreeError, Stencil, Store};
use crate::source::Source;
use crate::work::Workers;

/// What a few roundings leave of a coefficient that is zero, as a share of the values around it.
const NOISE: f32 = 4.0 * f32::EPSILON;

/// What each level of an octree has.
#[derive(Clone, Copy, Default)]
struct Count {
    /// Each supercube lies in one tile of a file, so there are no more tiles or groups than these.
    supercubes: u64,
    vertices: u64,
}

impl<const D: usize, S: Store> Octree<D, S> {
    /// The function of a field as interpolating wavelets, to rounding, with its placement. Its time
    /// follows the cells that the field has, and not its samples.
    ///
    /// # Errors
    /// If the field has missing samples or a periodic axis, or the store is full.
    pub fn from_field(field: &Field<D>, stencil: Stencil, store: S) -> Result<Self, OctreeError> {
        if field.has_missing() {
            return Err(OctreeError::Missing);
        } else if (0..D).any(|axis| field.period(axis).is_some()) {
            return Err(OctreeError::Periodic);
        }
        // In a file of exact integers, even the last bit of a value is the source's.
        let is_exact = field.header.snapped || field.base.level == 0 && field.max_error() == 0.0;
        Self::from_tree(field, if is_exact { 0.0 } else { NOISE }, stencil, store)
    }

    fn needs(&self, workers: &dyn Workers) -> Needs {
        let count = if self.is_filled { self.shape.sample_count() } else { self.vertices() };
        Needs::new(&self.shape, false, is_small(count), false, workers)
    }

    /// The length of the [`Buffers`]' scratch for [`Octree::write`].
    pub fn scratch_len(&self, workers: &dyn Workers) -> usize {
        self.needs(workers).scratch_len()
    }

    /// A length of the [`Buffers`]' output that is enough for [`Octree::write`] with any source. As
    /// any sample may be missing, it has over a bit for each; see [`Octree::unmasked_output_len`].
    pub fn output_len(&self, workers: &dyn Workers) -> usize {
        let mask = mask_len(&self.shape).try_into().unwrap_or(usize::MAX);
        self.unmasked_output_len(workers).saturating_add(mask)
    }

    /// As [`Octree::output_len`], for no source or one with no missing samples. It follows what the
    /// octree holds, and adds a bit for about 2,000 samples.
    pub fn unmasked_output_len(&self, workers: &dyn Workers) -> usize {
        let (needs, counts) = (self.needs(workers), self.counts());
        let base_level = self.finest_whole_level(&counts);
        let base = bricks_len(&self.shape.nodes(base_level), *brick_shifts::<D>().end(), 32);
        let offsets = counts.iter().zip(0..base_level).map(|(count, level)| {
            let directory = Directory::reserved_len(&self.shape, level, count.supercubes);
            let len = directory + count.supercubes * RECORD_LEN as u64 + 4 * count.vertices + 12;
            if count.vertices == 0 { 0 } else { len }
        });
        needs.output_len(needs.overhead + base + offsets.sum::<u64>())
    }

    /// Writes the octree as a `.scube` file at the start of the output, and returns its length.
    ///
    /// A source gives the file its placement and its missing samples, and the error against it is
    /// measured. Without one, the file has the octree's placement and an infinite error.
    ///
    /// # Errors
    /// If a buffer is too short, or values are near the largest `f32`. Also if the source has
    /// another shape, cannot be read, or has an infinite sample or only missing ones.
    pub fn write(
        &self,
        source: Option<&Source<D>>,
        buffers: Buffers,
        workers: &dyn Workers,
    ) -> Result<usize, BuildError> {
        if source.is_some_and(|source| source.shape != self.shape) {
            return Err(BuildError::Invalid("shape of the source"));
        }
        let survey = source.map(|source| Survey::of(source, workers)).transpose()?;
        let masked = source.filter(|_| survey.is_some_and(|survey| survey.has_missing));
        let mut summary = self.summary()?;
        let (grid, counts) = (self.shape, self.counts());
        let base_level = self.finest_whole_level(&counts);
        let (bytes, mut lanes) =
            self.needs(workers).split(buffers.output, buffers.scratch, workers)?;
        let sections = u16::from(masked.is_some()) + 1 + base_level as u16;
        let header =
            Header { radial: self.stencil == Stencil::Radial, sections, ..Header::plain(grid) };
        let mut file = FileWriter::new(header, bytes, &mut lanes)?;
        masked.map(|source| file.add_mask(source)).transpose()?;
        file.add_base(base_level, *brick_shifts::<D>().end(), 0.0, &|window, values| {
            for (value, node) in values.iter_mut().zip(window.iter()) {
                *value = self.node(base_level, node);
            }
            Ok(())
        })?;
        for level in (0..base_level).rev() {
            let groups = counts[level as usize].supercubes;
            let may_have = |window: &_| {
                groups > 0 && self.may_have_vertices(level, window, Offsets::<D>::GROUP_SHIFT)
            };
            file.add_sparse_offsets(level, 0.0, groups, &may_have, &|_, window, offsets| {
                self.offsets(level, window, &mut offsets[..window.len()]);
                Ok(())
            })?;
        }
        if let Some((source, survey)) = source.zip(survey) {
            let errors = measure(&mut file, source, None, false)?;
            (summary.min, summary.max) = (survey.min, survey.max);
            (summary.rms_error, summary.focus_error) = (errors.rms, errors.focus);
        }
        Ok(file.finish(&summary, &source.map_or(self.placement, |source| source.placement)))
    }

    /// The counts, and the range of the vertices' values.
    fn summary(&self) -> Result<Summary, BuildError> {
        let (mut min, mut max) = (f32::INFINITY, f32::NEG_INFINITY);
        for value in self.values() {
            // A prediction sums up to 26 values.
            if !(value * 32.0).is_finite() {
                return Err(BuildError::Overflow);
            }
            (min, max) = (min.min(value), max.max(value));
        }
        let (wavelets, vertices, supercubes) =
            (self.wavelets(), self.vertices(), self.supercubes() as u64);
        Ok(Summary {
            min,
            max,
            rms_error: f32::INFINITY,
            focus_error: f32::INFINITY,
            wavelets,
            vertices,
            supercubes,
        })
    }

    fn counts(&self) -> [Count; MAX_LEVEL as usize] {
        let mut counts = [Count::default(); MAX_LEVEL as usize];
        for (key, record) in self.supercubes.iter() {
            let count = &mut counts[key.level as usize];
            count.supercubes += 1;
            count.vertices += u64::from(record.vertices().count_ones());
        }
        counts
    }

    /// The finest level whose nodes are all vertices.
    fn finest_whole_level(&self, counts: &[Count]) -> u32 {
        let new_nodes =
            |level| self.shape.nodes(level).volume() - self.shape.nodes(level + 1).volume();
        (0..self.shape.root_level())
            .rev()
            .find(|&level| counts[level as usize].vertices != new_nodes(level))
            .map_or(0, |level| level + 1)
    }
}
