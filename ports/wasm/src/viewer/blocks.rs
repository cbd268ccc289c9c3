//! A packed file on show. Where a block has not arrived, the overview answers.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::array;

use supercube_core::{Packed, PackedInfo, ReadError, Serial, Storage};
use supercube_core::{dimensions, with_dimensions};

use super::{Made, Opened, Point, Sampled, Shown, narrow, sloped};
use crate::api::{Status, report, write};

#[link(wasm_import_module = "supercube")]
unsafe extern "C" {
    /// Copies bytes that have arrived, or notes them as wanted and gives −1.
    fn read_range(at: f64, out: *mut u8, len: usize) -> i32;
}

/// Bytes in memory, or else those that the page fetches. As one type, they share the decoder's code.
#[derive(Clone, Copy)]
pub(super) struct Bytes(pub Option<&'static [u8]>);

impl Storage for Bytes {
    type Error = ();

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, ()> {
        match self.0 {
            Some(mut bytes) => Storage::read(&mut bytes, at, out).map_err(drop),
            // SAFETY: the page writes no more than it is asked for.
            None => unsafe { read_range(at as f64, out.as_mut_ptr(), out.len()) }
                .try_into()
                .map_err(drop),
        }
    }
}

pub(super) fn status(error: ReadError<()>) -> Status {
    match error {
        ReadError::Storage(()) => Status::Read,
        ReadError::File(error) => error.into(),
        _ => Status::Invalid,
    }
}

/// A reader, and after it the cache that it borrows.
struct Cached<const D: usize> {
    packed: Packed<'static, Bytes, D>,
    _cache: Vec<u8>,
}

impl<const D: usize> Cached<D> {
    fn open(len: usize) -> Result<Self, Status> {
        let mut cache = vec![0; len];
        // SAFETY: the vector's memory does not move, only the reader uses it, and it is dropped last.
        let lent = unsafe { core::slice::from_raw_parts_mut(cache.as_mut_ptr(), len) };
        Ok(Self { packed: Packed::open(Bytes(None), lent).map_err(status)?, _cache: cache })
    }
}

struct Blocks<const D: usize> {
    fine: Cached<D>,
    /// A reader of its own, so that no block pushes the overview out.
    coarse: Cached<D>,
    /// Whether the blocks that have arrived are left out too.
    is_coarse: bool,
}

pub(super) trait AnyBlocks: Sampled {
    fn set_coarse(&mut self, is_coarse: bool);
    fn has(&self, point: Point) -> bool;
    fn load(&mut self, point: Point) -> Result<(), Status>;
    /// No bytes if samples are missing, since an octree would have to mark each of them.
    fn overview_as_octree(&mut self) -> Result<Vec<u8>, Status>;
}

impl<const D: usize> Sampled for Blocks<D> {
    fn eval_many(&mut self, points: &[Point], values: &mut [f32]) -> Result<(), Status> {
        let (fine, overview) =
            (&mut self.fine.packed, self.coarse.packed.overview().map_err(status)?);
        for (point, value) in points.iter().copied().map(narrow).zip(values) {
            *value = match !self.is_coarse && fine.is_cached(point) {
                true => fine.eval(point).map_err(status)?,
                false => overview.eval(point),
            };
        }
        Ok(())
    }

    fn eval_with_gradient(&mut self, point: Point) -> Result<[f32; 4], Status> {
        self.fine.packed.eval_with_gradient(narrow(point)).map(sloped).map_err(status)
    }
}

impl<const D: usize> AnyBlocks for Blocks<D> {
    fn set_coarse(&mut self, is_coarse: bool) {
        self.is_coarse = is_coarse;
    }

    fn has(&self, point: Point) -> bool {
        self.fine.packed.is_cached(narrow(point))
    }

    fn load(&mut self, point: Point) -> Result<(), Status> {
        self.fine.packed.load(narrow(point)).map_err(status)
    }

    fn overview_as_octree(&mut self) -> Result<Vec<u8>, Status> {
        let info = *self.coarse.packed;
        if D < 3 || info.has_missing() {
            return Ok(Vec::new());
        }
        let overview = self.coarse.packed.overview().map_err(status)?;
        info.overview_to_field(&overview, &Serial).map_err(|_| Status::Invalid)
    }
}

impl Shown {
    fn blocks(&mut self) -> Result<&mut dyn AnyBlocks, Status> {
        match self {
            Self::Blocks(blocks) => Ok(blocks.as_mut()),
            Self::Octree(_) => Err(Status::Unsupported),
        }
    }
}

fn open<const D: usize>(cached_samples: usize) -> Result<Opened, Status> {
    let info = PackedInfo::<D>::read(&mut Bytes(None)).map_err(status)?;
    let (edges, mut coarse) = (info.block_edges(), Cached::<D>::open(info.cache_len(1))?);
    let overview = coarse.packed.overview().map_err(status)?;
    let (level, overview_error) = (overview.level(), overview.max_error());
    let room = (cached_samples / edges.iter().product::<usize>()).min(info.block_count() as usize);
    let blocks = Blocks { fine: Cached::open(info.cache_len(room))?, coarse, is_coarse: false };
    Ok(Opened {
        shown: Box::new(Shown::Blocks(Box::new(blocks))),
        max_error: info.max_error(),
        level,
        is_complete: 1,
        overview_error,
        block_edges: array::from_fn(|axis| edges.get(axis).map_or(1, |&edge| edge as u32)),
    })
}

/// Opens the file that the page reads ranges of, with a cache for so many samples.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_open_blocks(
    opened: *mut Opened,
    cached_samples: usize,
) -> Status {
    report(|| {
        let mut start = [0; 16];
        let len = Bytes(None).read(0, &mut start).map_err(|()| Status::Read)?;
        let field = with_dimensions!(dimensions(&start[..len])?, D => open::<D>(cached_samples))?;
        unsafe { write(opened, field) }
    })
}

#[unsafe(no_mangle)]
extern "C" fn supercube_view_set_coarse(shown: &mut Shown, is_coarse: u32) -> Status {
    report(|| shown.blocks().map(|blocks| blocks.set_coarse(is_coarse != 0)))
}

#[unsafe(no_mangle)]
extern "C" fn supercube_view_has(shown: &mut Shown, x: f32, y: f32, z: f32) -> u32 {
    shown.blocks().is_ok_and(|blocks| blocks.has([x, y, z])).into()
}

#[unsafe(no_mangle)]
extern "C" fn supercube_view_load(shown: &mut Shown, x: f32, y: f32, z: f32) -> Status {
    report(|| shown.blocks()?.load([x, y, z]))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_overview(made: *mut Made, shown: &mut Shown) -> Status {
    report(|| unsafe { write(made, shown.blocks()?.overview_as_octree()?.into()) })
}
