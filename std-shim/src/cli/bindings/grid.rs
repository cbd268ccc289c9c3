//! A grid without its samples: its axes, their names and their coordinates.

use supercube_core::table::Table;
use supercube_core::{CoordinateSystem, Placement};

use super::memory::Lent;
use crate::cli::choice::description_of;
use crate::cli::table::coordinates_of;
use crate::error::bail;
use crate::formats::coordinates::{SLACK, check, is_strictly_even, place};
use crate::formats::{
    AXES, AxisLabel, Description, Dtype, Format, NO_EPSG_CODE, Samples, Scalar, count_samples,
    exact,
};
use crate::{Dataset, Result, Volume};

/// What an axis is called. Each text is empty if it is not known.
#[derive(Clone, Debug, Default)]
pub struct Label {
    /// Its name.
    pub name: String,
    /// The unit of its coordinates.
    pub unit: String,
    /// The calendar of a unit that counts from a date.
    pub calendar: String,
    /// The type that the source's coordinates had: `f32`, `f64` or `i64`.
    pub kind: String,
}

/// One axis of a new grid.
pub struct Axis {
    /// The number of samples.
    pub size: usize,
    /// Without any, the samples count from 0.
    pub coordinates: Option<Vec<f64>>,
    /// What it is called.
    pub label: Label,
}

/// The axes x, y and z as far as there are any, and then the frames if there are any.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub(super) shape: Vec<usize>,
    placement: Placement,
    uneven: [Vec<f64>; 3],
    pub(super) frames: Option<Vec<f64>>,
    description: Description,
}

impl Grid {
    /// A fourth axis becomes the frames.
    pub fn new(axes: Vec<Axis>) -> Result<Self> {
        if !(1..=4).contains(&axes.len()) {
            bail!("a field has one to four axes, and this one would have {}", axes.len());
        }
        let shape = Vec::from_iter(axes.iter().take(3).map(|axis| axis.size));
        count_samples(&shape)?;
        let mut grid = Self { shape, ..Self::default() };
        for (number, Axis { size, coordinates, label }) in axes.into_iter().enumerate() {
            let Label { name, unit, calendar, kind: mut exact } = label;
            let shown = if name.is_empty() { AXES[number] } else { &name };
            coordinates.iter().try_for_each(|points| check(points, size, shown))?;
            if number == 3 {
                grid.frames = coordinates.or_else(|| Some((0..size).map(|at| at as f64).collect()));
            } else if let Some(points) = coordinates {
                let is_narrow = exact == "f32";
                grid.uneven[number] = place(&mut grid.placement, number, points.clone(), SLACK);
                let step = grid.placement.axes[number][number];
                if !is_narrow && !is_strictly_even(&points) {
                    grid.uneven[number] = points;
                } else if grid.uneven[number].is_empty() {
                    let words = exact::describe(&points, step, is_narrow);
                    exact =
                        if is_narrow { words } else { format!("{exact} {words}").trim().into() };
                }
            }
            grid.description.axes[number] = AxisLabel { name, unit, calendar, exact };
        }
        let [x, y, ..] = &grid.description.axes;
        if is_degrees(&x.unit, ["east", "e"]) && is_degrees(&y.unit, ["north", "n"]) {
            grid.placement.system = CoordinateSystem::Geographic(NO_EPSG_CODE);
        }
        Ok(grid)
    }

    /// That of a file.
    pub fn of_table(table: &Table) -> Self {
        Self {
            shape: table.sizes()[..table.dimensions()].to_vec(),
            placement: table.placement(),
            uneven: coordinates_of(table),
            frames: table.frames().map(|frames| frames.iter().collect()),
            description: description_of(table, 0),
        }
    }

    /// That of samples which were read.
    pub fn of_dataset(dataset: &Dataset) -> Result<Self> {
        let Volume { shape, placement, coordinates, description, .. } = dataset.volume(0, 0)?;
        let frames = dataset.frames().map(<[_]>::to_vec);
        Ok(Self { shape, placement, uneven: coordinates, frames, description })
    }

    /// The samples along each axis, but for the frames.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The number of frames, if there are any.
    pub fn frame_count(&self) -> Option<usize> {
        self.frames.as_ref().map(Vec::len)
    }

    /// Where the grid lies. An uneven axis has its mean step here.
    pub fn placement(&self) -> Placement {
        self.placement
    }

    /// What the axis 0, 1 or 2 is called, or with 3 the frames.
    pub fn label(&self, axis: usize) -> Label {
        let AxisLabel { name, mut unit, calendar, exact } = self.description.axes[axis].clone();
        if unit.is_empty() && axis < 3 {
            unit.clone_from(&self.description.world_unit);
        }
        let kind = ["f32", "f64", "i64"].into_iter().find(|kind| exact.starts_with(kind));
        Label { name, unit, calendar, kind: kind.unwrap_or_default().into() }
    }

    /// The source's own coordinates along an axis, unless that does not run along the world's.
    pub fn coordinates(&self, axis: usize) -> Option<Vec<f64>> {
        let Some(uneven) = self.uneven.get(axis) else { return self.frames.clone() };
        let Placement { origin, axes, .. } = self.placement;
        let mut others = (0..self.shape.len()).filter(|&other| other != axis);
        if others.any(|other| axes[axis][other] != 0.0 || axes[other][axis] != 0.0) {
            return None;
        } else if !uneven.is_empty() {
            return Some(uneven.clone());
        }
        let text = &self.description.axes[axis].exact;
        Some(exact::expand(text, origin[axis], axes[axis][axis], self.shape[axis]))
    }

    pub(super) fn volume(&self, unit: &str, Lent { samples, rounding }: Lent) -> Volume {
        Volume {
            shape: self.shape.clone(),
            placement: self.placement,
            coordinates: self.uneven.clone(),
            format: Format::Memory,
            dtype: Dtype::little(Scalar::F32),
            rounding: rounding.as_f32(),
            exact_width: (rounding.range[1] - rounding.range[0]).max(0.0),
            description: Description { value_unit: unit.into(), ..self.description.clone() },
            warnings: Vec::new(),
            samples: Samples::Lent(samples),
            path: None,
        }
    }
}

/// Whether a unit is one of the CF conventions' spellings, such as `degrees_east` or `degreeE`.
fn is_degrees(unit: &str, directions: [&str; 2]) -> bool {
    let unit = unit.to_ascii_lowercase();
    let rest = unit.strip_prefix("degree").map(|rest| rest.trim_start_matches(['s', '_']));
    rest.is_some_and(|rest| directions.contains(&rest))
}
