//! Seeded property tests of the core, through its public interface.

mod bound;
mod checksums;
mod dense;
mod edits;
mod goals;
mod isolines;
mod learning;
mod lifting;
mod live;
mod octrees;
mod queries;
mod rays;
mod reader;
mod selection;
mod small_builds;
mod stencils;
mod support;
mod surfaces;
mod trees;
