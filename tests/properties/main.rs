//! Seeded property tests of the core, through its public interface.

mod bound;
mod checksums;
mod dense;
mod edits;
mod goals;
mod isolines;
mod lifting;
mod queries;
mod rays;
mod reader;
mod selection;
mod stencils;
mod support;
mod surfaces;
mod trees;
