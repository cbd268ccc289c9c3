//! Lookup tables: channels, uneven axes, frames in time, and cubic interpolation.
//!
//! A table's file holds an ordinary field for each channel and frame, all on one grid, behind a head
//! that says what they are. A [`Table`] is that head, and a [`Reader`] answers queries in world
//! coordinates. Any octree or packed file is also a table, of one channel. Nothing here uses a heap.
//!
//! ```
//! use supercube_core::table::{Interpolation, Reader, Slot, Table};
//!
//! // The channels U and V of a wind, by longitude, latitude and pressure.
//! let bytes: &[u8];
//! # bytes = include_bytes!("../../../tests/golden/table/wind.scube");
//! let table = Table::from_bytes(bytes)?;
//! assert_eq!(table.channel(1).map(|channel| channel.name), Some("V"));
//!
//! let mut reader = Reader::<_, 3>::new(table, [Slot::EMPTY; 2])?;
//! reader.options.interpolation = Interpolation::Cubic;
//! let mut wind = [0.0; 2];
//! let is_inside = reader.eval(&[10.5, 47.0, 600.0], &mut wind)?;
//! assert!(is_inside && (wind[0] - 12.8).abs() < 0.1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod axis;
mod fields;
mod head;
mod octrees;
mod packed;
mod reader;
mod real;
mod sections;
#[cfg(feature = "alloc")]
mod write;

pub use self::axis::Coordinates;
pub use self::fields::Fields;
pub use self::head::Table;
pub use self::octrees::{Octrees, Slot};
pub use self::packed::Blocks;
pub use self::reader::{Interpolation, Options, Outside, Reader};
pub use self::real::Real;
pub use self::sections::Channel;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use self::write::HeadWriter;
