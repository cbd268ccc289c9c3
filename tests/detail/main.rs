//! The adaptive projection and the region of interest.

mod checks;
mod fields;
mod heights;
mod meshes;
mod region;
#[allow(dead_code, reason = "the other tests use the rest")]
#[path = "../properties/support.rs"]
mod support;
