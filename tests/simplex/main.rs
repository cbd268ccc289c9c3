//! Root-of-two subdivision: its lifting, its file, its meshes and their surfaces.

mod file;
mod lifting;
mod meshes;
mod support;
mod surfaces;
