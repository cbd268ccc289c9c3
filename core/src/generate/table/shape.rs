//! What the reader of a table takes for granted about it.

use alloc::vec::Vec;

use crate::generate::Refusal;
use crate::generate::code::{Body, Expr, Function, Type, named};
use crate::generate::memory::Memory;
use crate::generate::plan::{Plan, World};
use crate::generate::reader::{AXES, constant, float_of_bits};
use crate::table::Table;

pub(super) struct Axis {
    pub name: &'static str,
    /// The number of the last stored sample or frame.
    pub last: u32,
    pub is_periodic: bool,
    /// For an uneven axis: where its coordinates are among the constants, and the first and the last.
    pub coordinates: Option<(u32, [f32; 2])>,
}

impl Axis {
    pub fn coordinate(start: Expr, index: Expr) -> Expr {
        float_of_bits(constant(index * 4 + start))
    }

    /// The width of a cell in the world, if the axis is uneven.
    pub fn width(&self, cell: Expr) -> Option<Expr> {
        let (start, _) = self.coordinates?;
        let at = |index| Self::coordinate(start.into(), index);
        Some(if self.last > 0 { at(cell + 1) - at(cell) } else { 1.0.into() })
    }
}

pub(super) struct Shape {
    /// Those of the grid, and then the frames if there are any.
    pub axes: Vec<Axis>,
    pub dimensions: usize,
    pub channels: u32,
    pub world: Option<World>,
    /// Where each field's `zero` and `scale` are among the constants.
    scales: u32,
}

impl Shape {
    pub fn new<const D: usize>(
        table: &Table,
        plans: &[Option<Plan>],
        memory: &mut Memory,
    ) -> Result<Self, Refusal> {
        table.check_steps::<f32>().map_err(|_| {
            Refusal::Other(
                "a float cannot tell its coordinates apart; count them from nearer by, with --axis",
            )
        })?;
        let grid = table.grid::<D>()?.grid;
        let of_grid = (0..D).map(|axis| {
            (AXES[axis], grid.last[axis], table.period(axis).is_some(), table.coordinates(axis))
        });
        let frames = table.frames().map(|own| ("t", own.len() as u32 - 1, false, Some(own)));
        let axes = of_grid.chain(frames).map(|(name, last, is_periodic, coordinates)| {
            let coordinates = coordinates.map(|own| {
                let ends = [0, last].map(|at| own.to_world(at.into()) as f32);
                (memory.constants(own.iter().map(|at| (at as f32).to_bits())), ends)
            });
            Axis { name, last, is_periodic, coordinates }
        });
        let axes = axes.collect();
        let scale = |plan: &Option<Plan>| {
            plan.as_ref().map_or([0.0, 1.0], |own| [own.file.zero, own.file.scale])
        };
        let scales = memory.constants(plans.iter().flat_map(scale).map(f32::to_bits));
        let world = table.placement().inverse_f32_over(grid).map(World::of);
        Ok(Self { axes, dimensions: D, channels: table.channel_count() as u32, world, scales })
    }

    /// The coordinates of a point.
    pub fn width(&self) -> u32 {
        self.axes.len() as u32
    }

    pub fn point(&self) -> Vec<Expr> {
        self.axes.iter().map(|axis| named(axis.name, Type::F32)).collect()
    }

    pub fn frames(&self) -> Option<&Axis> {
        self.axes.get(self.dimensions)
    }

    /// A field's `zero` and `scale`.
    pub fn scaling(&self, field: Expr) -> [Expr; 2] {
        [0, 4].map(|at| float_of_bits(constant(field * 8 + (self.scales + at))))
    }

    /// A function that takes a point as its cell along each axis and its place in those cells, and fills
    /// so many answers.
    pub fn at_spot(
        &self,
        (name, about): (&'static str, &'static str),
        numbers: &[Expr],
        answers: u32,
        write: impl FnOnce(&mut Body, Spot, Expr),
    ) -> Function {
        let (spot, answer) = (Spot::named(), named("answer", Type::F32));
        let function = Function::new(name, about, numbers, |body| write(body, spot, answer));
        self.with_spot(function).with_array(answer, answers)
    }

    pub fn with_spot(&self, function: Function) -> Function {
        let Spot { cells, places } = Spot::named();
        function.with_array(cells, self.width()).with_array(places, self.width())
    }
}

/// Two arrays with an element for each coordinate of a point.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub cells: Expr,
    /// From 0 to 1 in each cell.
    pub places: Expr,
}

impl Spot {
    pub fn named() -> Self {
        Self { cells: named("cells", Type::U32), places: named("places", Type::F32) }
    }
}
