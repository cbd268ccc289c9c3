//! Writing `.scube` files: from samples to an error bound, or from an octree of chosen wavelets.

mod codes;
mod encoder;
mod error;
mod file;
mod focus;
mod from_octree;
mod lanes;
mod measure;
mod plan;
mod quantizer;
mod search;
mod survey;

pub use encoder::{Encoder, Goal, Options, Prefer};
pub use error::BuildError;
pub use file::Buffers;
pub use focus::Focus;
