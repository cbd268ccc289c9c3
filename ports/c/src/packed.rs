//! The functions of `supercube.h` for packed files. They ask of their caller what [`crate::api`] does.

use core::ffi::c_void;

use supercube_core::{Error, Packed, PackedInfo, ReadError, Storage};

use crate::api::{
    Info, Status, checked, input, is_built_for, output, read, report, write, write_with_gradient,
};

/// The size of `supercube_packed`, with room for the reader to grow.
const HANDLE_LEN: usize = 1280;
/// Tells an open handle from zeroed memory and from one that failed to open.
const OPEN: u32 = u32::from_le_bytes(*b"PACK");

/// `supercube_read`
pub type Read = unsafe extern "C" fn(*mut c_void, u64, *mut c_void, usize) -> i32;

#[derive(Clone, Copy)]
pub struct Callback {
    read: Read,
    context: *mut c_void,
}

impl Callback {
    pub fn new(read: Option<Read>, context: *mut c_void) -> Result<Self, Status> {
        Ok(Self { read: read.ok_or(Status::Pointer)?, context })
    }
}

impl Storage for Callback {
    type Error = ();

    fn read(&mut self, at: u64, out: &mut [u8]) -> Result<usize, ()> {
        // SAFETY: whoever opened the file vouches for the function and its context.
        let len = unsafe { (self.read)(self.context, at, out.as_mut_ptr().cast(), out.len()) };
        len.try_into().map_err(drop)
    }
}

impl<E> From<ReadError<E>> for Status {
    fn from(error: ReadError<E>) -> Self {
        match error {
            ReadError::Storage(_) => Self::Read,
            ReadError::File(Error::Hierarchy(_)) => Self::NotPacked,
            ReadError::File(error) => error.into(),
            ReadError::CacheTooSmall { .. } => Self::Cache,
            ReadError::Lengths => Self::Argument,
            _ => Self::Invalid,
        }
    }
}

pub enum AnyPacked {
    One(Packed<'static, Callback, 1>),
    Two(Packed<'static, Callback, 2>),
    Three(Packed<'static, Callback, 3>),
}

/// `supercube_packed`
#[repr(C)]
pub struct PackedHandle {
    mark: u32,
    packed: AnyPacked,
}

const _: () = assert!(size_of::<PackedHandle>() <= HANDLE_LEN && align_of::<PackedHandle>() <= 8);

impl PackedHandle {
    /// # Safety
    /// The handle is null, zeroed, or was given to `supercube_packed_open`, and no other call has it.
    #[inline(always)]
    pub unsafe fn get<'a>(handle: *mut Self) -> Result<&'a mut AnyPacked, Status> {
        checked(handle, 1)?;
        // SAFETY: the mark is initialized, and is only set together with the reader.
        unsafe { ((*handle).mark == OPEN).then(|| &mut (*handle).packed) }.ok_or(Status::NotOpen)
    }
}

/// Evaluates `$body` with the reader in a handle. The guards show the compiler which readers it may
/// leave out.
macro_rules! with_packed {
    ($handle:expr, $packed:ident => $body:expr) => {{
        use crate::api::is_built_for;
        use crate::packed::{AnyPacked, PackedHandle};
        match PackedHandle::get($handle)? {
            AnyPacked::One($packed) if is_built_for(1) => $body,
            AnyPacked::Two($packed) if is_built_for(2) => $body,
            AnyPacked::Three($packed) if is_built_for(3) => $body,
            _ => Err(Status::NotOpen),
        }
    }};
}
pub(crate) use with_packed;

/// C may lend memory that it never wrote to, and Rust may not read such bytes.
///
/// # Safety
/// The memory is null, or valid for as long as the result is used.
pub unsafe fn zeroed<'a>(memory: *mut u8, len: usize) -> Result<&'a mut [u8], Status> {
    checked(memory, len)?;
    unsafe {
        memory.write_bytes(0, len);
        output(memory, len)
    }
}

/// The storage, and the number of axes that its file has.
fn peek(read: Option<Read>, context: *mut c_void) -> Result<(Callback, usize), Status> {
    let (mut storage, mut start) = (Callback::new(read, context)?, [0; 16]);
    let len = storage.read(0, &mut start).map_err(|()| Status::Read)?;
    Ok((storage, supercube_core::dimensions(start.get(..len).unwrap_or(&start))?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_cache_len(
    read: Option<Read>,
    context: *mut c_void,
    blocks: usize,
    len: *mut usize,
) -> Status {
    report(|| {
        let needed = match peek(read, context)? {
            (mut file, 1) if is_built_for(1) => PackedInfo::<1>::read(&mut file)?.cache_len(blocks),
            (mut file, 2) if is_built_for(2) => PackedInfo::<2>::read(&mut file)?.cache_len(blocks),
            (mut file, 3) if is_built_for(3) => PackedInfo::<3>::read(&mut file)?.cache_len(blocks),
            _ => return Err(Status::Dimensions),
        };
        unsafe { write(len, needed) }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_open(
    handle: *mut PackedHandle,
    read: Option<Read>,
    context: *mut c_void,
    cache: *mut u8,
    cache_len: usize,
) -> Status {
    report(|| unsafe {
        checked(handle, 1)?;
        (&raw mut (*handle).mark).write(0);
        let cache = zeroed(cache, cache_len)?;
        let packed = match peek(read, context)? {
            (file, 1) if is_built_for(1) => AnyPacked::One(Packed::open(file, cache)?),
            (file, 2) if is_built_for(2) => AnyPacked::Two(Packed::open(file, cache)?),
            (file, 3) if is_built_for(3) => AnyPacked::Three(Packed::open(file, cache)?),
            _ => return Err(Status::Dimensions),
        };
        write(handle, PackedHandle { mark: OPEN, packed })
    })
}

fn describe<const D: usize>(info: &PackedInfo<D>) -> Info {
    let whole = Info::new(info.shape(), |axis| info.period(axis), info.placement(), info.summary());
    Info { has_missing: info.has_missing().into(), max_error: info.max_error(), ..whole }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_describe(
    handle: *mut PackedHandle,
    info: *mut Info,
) -> Status {
    report(|| unsafe { with_packed!(handle, packed => write(info, describe(packed))) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_eval(
    handle: *mut PackedHandle,
    point: *const f32,
    value: *mut f32,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => write(value, packed.eval(read(point.cast())?)?))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_eval_with_gradient(
    handle: *mut PackedHandle,
    point: *const f32,
    value: *mut f32,
    gradient: *mut f32,
) -> Status {
    report(|| unsafe {
        checked(value, 1)?;
        with_packed!(handle, packed => {
            write_with_gradient(value, gradient, packed.eval_with_gradient(read(point.cast())?)?)
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_eval_many(
    handle: *mut PackedHandle,
    points: *const f32,
    count: usize,
    values: *mut f32,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => Ok(packed.eval_many(input(points.cast(), count)?, output(values, count)?)?))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_eval_world(
    handle: *mut PackedHandle,
    world: *const f64,
    value: *mut f32,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => {
            let map = packed.world_to_grid().ok_or(Status::Placement)?;
            write(value, packed.eval_f64(map.precise_point(read(world.cast())?))?)
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_to_grid(
    handle: *mut PackedHandle,
    world: *const f64,
    point: *mut f32,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => {
            write(point.cast(), packed.world_to_grid().ok_or(Status::Placement)?.point(read(world.cast())?))
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_is_cached(
    handle: *mut PackedHandle,
    point: *const f32,
    cached: *mut u32,
) -> Status {
    report(|| unsafe {
        with_packed!(handle, packed => write(cached, packed.is_cached(read(point.cast())?).into()))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_load(handle: *mut PackedHandle, point: *const f32) -> Status {
    report(|| unsafe { with_packed!(handle, packed => Ok(packed.load(read(point.cast())?)?)) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_packed_eval_overview(
    handle: *mut PackedHandle,
    point: *const f32,
    value: *mut f32,
    max_error: *mut f32,
) -> Status {
    report(|| unsafe {
        checked(value, 1)?;
        with_packed!(handle, packed => {
            let (point, overview) = (read(point.cast())?, packed.overview()?);
            write(max_error, overview.max_error())?;
            write(value, overview.eval(point))
        })
    })
}
