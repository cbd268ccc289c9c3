//! Pictures of a field, each with a title and a labelled scale.
//!
//! [`Picture`] draws any [`Tree`](crate::Tree), such as a field or a view of one with less detail:
//! as a graph, as a flat image, or as a ray-traced [`Scene`].
//!
//! ```
//! use supercube::picture::{Paint, Picture, Style};
//! use supercube::{BuildOptions, Scube, Volume};
//!
//! let scube = Scube::build::<2>(&Volume::open("samples/geoid.nrrd")?, BuildOptions::default())?;
//! let mut style = Style::titled("The geoid");
//! style.size = 200;
//! let picture = Picture::flat(&scube.field::<2>()?, Paint::Relief, &style)?;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("geoid.png");
//! picture.save(path)?;
//! # Ok::<(), supercube::Error>(())
//! ```

mod camera;
mod cells;
mod colour;
#[cfg(feature = "contours")]
mod contours;
#[cfg(feature = "cli")]
mod evened;
mod figure;
mod flat;
mod graph;
mod image;
mod light;
mod scene;
mod sheet;
mod solid;
mod style;
mod vector;

pub use self::camera::View;
pub use self::colour::ColourMap;
pub use self::flat::Paint;
pub use self::image::Picture;
pub use self::scene::{Cut, Scene};
pub use self::style::Style;
#[cfg(feature = "cli")]
pub(crate) use self::{evened::evened, figure::round_step, flat::Placed};
