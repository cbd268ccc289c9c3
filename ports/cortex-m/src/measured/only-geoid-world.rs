//! The geoid's values and gradients at longitudes and latitudes.

#![no_std]
#![no_main]

mod no_panic;

use supercube_core::{Field, WorldToGridF32};

static GEOID: Field<2> = Field::embedded(include_bytes!(concat!(env!("FIXTURES"), "/geoid.scube")));
static TO_GRID: WorldToGridF32<2> = GEOID.world_to_grid_f32().unwrap();

#[unsafe(no_mangle)]
fn _start(world: [f32; 2], point: [f32; 2], value: &mut f32, gradient: &mut [f32; 2]) {
    *value = GEOID.eval(TO_GRID.point(world));
    *gradient = GEOID.gradient(point);
}
