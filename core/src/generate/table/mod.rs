//! What goes around the readers of a table's fields: axes, frames, channels and cubic interpolation.
//! It does the sums of [`crate::table::Reader`] for points in `f32`, in the same order.

mod axes;
mod cubic;
mod fields;
mod queries;
mod shape;

use alloc::vec::Vec;

use self::shape::Shape;
use super::Refusal;
use super::code::Function;
use super::memory::Memory;
use super::plan::Plan;
use super::reader;
use crate::table::Table;

/// The names of a point's coordinates, and all functions. A field with no plan has no sample.
pub(super) fn functions<const D: usize>(
    table: &Table,
    plans: &[Option<Plan>],
    is_cubic: bool,
    memory: &mut Memory,
) -> Result<(Vec<&'static str>, Vec<Function>), Refusal> {
    let shape = Shape::new::<D>(table, plans, memory)?;
    let mut functions = reader::shared_functions();
    for (number, plan) in plans.iter().enumerate() {
        let own = plan.iter().flat_map(reader::functions).filter(|function| !function.is_public);
        functions.extend(own.map(|function| Function { scope: Some(number), ..function }));
    }
    functions.extend(axes::functions(&shape));
    functions.push(fields::corners(&shape, plans));
    functions.extend(cubic::helpers());
    for wants_slopes in [false, true] {
        functions.push(fields::linear(&shape, wants_slopes));
        let linear = (fields::linear_name(wants_slopes), fields::answers(&shape, wants_slopes));
        functions.extend(is_cubic.then(|| cubic::in_field(&shape, wants_slopes, linear)));
        functions.push(fields::in_channel(&shape, is_cubic, wants_slopes));
    }
    functions.extend(queries::functions(&shape));
    Ok((shape.axes.iter().map(|axis| axis.name).collect(), functions))
}
