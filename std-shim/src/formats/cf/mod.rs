//! Named arrays with attributes, as NetCDF, HDF5 and Zarr hold them, read by the CF conventions.

mod axes;
pub(super) mod blocks;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use self::axes::Roles;
use super::load::{Layout, Role, Sink, choose_array};
use super::{Dtype, Format, ReadOptions};
use crate::error::{bail, quoted};
use crate::{Error, Result, Volume};

/// The most variables and groups in a file.
pub(super) const MOST_VARIABLES: usize = 1 << 16;
/// The most axes of a variable.
pub(super) const MOST_AXES: usize = 32;

pub(super) enum Attribute {
    Text(String),
    Integers(Vec<f64>),
    Floats(Vec<f64>),
}

impl Attribute {
    pub fn of_numbers(dtype: Dtype, bytes: &[u8]) -> Self {
        let numbers = dtype.numbers(bytes);
        if dtype.scalar.is_float() { Self::Floats(numbers) } else { Self::Integers(numbers) }
    }
}

pub(super) struct Variable {
    /// With its groups, as in `ocean/temp`.
    pub name: String,
    /// Slowest first, as are all lists of axes here. Each is named as its coordinates would be, or
    /// is empty.
    pub dimensions: Vec<String>,
    pub shape: Vec<u64>,
    pub attributes: BTreeMap<String, Attribute>,
    /// Or why it cannot be read, which matters only if it is needed.
    pub array: Result<Box<dyn Array>, String>,
}

/// The stored numbers of a variable.
pub(super) trait Array {
    fn dtype(&self) -> Dtype;

    /// The shape of the pieces that are unpacked as a whole, if there are any.
    fn chunk(&self) -> Option<Vec<u64>>;

    /// The most bytes that it takes in its files.
    fn stored_len(&self) -> u64;

    /// The numbers in a box, last axis fastest.
    fn read(&self, start: &[u64], size: &[u64]) -> Result<Vec<u8>>;
}

impl Variable {
    /// A variable that a user may choose, only to learn that it cannot be read.
    pub fn unreadable(name: String, cause: String) -> Self {
        let (dimensions, attributes) = (vec![String::new()], BTreeMap::new());
        Self { name, dimensions, shape: vec![1], attributes, array: Err(cause) }
    }

    fn array(&self) -> Result<&dyn Array> {
        let about = |cause| Error::new(format_args!("its array {}: {cause}", quoted(&self.name)));
        self.array.as_deref().map_err(about)
    }

    /// Chunks that were never written take no room, so a few bytes can declare terabytes, or
    /// billions of chunks to look for. Refuses a box of `size` that is such.
    fn check_written(&self, size: &[u64]) -> Result<()> {
        let array = self.array()?;
        let len = size.iter().product::<u64>() * array.dtype().size() as u64;
        let chunk = array.chunk().unwrap_or_default();
        let chunks: u64 =
            size.iter().zip(chunk).map(|(all, one)| all.div_ceil(one.max(1))).product();
        // Up to 128 MiB in 65,536 chunks is quick to fill in any case. Beyond that, the file must
        // have a byte for each chunk, and for each 4,096 bytes that it declares.
        if (len > 1 << 27 || chunks > 1 << 16) && chunks.max(len >> 12) > array.stored_len() {
            let name = quoted(&self.name);
            bail!("{name} declares {len} bytes, but next to none of them were written");
        }
        Ok(())
    }

    /// Empty if there is no such text.
    fn text(&self, attribute: &str) -> &str {
        match self.attributes.get(attribute) {
            Some(Attribute::Text(text)) => text.trim_matches(|c: char| c == '\0' || c == ' '),
            _ => "",
        }
    }
}

/// A name without its groups.
fn own_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The variables of a file that hold numbers.
pub(super) struct Catalog {
    pub format: Format,
    pub variables: Vec<Variable>,
}

impl Catalog {
    fn named(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name.trim_start_matches('/'))
    }

    /// The variables that an attribute names. Each is in the same group, or in one around it.
    fn referred_to<'a>(
        &'a self,
        from: &'a Variable,
        attribute: &str,
    ) -> impl Iterator<Item = &'a Variable> {
        names_in(from, attribute).filter_map(|name| {
            let groups = from.name.rmatch_indices('/').map(|(at, _)| &from.name[..=at]);
            groups.chain([""]).find_map(|group| self.named(&format!("{group}{name}")))
        })
    }

    /// The variables that are fields, and do not just describe others.
    fn fields(&self) -> Vec<&Variable> {
        let roles = ["bounds", "climatology", "coordinates", "grid_mapping"];
        let named = self.variables.iter().flat_map(|from| roles.map(|role| names_in(from, role)));
        let helpers: BTreeSet<_> = named.flatten().map(own_name).collect();
        let is_field = |variable: &&Variable| {
            variable.dimensions != [variable.name.as_str()]
                && !helpers.contains(own_name(&variable.name))
        };
        let arrays = self.variables.iter().filter(|variable| !variable.shape.is_empty());
        let fields: Vec<_> = arrays.clone().filter(is_field).collect();
        if fields.is_empty() { arrays.collect() } else { fields }
    }

    pub fn read(&self, options: &ReadOptions) -> Result<Volume> {
        let variable = match options.array.as_ref().and_then(|name| self.named(name)) {
            Some(variable) => variable,
            None => {
                let fields = self.fields();
                fields[choose_array(&Vec::from_iter(fields.iter().map(|f| &f.name)), options)?]
            }
        };
        let array = variable.array()?;
        if variable.shape.is_empty() || variable.shape.contains(&0) {
            bail!("its array {} is empty or a single number", quoted(&variable.name));
        }
        let roles = Roles::new(self, variable, options)?;
        let size = |axis: Option<usize>| axis.map_or(1, |at| variable.shape[at] as usize);
        let shape: Vec<_> = roles.space.iter().map(|&axis| size(Some(axis))).collect();
        let mut layout = Layout::new(self.format, array.dtype(), &shape)
            .then(Role::Frame, size(roles.frame))
            .then(Role::Channel, size(roles.channel));
        super::count_samples(&shape)?;
        layout.name.clone_from(&variable.name);
        layout.description.name.clone_from(&variable.name);
        layout.description.value_unit = variable.text("units").to_owned();
        values::describe(variable, &mut layout)?;
        roles.describe(&mut layout, options)?;
        let mut sink = Sink::new(layout, options)?;
        blocks::fill(&mut sink, variable, &roles, options)?;
        sink.finish()
    }
}

/// In `crs: x y`, the colon is no part of the name.
fn names_in<'a>(from: &'a Variable, attribute: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    from.text(attribute).split_whitespace().take(64).map(|name| name.trim_end_matches(':'))
}
