//! Writing an octree as it is, with no value rounded.

use core::array;

use super::BuildError;
use super::file::{Buffers, FileWriter, Needs, brick_shifts, bricks_len};
use super::measure::measure;

use super::survey::Survey;
use crate::container::{Header, Summary};
use crate::field::offsets::Directory;
use crate::field::tile::RECORD_LEN;
use crate::grid::{Block, Corners, Placement};
use crate::octree::{Neighbourhood, Octree, Owner, Stencil, Store, key_of};
use crate::source::Source;
use crate::work::Workers;

impl<const D: usize, S: Store> Octree<D, S> {
    /// The length of the [`Buffers`]' scratch for [`Octree::write`].
    pub fn scratch_len(&self, workers: &dyn Workers) -> usize {
        Needs::of(&self.shape, true, workers).scratch_len()
    }

    /// A length of the [`Buffers`]' output that is enough for [`Octree::write`].
    pub fn output_len(&self, workers: &dyn Workers) -> usize {
        let (needs, base_level) =
            (Needs::of(&self.shape, true, workers), self.finest_whole_level());
        let base = bricks_len(&self.shape.nodes(base_level), *brick_shifts::<D>().end(), 32);
        let directories: u64 =
            (0..base_level).map(|level| Directory::reserved_len(&self.shape, level) + 12).sum();
        // At the last node, one supercube's vertices may fall into several tiles.
        let tiles = (self.supercubes() * Corners::<D>::COUNT * RECORD_LEN) as u64;
        needs.output_len(needs.overhead + base + directories + tiles + 4 * self.vertices())
    }

    /// Writes the octree as a `.scube` file at the start of the output, and returns its length.
    ///
    /// A source gives the file its placement and its missing samples, and the error against it is
    /// measured. Without one, the error in the file is infinite.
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
        let (grid, base_level) = (self.shape, self.finest_whole_level());
        let (bytes, mut lanes) =
            Needs::of(&grid, true, workers).split(buffers.output, buffers.scratch, workers)?;
        let sections = u16::from(masked.is_some()) + 1 + base_level as u16;
        let header =
            Header { radial: self.stencil == Stencil::Radial, sections, ..Header::plain(grid) };
        let mut file = FileWriter::new(header, bytes, &mut lanes)?;
        masked.map(|source| file.add_mask(source)).transpose()?;
        file.add_base(base_level, *brick_shifts::<D>().end(), 0.0, &|window, values| {
            for (value, node) in values.iter_mut().zip(window.iter()) {
                *value = self.value(Owner::of(&grid, base_level, node)).unwrap_or(0.0);
            }
            Ok(())
        })?;
        for level in (0..base_level).rev() {
            file.add_offsets(level, 0.0, &|_, window, offsets| {
                self.offsets(level, window, &mut offsets[..window.len()]);
                Ok(())
            })?;
        }
        if let Some((source, survey)) = source.zip(survey) {
            let errors = measure(&mut file, source, None, false)?;
            (summary.min, summary.max) = (survey.min, survey.max);
            (summary.rms_error, summary.focus_error) = (errors.rms, errors.focus);
        }
        Ok(file.finish(&summary, &source.map_or(Placement::IDENTITY, |source| source.placement)))
    }

    /// The counts, and the range of the vertices' values.
    fn summary(&self) -> Result<Summary, BuildError> {
        let root_level = self.shape.root_level();
        let corners = self
            .shape
            .nodes(root_level)
            .iter()
            .filter_map(|node| self.value(Owner::of(&self.shape, root_level, node)));
        let others = (0..self.supercubes()).flat_map(|cube| {
            self.vertices_of(cube)
                .map(move |vertex| self.store.slots()[cube * S::SLOTS + vertex.slot()].value)
        });
        let (mut min, mut max) = (f32::INFINITY, f32::NEG_INFINITY);
        for value in corners.chain(others) {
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

    /// The finest level whose nodes are all vertices.
    fn finest_whole_level(&self) -> u32 {
        let is_whole = |level: u32| {
            let cubes =
                (0..self.supercubes()).filter(|&cube| self.store.marks()[cube].key.level == level);
            let present: u64 = cubes.map(|cube| self.vertices_of(cube).count() as u64).sum();
            present == self.shape.nodes(level).volume() - self.shape.nodes(level + 1).volume()
        };
        (0..self.shape.root_level())
            .rev()
            .find(|&level| !is_whole(level))
            .map_or(0, |level| level + 1)
    }

    /// What the vertices in a window differ from their predictions.
    fn offsets(&self, level: u32, window: &Block<D>, offsets: &mut [f32]) {
        offsets.fill(0.0);
        let last = self.shape.last_node(level);
        // The octree may number the last node one higher.
        let reach = array::from_fn(|axis| {
            window.last()[axis] + u32::from(window.last()[axis] == last[axis])
        });
        for at in Block::between(window.first, reach).cubes(2).iter() {
            let key = key_of(level, at);
            let Some(cube) = self.store.find(key) else { continue };
            let around = Neighbourhood::with_values(self, key);
            let value = |node| around.value(&self.store, node);
            for vertex in self.vertices_of(cube) {
                let node = array::from_fn(|axis| vertex.at[axis].min(last[axis]));
                if window.contains(node) {
                    let predicted =
                        vertex.predict(&self.shape, self.stencil == Stencil::Radial, value);
                    offsets[window.index(node) as usize] = value(vertex.at) - predicted;
                }
            }
        }
    }
}
