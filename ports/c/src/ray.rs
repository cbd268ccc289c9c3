//! The ray query of `supercube.h`. It asks of its caller what [`crate::api`] does.

use core::array;

use supercube_core::surface::Ray;
use supercube_core::{Field, with_field};

use crate::api::{Handle, Status, read, report, write};

/// `supercube_hit`
#[derive(Default)]
#[repr(C)]
struct Hit {
    found: u32,
    rising: u32,
    t: f32,
    point: [f32; 3],
    normal: [f32; 3],
}

impl Hit {
    fn of<const D: usize>(field: &Field<D>, ray: Ray<D>, value: f32) -> Self {
        let padded = |vector: [f32; D]| array::from_fn(|axis| *vector.get(axis).unwrap_or(&0.0));
        ray.cast(field, value).map_or_else(Self::default, |hit| Self {
            found: 1,
            rising: hit.rising.into(),
            t: hit.t,
            point: padded(hit.point),
            normal: padded(hit.normal),
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn supercube_cast_ray(
    field: *const Handle,
    origin: *const f32,
    direction: *const f32,
    limit: f32,
    value: f32,
    hit: *mut Hit,
) -> Status {
    report(|| unsafe {
        with_field!(Handle::field(field)?, field => {
            let ray = Ray::new(read(origin.cast())?, read(direction.cast())?).with_limit(limit);
            write(hit, Hit::of(field, ray, value))
        })
    })
}
