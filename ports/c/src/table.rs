//! The functions of `supercube.h` for tables. They ask of their caller what [`crate::api`] does.

use core::ffi::{CStr, c_char, c_void};
use core::mem::MaybeUninit;
use core::{array, ptr, slice};

use supercube_core::ReadError;
use supercube_core::table::{Fields, Interpolation, Options, Outside, Reader, Slot, Table};

use crate::api::{Status, checked, input, is_built_for, output, report, write};
use crate::packed::{Callback, Read, zeroed};

/// The size of `supercube_table`, with room for the reader to grow.
const HANDLE_LEN: usize = 2560;
/// Tells an open handle from zeroed memory and from one that failed to open.
const OPEN: u32 = u32::from_le_bytes(*b"TABL");

const CUBIC: u32 = 1;
const IN_GRID: u32 = 2;
const OUTSIDE_NAN: u32 = 4;
const ALL_CHANNELS: i32 = -1;

/// A reader of any layout and any number of axes. Behind a pointer to this trait, a program links only
/// the readers that it opens.
pub trait AnyReader {
    fn answer(&mut self, options: Options, point: &[f64], out: Answers) -> Result<(), Status>;

    #[allow(dead_code, reason = "only the WASM module sorts points")]
    fn order_of(&mut self, options: Options, point: &[f64]) -> u128;
}

/// The values, and the gradients if they are wanted.
type Answers<'a> = (&'a mut [f32], Option<&'a mut [f32]>);

impl<F: Fields<D>, const D: usize> AnyReader for Reader<'static, F, D> {
    fn answer(&mut self, options: Options, point: &[f64], out: Answers) -> Result<(), Status> {
        self.options = options;
        match out {
            (values, Some(gradients)) => self.eval_with_gradient(point, values, gradients)?,
            (values, None) => self.eval(point, values)?,
        };
        Ok(())
    }

    fn order_of(&mut self, options: Options, point: &[f64]) -> u128 {
        self.options = options;
        Reader::order_of(self, point)
    }
}

/// `supercube_table`
#[repr(C)]
pub struct TableHandle {
    mark: u32,
    table: Table<'static>,
    /// It points into `room`.
    reader: *mut dyn AnyReader,
    room: Room,
}

type Room = MaybeUninit<[u64; 280]>;

const _: () = assert!(size_of::<TableHandle>() <= HANDLE_LEN && align_of::<TableHandle>() <= 8);

impl TableHandle {
    /// # Safety
    /// The handle is null or valid.
    unsafe fn close(handle: *mut Self) -> Result<(), Status> {
        checked(handle, 1).map(|()| unsafe { (&raw mut (*handle).mark).write(0) })
    }

    /// # Safety
    /// The handle is valid.
    unsafe fn open<R: AnyReader + 'static>(handle: *mut Self, table: Table<'static>, reader: R) {
        const { assert!(size_of::<R>() <= size_of::<Room>() && align_of::<R>() <= 8) };
        // SAFETY: the reader fits the room.
        unsafe {
            let room = (&raw mut (*handle).room).cast::<R>();
            room.write(reader);
            (&raw mut (*handle).reader).write(room);
            (&raw mut (*handle).table).write(table);
            (&raw mut (*handle).mark).write(OPEN);
        }
    }

    /// # Safety
    /// The handle is null, zeroed, or was given to a function that opens it, and no other call has it.
    pub unsafe fn get<'a>(
        handle: *mut Self,
    ) -> Result<(&'a Table<'static>, &'a mut dyn AnyReader), Status> {
        checked(handle, 1)?;
        // SAFETY: the mark is only set together with the rest. A copy of an open handle would point into
        // the original, which the second test notices.
        unsafe {
            let room = (&raw mut (*handle).room).cast::<u8>();
            if (*handle).mark != OPEN || !ptr::addr_eq((*handle).reader, room) {
                return Err(Status::NotOpen);
            }
            Ok((&(*handle).table, &mut *(*handle).reader))
        }
    }
}

/// Evaluates `$body` with the constant `$D` set to a table's number of axes.
macro_rules! with_axes {
    ($table:expr, $D:ident => $body:expr) => {
        with_axes!($table, $D in [1, 2, 3] => $body)
    };
    ($table:expr, $D:ident in [$($axes:literal),*] => $body:expr) => {
        match $table.dimensions() {
            $($axes if is_built_for($axes) => {
                const $D: usize = $axes;
                $body
            })*
            _ => return Err(Status::Dimensions),
        }
    };
}

/// `supercube_field`, of which each is the room for one slot.
type FieldRoom = [u64; usize::BITS as usize];

/// # Safety
/// The rooms are null or valid, and the library's from now on.
unsafe fn slots<const D: usize>(
    rooms: *mut FieldRoom,
    count: usize,
) -> Result<&'static mut [Slot<'static, D>], Status> {
    const { assert!(size_of::<Slot<D>>() <= size_of::<FieldRoom>() && align_of::<Slot<D>>() <= 8) };
    checked(rooms, count)?;
    let first = rooms.cast::<Slot<D>>();
    // SAFETY: each slot is no larger than a room, and is written before it is read.
    unsafe {
        (0..count).for_each(|index| first.add(index).write(Slot::EMPTY));
        Ok(slice::from_raw_parts_mut(first, count))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_open(
    handle: *mut TableHandle,
    bytes: *const u8,
    len: usize,
    rooms: *mut FieldRoom,
    count: usize,
) -> Status {
    report(|| unsafe {
        TableHandle::close(handle)?;
        let table = Table::from_bytes(input(bytes, len)?)?;
        if table.is_packed() {
            return Err(Status::Unsupported);
        } else if count == 0 {
            return Err(Status::Pointer);
        }
        with_axes!(table, D => TableHandle::open(handle, table, Reader::<_, D>::new(table, slots(rooms, count)?)?));
        Ok(())
    })
}

/// The length of a file's head.
fn head_len(storage: &mut Callback) -> Result<usize, Status> {
    match Table::read(storage, &mut []) {
        Err(ReadError::CacheTooSmall { needed }) => Ok(needed),
        other => other.map(|_| 0).map_err(Status::from),
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_memory_len(
    read: Option<Read>,
    context: *mut c_void,
    scratch: *mut u8,
    scratch_len: usize,
    blocks: usize,
    len: *mut usize,
) -> Status {
    report(|| unsafe {
        let mut storage = Callback::new(read, context)?;
        let head_len = head_len(&mut storage)?;
        write(len, head_len)?;
        let table = Table::read(&mut storage, zeroed(scratch, scratch_len.min(head_len))?)?;
        if !table.is_packed() {
            return Err(Status::NotPacked);
        }
        write(len, head_len.saturating_add(table.cache_len(blocks)?))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_open_packed(
    handle: *mut TableHandle,
    read: Option<Read>,
    context: *mut c_void,
    memory: *mut u8,
    memory_len: usize,
) -> Status {
    report(|| unsafe {
        TableHandle::close(handle)?;
        let (mut storage, memory) = (Callback::new(read, context)?, zeroed(memory, memory_len)?);
        let (head, cache) =
            memory.split_at_mut_checked(head_len(&mut storage)?).ok_or(Status::Cache)?;
        let table = Table::read(&mut storage, head)?;
        with_axes!(table, D => TableHandle::open(handle, table, Reader::<_, D>::packed(table, storage, cache)?));
        Ok(())
    })
}

/// `supercube_table_info`. A new member takes its room from `reserved`.
#[repr(C)]
struct TableInfo {
    origin: [f64; 3],
    axes: [[f64; 3]; 3],
    dimensions: u32,
    shape: [u32; 3],
    periods: [u32; 3],
    uneven: [u32; 3],
    channels: u32,
    frames: u32,
    reserved: [u32; 28],
}

const _: () = assert!(size_of::<TableInfo>() == 256);

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_describe(
    handle: *mut TableHandle,
    info: *mut TableInfo,
) -> Status {
    report(|| unsafe {
        let (table, _) = TableHandle::get(handle)?;
        let own = TableInfo {
            origin: table.placement().origin,
            axes: table.placement().axes,
            dimensions: table.dimensions() as u32,
            shape: table.sizes().map(|size| size as u32),
            periods: array::from_fn(|axis| table.period(axis).unwrap_or(0) as u32),
            uneven: array::from_fn(|axis| table.coordinates(axis).is_some().into()),
            channels: table.channel_count() as u32,
            frames: table.frames().map_or(0, |frames| frames.len() as u32),
            reserved: [0; 28],
        };
        write(info, own)
    })
}

/// `supercube_text`
#[repr(C)]
struct Text {
    start: *const u8,
    len: usize,
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        // An empty text may point nowhere, which C's functions do not allow.
        Self {
            start: if text.is_empty() { c"".as_ptr().cast() } else { text.as_ptr() },
            len: text.len(),
        }
    }
}

/// `supercube_channel`
#[repr(C)]
struct ChannelInfo {
    name: Text,
    unit: Text,
    max_error: f32,
    min: f32,
    max: f32,
    reserved: [u32; 5],
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_channel(
    handle: *mut TableHandle,
    index: usize,
    info: *mut ChannelInfo,
) -> Status {
    report(|| unsafe {
        let (table, _) = TableHandle::get(handle)?;
        let failure =
            if index < table.channel_count() { Status::Invalid } else { Status::Argument };
        let own = table.channel(index).ok_or(failure)?;
        let (name, unit, max_error) = (own.name.into(), own.unit.into(), own.max_error);
        let (min, max) = (own.range.low, own.range.high);
        write(info, ChannelInfo { name, unit, max_error, min, max, reserved: [0; 5] })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_text(
    handle: *mut TableHandle,
    key: *const c_char,
    text: *mut Text,
) -> Status {
    report(|| unsafe {
        let (table, _) = TableHandle::get(handle)?;
        checked(key, 1)?;
        let own = CStr::from_ptr(key).to_str().ok().and_then(|key| table.text(key));
        write(text, own.unwrap_or_default().into())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_to_world(
    handle: *mut TableHandle,
    point: *const f64,
    len: usize,
    world: *mut f64,
) -> Status {
    report(|| unsafe {
        let ((table, _), point) = (TableHandle::get(handle)?, input(point, len)?);
        let axes = table.dimensions();
        if len != axes + usize::from(table.frames().is_some()) {
            return Err(Status::Argument);
        }
        let along = |axis: usize| point.get(axis).copied().filter(|_| axis < axes).unwrap_or(0.0);
        let place = table.to_world([along(0), along(1), along(2)]).into_iter().take(axes);
        let time = table.frames().zip(point.last()).map(|(frames, &frame)| frames.to_world(frame));
        output(world, len)?.iter_mut().zip(place.chain(time)).for_each(|(out, own)| *out = own);
        Ok(())
    })
}

/// A flag that this library does not know could change an answer, so it is refused.
pub fn options(flags: u32, channel: i32) -> Result<Options, Status> {
    let mut options = Options::default();
    options.in_grid = flags & IN_GRID != 0;
    if flags & CUBIC != 0 {
        options.interpolation = Interpolation::Cubic;
    }
    if flags & OUTSIDE_NAN != 0 {
        options.outside = Outside::Nan;
    }
    options.channel = (channel != ALL_CHANNELS).then_some(channel as usize);
    if flags & !(CUBIC | IN_GRID | OUTSIDE_NAN) == 0 { Ok(options) } else { Err(Status::Argument) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_eval(
    handle: *mut TableHandle,
    flags: u32,
    channel: i32,
    point: *const f64,
    len: usize,
    values: *mut f32,
    count: usize,
) -> Status {
    report(|| unsafe {
        let (_, reader) = TableHandle::get(handle)?;
        reader.answer(options(flags, channel)?, input(point, len)?, (output(values, count)?, None))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_table_eval_with_gradient(
    handle: *mut TableHandle,
    flags: u32,
    channel: i32,
    point: *const f64,
    len: usize,
    values: *mut f32,
    count: usize,
    gradients: *mut f32,
) -> Status {
    report(|| unsafe {
        let (_, reader) = TableHandle::get(handle)?;
        let out = (output(values, count)?, Some(output(gradients, count.saturating_mul(len))?));
        reader.answer(options(flags, channel)?, input(point, len)?, out)
    })
}
