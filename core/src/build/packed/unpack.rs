//! A packed file as a [`Field`](crate::Field), for surfaces, isolines and pictures.

use alloc::vec::Vec;

use crate::build::BuildError;
use crate::build::file::Fill;
use crate::build::from_level::{Level, write_level};
use crate::container::Header;
use crate::grid::{Block, Shape};
use crate::packed::{Overview, Packed, PackedInfo, ReadError, Storage};
use crate::source::ReadFailed;
use crate::work::Workers;

/// Up to here, a brick's whole codes are exact.
const MOST_QUANTA: f32 = (1 << 23) as f32;

/// Fills an array over the box from one sample to another with what [`Packed::decode_quanta`] gives.
type Quanta<'a, const D: usize> =
    &'a (dyn Fn([[u32; D]; 2], &mut [f32]) -> Result<(), ReadFailed> + Sync);

impl<S: Storage, const D: usize> Packed<'_, S, D> {
    /// As [`Packed::decode`], for [`PackedInfo::to_field`]. Only the samples within `wanted` are read,
    /// and the others are 0.
    #[doc(hidden)]
    pub fn decode_quanta(
        &mut self,
        [first, last]: [[u32; D]; 2],
        wanted: [[u32; D]; 2],
        out: &mut [f32],
    ) -> Result<(), ReadError<S::Error>> {
        let samples = Block::between(first, last);
        let part = samples.intersect(&Block::between(wanted[0], wanted[1]));
        out.fill(0.0);
        if part.volume() == 0 {
            Ok(())
        } else {
            self.decode_with(&part, &samples, out, |quanta| quanta)
        }
    }
}

impl<const D: usize> PackedInfo<D> {
    /// The stored samples, with the closing ones of periodic axes.
    #[doc(hidden)]
    pub fn lattice(&self) -> Shape<D> {
        self.header.grid
    }

    /// The bytes of an octree's file that gives the same bits.
    #[doc(hidden)]
    pub fn to_field(
        &self,
        quanta: Quanta<D>,
        workers: &dyn Workers,
    ) -> Result<Vec<u8>, BuildError> {
        let read =
            |nodes: &Block<D>, out: &mut [f32]| Ok(quanta([nodes.first, nodes.last()], out)?);
        self.write_field(0, self.max_error, [&read, &read], workers)
    }

    /// The bytes of an octree's file for the overview, on the whole field's grid.
    #[doc(hidden)]
    pub fn overview_to_field(
        &self,
        overview: &Overview<D>,
        workers: &dyn Workers,
    ) -> Result<Vec<u8>, BuildError> {
        let all = self.header.grid.nodes(overview.level());
        let nodes = |nodes: &Block<D>, out: &mut [f32]| {
            let units = nodes
                .iter()
                .map(|node| f32::from_bits(overview.units[all.index(node) as usize] as u32));
            out.iter_mut().zip(units).for_each(|(out, units)| *out = units * overview.section.step);
            Ok(())
        };
        let samples = |samples: &Block<D>, out: &mut [f32]| {
            out.iter_mut().zip(samples.iter()).for_each(|(out, at)| *out = overview.at_sample(at));
            Ok(())
        };
        self.write_field(overview.level(), overview.max_error(), [&nodes, &samples], workers)
    }

    /// The first array has the quanta at a level's nodes, and the second NaN at missing samples.
    fn write_field(
        &self,
        level: u32,
        max_error: f32,
        [nodes, samples]: [&Fill<D>; 2],
        workers: &dyn Workers,
    ) -> Result<Vec<u8>, BuildError> {
        let holds_floats = self.model.holds_floats;
        let codes = |window: &Block<D>, codes: &mut [f32]| {
            let codes = &mut codes[..window.len()];
            nodes(window, codes)?;
            codes.iter_mut().for_each(|code| *code = if code.is_nan() { 0.0 } else { *code });
            let fit = codes.iter().fold(true, |all, code| all & (code.abs() <= MOST_QUANTA));
            if fit || holds_floats { Ok(()) } else { Err(BuildError::Overflow) }
        };
        let missing =
            |window: &Block<D>, out: &mut [f32]| samples(window, &mut out[..window.len()]);
        let missing = self.has_missing().then_some(&missing as _);
        let step = if holds_floats { 0.0 } else { 1.0 };
        let header = Header { radial: false, snapped: false, ..self.header };
        write_level(
            header,
            Level { level, step, codes: &codes, missing, max_error },
            (&self.summary(), &self.placement()),
            workers,
        )
    }
}
