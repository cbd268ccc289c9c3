//! Builds a file from samples.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::array;

use supercube_core::{
    Buffers, BuildError, BuildOptions, Encoder, Goal, Placement, Prefer, Serial, Shape, Source,
};

use crate::api::{Status, input, read, report, write};
use crate::outcome::Outcome;

/// All in `f64`, so that JavaScript writes it as one array.
#[derive(Clone, Copy)]
#[repr(C)]
struct Request {
    dimensions: f64,
    shape: [f64; 3],
    origin: [f64; 3],
    spacing: [f64; 3],
    wrap: [f64; 3],
    /// In the order of [`Goal`] and of [`Prefer`].
    goal: f64,
    amount: f64,
    prefer: f64,
    /// The most by which a sample changed on its way to `f32`.
    rounding: f64,
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_build(
    request: *const Request,
    samples: *const f32,
    count: usize,
    outcome: *mut Outcome,
) -> Status {
    report(|| unsafe {
        let (request, samples) = (read(request)?, input(samples, count)?);
        let built = match request.dimensions as u32 {
            1 => build::<1>(request, samples),
            2 => build::<2>(request, samples),
            _ => build::<3>(request, samples),
        };
        write(outcome, built.into())
    })
}

fn build<const D: usize>(request: Request, samples: &[f32]) -> Result<Vec<u8>, String> {
    let shape = Shape::<D>::new(array::from_fn(|axis| request.shape[axis] as usize));
    let nearest = request.rounding as f32;
    let source = Source::new(shape.map_err(|error| error.to_string())?, samples)
        .with_placement(Placement::aligned(request.origin, request.spacing))
        .with_rounding(if f64::from(nearest) < request.rounding {
            nearest.next_up()
        } else {
            nearest
        });
    let mut options = BuildOptions::new(match request.goal as u32 {
        0 => Goal::MaxError(request.amount),
        1 => Goal::MaxErrorPercent(request.amount),
        2 => Goal::Size(request.amount as u64),
        _ => Goal::Psnr(request.amount),
    });
    options.prefer = [Prefer::Size, Prefer::Speed, Prefer::Smallest][request.prefer as usize % 3];
    options.wrap = array::from_fn(|axis| request.wrap[axis] != 0.0);

    let explain = |error: BuildError| error.to_string();
    let encoder = Encoder::new(source, options, &Serial).map_err(explain)?;
    let (mut scratch, mut words) = (zeroed(encoder.scratch_len())?, zeroed(encoder.words_len())?);
    let mut output = zeroed(encoder.output_len())?;
    let len = encoder.write(Buffers::new(&mut output, &mut scratch).with_words(&mut words));
    output.truncate(len.map_err(explain)?);
    Ok(output)
}

/// A refusal where a plain allocation would stop the module.
fn zeroed<T: Clone + Default>(len: usize) -> Result<Vec<T>, String> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| {
        format!("there is no memory for {len} more values; build so large a field with the command")
    })?;
    items.resize(len, T::default());
    Ok(items)
}
