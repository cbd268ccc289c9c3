//! Packed and root-of-two files as octrees, which have cells, surfaces and a shader.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use supercube_core::simplex::RootOfTwo;
use supercube_core::{Hierarchy, Packed, PackedInfo, ReadFailed, Serial};
use supercube_core::{dimensions, with_dimensions};

use super::Made;
use super::blocks::{Bytes, status};
use crate::api::{Status, input, report, write};

/// A packed file's reader, and why it last failed.
struct Unpacking<'a, const D: usize> {
    packed: RefCell<Packed<'a, Bytes, D>>,
    failure: Cell<Status>,
}

// SAFETY: the module has one thread.
unsafe impl<const D: usize> Sync for Unpacking<'_, D> {}

impl<const D: usize> Unpacking<'_, D> {
    fn quanta(&self, samples: [[u32; D]; 2], out: &mut [f32]) -> Result<(), ReadFailed> {
        self.packed.borrow_mut().decode_quanta(samples, samples, out).map_err(|error| {
            self.failure.set(status(error));
            ReadFailed
        })
    }
}

fn of_packed<const D: usize>(mut bytes: Bytes) -> Result<Vec<u8>, Status> {
    let info = PackedInfo::<D>::read(&mut bytes).map_err(status)?;
    let layers = info.lattice().sizes()[D - 1].div_ceil(info.block_edges()[D - 1]);
    let mut cache =
        alloc::vec![0; info.cache_len(3 * (info.block_count() as usize).div_ceil(layers))];
    let packed = RefCell::new(Packed::open(bytes, &mut cache).map_err(status)?);
    let job = Unpacking { packed, failure: Cell::new(Status::Invalid) };
    info.to_field(&|samples, out| job.quanta(samples, out), &Serial).map_err(|_| job.failure.get())
}

/// Takes a whole packed file, or a prefix of a root-of-two file. `is_whole` tells if that had all steps.
#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_view_unpack(
    made: *mut Made,
    bytes: *const u8,
    len: usize,
    is_whole: *mut u32,
) -> Status {
    report(|| unsafe {
        let bytes = input(bytes, len)?;
        write(is_whole, 1)?;
        let octree = with_dimensions!(dimensions(bytes)?, D => if Hierarchy::of(bytes) == Some(Hierarchy::Packed) {
            of_packed::<D>(Bytes(Some(bytes)))?
        } else {
            let file = RootOfTwo::<D>::from_prefix(bytes)?;
            write(is_whole, (file.step() == file.last_step()).into())?;
            file.to_field(&Serial).map_err(|_| Status::Invalid)?
        });
        write(made, octree.into())
    })
}
