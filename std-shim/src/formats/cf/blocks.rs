//! Reads a variable in blocks of whole chunks, so that memory is bounded and no chunk is unpacked twice.

use super::Variable;
use super::axes::Roles;
use crate::Result;
use crate::error::bail;
use crate::formats::load::{Sink, Spill, Trailing};
use crate::formats::{ReadOptions, zeroed};

/// The numbers in a block, unless one chunk has more.
const BLOCK: u64 = 1 << 22;
/// The most numbers in a chunk. With its copies, one stays well under 1 GB.
const MOST_IN_A_CHUNK: u64 = 1 << 25;

/// A box of a variable, and the order in which its axes are wanted.
struct Part<'a> {
    variable: &'a Variable,
    start: Vec<u64>,
    size: Vec<u64>,
    /// Slowest first.
    order: Vec<usize>,
}

/// Gives the sink the channel and the frame that it has chosen.
pub(super) fn fill(
    sink: &mut Sink,
    variable: &Variable,
    roles: &Roles,
    options: &ReadOptions,
) -> Result<()> {
    let (array, shape) = (variable.array()?, &variable.shape);
    let with_roles = roles.channel.iter().chain(&roles.frame).chain(roles.space.iter().rev());
    let with_roles: Vec<_> = with_roles.copied().collect();
    let order =
        (0..shape.len()).filter(|axis| !with_roles.contains(axis)).chain(with_roles.clone());
    let mut part =
        Part { variable, start: vec![0; shape.len()], size: shape.clone(), order: order.collect() };
    let total = sink.total_bytes();
    let spans_frames = roles.frame.zip(array.chunk()).is_some_and(|(axis, chunk)| chunk[axis] > 1);
    if spans_frames
        && let Some(all) = options.memo.unpacked(&options.array, |spill| part.scatter(spill))?
    {
        return sink.take_all(all.plain(0), total, Trailing::Anything);
    }
    let mut before = 0;
    for (axis, index) in [(roles.channel, options.channel), (roles.frame, options.frame)] {
        let Some(axis) = axis else { continue };
        (part.start[axis], part.size[axis]) = (index.unwrap_or(0) as u64, 1);
        before = before * shape[axis] + part.start[axis];
    }
    let len = part.size.iter().product::<u64>() * array.dtype().size() as u64;
    sink.skip_unchosen(before * len);
    if part.comes_in_order()? {
        part.for_each_run(&mut |_, bytes| sink.push(bytes))?;
    } else {
        sink.take(&mut Spill::filled(|spill| part.scatter(spill))?.plain(0), len)?;
    }
    sink.skip_unchosen(total - (before + 1) * len);
    Ok(())
}

impl Part<'_> {
    /// One chunk, grown along the fastest axes first.
    fn block(&self) -> Result<Vec<u64>> {
        let chunk = self.variable.array()?.chunk().unwrap_or(vec![1; self.size.len()]);
        let mut block =
            Vec::from_iter(chunk.iter().zip(&self.size).map(|(a, b)| *a.min(b).max(&1)));
        if block.iter().product::<u64>() > MOST_IN_A_CHUNK {
            bail!("a chunk has over 2^25 numbers; save it in smaller chunks");
        }
        for &axis in self.order.iter().rev() {
            let times = (BLOCK / block.iter().product::<u64>()).max(1);
            block[axis] = (block[axis] * times).min(self.size[axis]);
            if block[axis] < self.size[axis] {
                break;
            }
        }
        Ok(block)
    }

    /// Whether each block continues the one before it.
    fn comes_in_order(&self) -> Result<bool> {
        let block = self.block()?;
        let mut faster = self.order.iter().skip_while(|&&axis| block[axis] == 1).skip(1);
        Ok(faster.all(|&axis| block[axis] == self.size[axis]))
    }

    fn scatter(&self, spill: &mut Spill) -> Result<()> {
        self.for_each_run(&mut |offset, bytes| spill.write_at(offset, bytes))
    }

    /// Gives `take` each run of bytes, with its offset among all in the wanted order.
    fn for_each_run(&self, take: &mut dyn FnMut(u64, &[u8]) -> Result<()>) -> Result<()> {
        let array = self.variable.array()?;
        let width = array.dtype().size() as u64;
        self.variable.check_written(&self.size)?;
        let ordered = |list: &[u64]| Vec::from_iter(self.order.iter().map(|&axis| list[axis]));
        let (whole, block) = (ordered(&self.size), ordered(&self.block()?));
        let steps = strides(&whole, width);
        let counts = Vec::from_iter(whole.iter().zip(&block).map(|(all, one)| all.div_ceil(*one)));
        for_each_index(&counts, &mut |index| {
            let (mut start, mut size, mut first) = (self.start.clone(), self.size.clone(), 0);
            for (at, &axis) in self.order.iter().enumerate() {
                let along = index[at] * block[at];
                (start[axis], size[axis]) = (start[axis] + along, block[at].min(whole[at] - along));
                first += along * steps[at];
            }
            let (mut bytes, own) = (array.read(&start, &size)?, ordered(&size));
            if !self.order.iter().filter(|&&axis| size[axis] > 1).is_sorted() {
                let mut turned = zeroed(bytes.len() as u64)?;
                let (from, to) = (ordered(&strides(&size, width)), strides(&own, width));
                copy_box((&bytes, &from), (&mut turned, &to), &own, width as usize);
                bytes = turned;
            }
            // A run takes in the axes that the block covers in full, and one more.
            let outer = (0..own.len()).rfind(|&at| own[at] < whole[at]).unwrap_or(0);
            let mut runs = bytes.chunks((own[outer] * steps[outer]) as usize);
            for_each_index(&own[..outer], &mut |index| {
                take(first + offset(index, &steps), runs.next().unwrap_or_default())
            })
        })
    }
}

/// The bytes from one number to the next along each axis, with the last axis fastest.
pub(in crate::formats) fn strides(size: &[u64], width: u64) -> Vec<u64> {
    let after =
        |axis: usize| size[axis + 1..].iter().fold(width, |n, &size| n.saturating_mul(size));
    (0..size.len()).map(after).collect()
}

pub(in crate::formats) fn offset(index: &[u64], strides: &[u64]) -> u64 {
    index.iter().zip(strides).map(|(along, stride)| along * stride).sum()
}

/// Visits each index below `counts`, with the last axis fastest. No count is 0.
pub(in crate::formats) fn for_each_index(
    counts: &[u64],
    visit: &mut dyn FnMut(&[u64]) -> Result<()>,
) -> Result<()> {
    let mut index = vec![0; counts.len()];
    loop {
        visit(&index)?;
        let Some(axis) = (0..index.len()).rfind(|&axis| index[axis] + 1 < counts[axis]) else {
            return Ok(());
        };
        index[axis] += 1;
        index[axis + 1..].fill(0);
    }
}

/// Copies a box of numbers of `width` bytes between two arrays, each given with its strides.
pub(in crate::formats) fn copy_box(
    from: (&[u8], &[u64]),
    to: (&mut [u8], &[u64]),
    size: &[u64],
    width: usize,
) {
    let Some((&count, inner)) = size.split_first() else {
        return to.0[..width].copy_from_slice(&from.0[..width]);
    };
    let (count, from_step, to_step) = (count as usize, from.1[0] as usize, to.1[0] as usize);
    if inner.is_empty() && (from_step, to_step) == (width, width) {
        return to.0[..count * width].copy_from_slice(&from.0[..count * width]);
    }
    for at in 0..count {
        let from = (&from.0[at * from_step..], &from.1[1..]);
        copy_box(from, (&mut to.0[at * to_step..], &to.1[1..]), inner, width);
    }
}
