//! Contour sets through the public interface.

mod file;
mod geometry;
mod source;
mod topology;
