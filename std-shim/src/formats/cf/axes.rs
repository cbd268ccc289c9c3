//! What each dimension of a variable becomes, and where it lies in the world: CF sections 4 and 5.

use supercube_core::CoordinateSystem;

use super::{Catalog, Variable, own_name};
use crate::Result;
use crate::error::{bail, quoted};
use crate::formats::load::Layout;
use crate::formats::{AXES, AxisLabel, NO_EPSG_CODE, ReadOptions, Scalar, coordinates, exact};

/// What the dimension of an image's channels is called.
const CHANNELS: [&str; 7] =
    ["band", "bands", "channel", "channels", "component", "components", "rgb"];

/// A variable's dimensions by their numbers. Those that have no role have one sample.
pub(super) struct Roles<'a> {
    catalog: &'a Catalog,
    variable: &'a Variable,
    /// x first.
    pub space: Vec<usize>,
    pub frame: Option<usize>,
    pub channel: Option<usize>,
}

impl<'a> Roles<'a> {
    pub fn new(
        catalog: &'a Catalog,
        variable: &'a Variable,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut roles = Self { catalog, variable, space: Vec::new(), frame: None, channel: None };
        let mut left = Vec::from_iter(0..variable.shape.len());
        let take = |left: &mut Vec<usize>, at: Option<usize>| {
            at.filter(|_| left.len() > 1).map(|at| left.remove(at))
        };
        let of_channels = match variable.dimensions.iter().all(String::is_empty) {
            true => options.channel.map(|_| left.len() - 1),
            false => left.iter().position(|&at| CHANNELS.contains(&&*roles.lower_name(at))),
        };
        roles.channel = take(&mut left, of_channels);
        let long = left.iter().filter(|&&at| variable.shape[at] > 1).count();
        if options.frame.is_some() || long > 3 {
            let time = left.iter().position(|&at| roles.is_time(at));
            let slowest = left.iter().position(|&at| variable.shape[at] > 1 || left.len() <= 4);
            roles.frame = take(&mut left, time.or(slowest).or(Some(0)));
        }
        while left.len() > 3 {
            match left.iter().position(|&at| variable.shape[at] == 1) {
                Some(single) => _ = left.remove(single),
                None if roles.channel.is_none() => roles.channel = take(&mut left, Some(0)),
                None => bail!(
                    "{} has more axes than three, frames and channels; save a part of it",
                    quoted(&variable.name)
                ),
            }
        }
        left.reverse();
        // Whatever their order in the file, x runs east and y north.
        let rank = |&at: &usize| (0..2).find(|&axis| roles.runs_along(at, axis)).unwrap_or(2);
        if [0, 1].iter().all(|&axis| left.iter().any(|at| rank(at) == axis)) {
            left.sort_by_key(rank);
        }
        Ok(Self { space: left, ..roles })
    }

    fn lower_name(&self, dimension: usize) -> String {
        own_name(&self.variable.dimensions[dimension]).to_lowercase()
    }

    fn coordinate_variable(&self, dimension: usize) -> Option<&'a Variable> {
        let name = &self.variable.dimensions[dimension];
        let is_own =
            |found: &&Variable| found.dimensions == [name.as_str()] || found.array.is_err();
        self.catalog.named(name).filter(|_| !name.is_empty()).filter(is_own)
    }

    fn text(&self, dimension: usize, attribute: &str) -> &str {
        self.coordinate_variable(dimension).map_or("", |variable| variable.text(attribute))
    }

    fn label(&self, dimension: usize) -> AxisLabel {
        AxisLabel {
            name: own_name(&self.variable.dimensions[dimension]).into(),
            unit: self.text(dimension, "units").into(),
            calendar: self.text(dimension, "calendar").into(),
            exact: String::new(),
        }
    }

    fn is_time(&self, dimension: usize) -> bool {
        self.label(dimension).is_time()
            || self.text(dimension, "axis") == "T"
            || self.lower_name(dimension) == "time"
    }

    /// Whether a dimension has longitudes, for axis 0, or latitudes.
    fn is_in_degrees(&self, dimension: usize, axis: usize) -> bool {
        let (names, directions) =
            [(["longitude", "lon"], ["east", "e"]), (["latitude", "lat"], ["north", "n"])][axis];
        let unit = self.text(dimension, "units").to_lowercase();
        let is_named = names.contains(&&*self.lower_name(dimension))
            || self.text(dimension, "standard_name") == names[0];
        let direction = ["degrees", "degree", "deg", "°"].iter().find_map(|u| unit.strip_prefix(u));
        match direction.map(|rest| rest.trim_matches(['_', ' ', '-'])) {
            Some("") => is_named,
            Some(direction) => directions.contains(&direction),
            None => is_named && unit.is_empty() && self.coordinate_variable(dimension).is_some(),
        }
    }

    fn runs_along(&self, dimension: usize, axis: usize) -> bool {
        self.is_in_degrees(dimension, axis) || self.lower_name(dimension) == AXES[axis]
    }

    /// The coordinates of a dimension, if it has any.
    fn points(&self, dimension: usize) -> Result<Option<Vec<f64>>> {
        let Some(variable) = self.coordinate_variable(dimension) else { return Ok(None) };
        let count = self.variable.shape[dimension];
        variable.array()?;
        if variable.shape != [count] || count > 1 << 24 {
            let (name, own) = (quoted(&variable.name), variable.shape[0]);
            bail!("{name} has {own} coordinates for {count} samples, of at most 2^24; correct it");
        }
        variable.coordinates(self.catalog.format).map(Some)
    }

    /// Gives the layout its labels, its placement and its coordinates.
    pub fn describe(&self, layout: &mut Layout, options: &ReadOptions) -> Result<()> {
        if let Some(dimension) = self.frame.filter(|_| options.memo.is_survey()) {
            layout.frame_axis.label = self.label(dimension);
            layout.frame_axis.coordinates = self.points(dimension)?.unwrap_or_default();
        }
        for (label, &dimension) in layout.description.axes.iter_mut().zip(&self.space) {
            *label = self.label(dimension);
        }
        for (axis, &dimension) in self.space.iter().enumerate() {
            let is_given =
                |(name, _): &(String, _)| layout.description.axis_named(name) == Some(axis);
            if !options.axes.iter().any(is_given) {
                self.place(layout, axis, dimension, options)?;
            }
        }
        let units = Vec::from_iter(self.space.iter().map(|&at| self.text(at, "units")));
        if units.iter().all(|unit| *unit == units[0]) && !self.is_time(self.space[0]) {
            layout.description.world_unit = units[0].into();
        }
        if let [x, y, ..] = self.space[..] {
            self.set_system(layout, self.is_in_degrees(x, 0) && self.is_in_degrees(y, 1));
        }
        Ok(())
    }

    fn place(
        &self,
        layout: &mut Layout,
        axis: usize,
        dimension: usize,
        options: &ReadOptions,
    ) -> Result<()> {
        let name = &self.variable.dimensions[dimension];
        let Some(points) = self.points(dimension)? else {
            let mut others = self.catalog.referred_to(self.variable, "coordinates");
            if let Some(other) = others.find(|other| other.dimensions.contains(name)) {
                let [other, name] = [&other.name, name].map(|name| quoted(name));
                layout.warn(format_args!(
                    "the curvilinear or auxiliary coordinates {other} are not applied, so {name} \
                     counts samples from 0"
                ));
            }
            return Ok(());
        };
        match coordinates::check(&points, points.len(), &quoted(name)) {
            Err(_) if options.spacing.is_some() => return Ok(()),
            Err(_) if points.len() == 1 => {
                layout.warn(format_args!(
                    "the only coordinate of {} is missing, so it is 0",
                    quoted(name)
                ));
                return Ok(());
            }
            checked => checked.map_err(|error| error.advising(", or be given with --axis"))?,
        }
        let uneven =
            coordinates::place(&mut layout.placement, axis, points.clone(), coordinates::SLACK);
        let array = self.coordinate_variable(dimension).and_then(|own| own.array().ok());
        let is_narrow = array.is_some_and(|array| array.dtype().scalar == Scalar::F32)
            && points.iter().all(|&point| f64::from(point as f32) == point);
        layout.description.axes[axis].exact = match uneven.is_empty() {
            true => exact::describe(&points, layout.placement.axes[axis][axis], is_narrow),
            false => if is_narrow { "f32" } else { "" }.into(),
        };
        layout.coordinates[axis] = uneven;
        Ok(())
    }

    fn set_system(&self, layout: &mut Layout, is_geographic: bool) {
        let mapping = self.catalog.referred_to(self.variable, "grid_mapping").next();
        let texts = mapping
            .into_iter()
            .flat_map(|own| ["crs_wkt", "spatial_ref", "srid"].map(|a| own.text(a)));
        let text = texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default();
        let code = text.strip_prefix("EPSG:").and_then(|code| code.parse().ok());
        let mut mapped = layout.clone();
        match code {
            Some(code) if is_geographic => {
                mapped.placement.system = CoordinateSystem::Geographic(code)
            }
            Some(code) => mapped.placement.system = CoordinateSystem::Projected(code),
            None if text.contains('[') => mapped.set_wkt(text),
            None => {}
        }
        // A projection's text is about metres or feet, but its grid may be in kilometres or radians.
        let unit = self.text(self.space[0], "units").to_lowercase();
        let has_own_unit = !["k", "rad", "deg"].iter().any(|start| unit.starts_with(start));
        match mapped.placement.system {
            CoordinateSystem::Geographic(_) if is_geographic => *layout = mapped,
            _ if is_geographic => {
                layout.placement.system = CoordinateSystem::Geographic(NO_EPSG_CODE)
            }
            CoordinateSystem::Projected(_) if has_own_unit => *layout = mapped,
            CoordinateSystem::Geographic(_) if unit.is_empty() => *layout = mapped,
            _ if mapping.is_some() => {
                layout.warn("its grid_mapping is not kept, so its x and y are on no named map");
            }
            _ => {}
        }
    }
}
