//! Seeded property tests of the core, through its public interface.

mod bound;
mod dense;
mod edits;
mod goals;
mod lifting;
mod queries;
mod reader;
mod selection;
mod stencils;
mod support;
