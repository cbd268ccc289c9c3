//! What a NRRD header says about each axis: its size, its meaning and its place in the world.

use supercube_core::{CoordinateSystem, Placement};

use crate::Result;
use crate::formats::header::Fields;
use crate::formats::load::{Layout, Role};
use crate::formats::world::{padded, rescaled, scaled};
use crate::formats::{Dtype, Format, ReadOptions};

pub(super) fn layout(fields: &Fields, dtype: Dtype, options: &ReadOptions) -> Result<Layout> {
    let count @ 1..=16 = fields.required_number("dimension")? else {
        return Err(fields.invalid("dimension"));
    };
    let mut layout = Layout::new(Format::Nrrd, dtype, &fields.required_numbers("sizes", count)?);
    let directions = vectors(fields, "space directions", count)?;
    let kinds = fields.numbers::<String>("kinds", count)?;
    let any_direction = directions.iter().any(Option::is_some);
    for (index, axis) in layout.axes.iter_mut().enumerate() {
        let kind = kinds.as_ref().map(|kinds| kinds[index].to_ascii_lowercase());
        let undirected = any_direction && directions[index].is_none();
        axis.role = match kind.as_deref().unwrap_or("none") {
            "time" if count > 2 || undirected => Role::Frame,
            "domain" | "space" | "time" | "none" | "???" if !undirected => Role::Space,
            _ if count == 1 || directions[index].is_some() => Role::Space,
            "domain" | "space" | "none" | "???" | "list" if index > 0 => Role::Frame,
            "list" if options.frame.is_some() => Role::Frame,
            _ => Role::Channel,
        };
    }
    if !any_direction && layout.axes.iter().all(|axis| axis.role == Role::Space) {
        layout = layout.with_roles_from(options)?;
    }
    let placement = placement(fields, &layout, &directions)?;
    // Each world coordinate has a unit, or else each axis of the file has.
    let quoted = |name| fields.get(name).map(|list| list.split('"').skip(1).step_by(2));
    let units: Vec<_> = match (quoted("space units"), quoted("units")) {
        (Some(units), _) => units.take(3).collect(),
        (None, units) => {
            let units = units.into_iter().flatten().zip(&layout.axes);
            units.filter(|(_, axis)| axis.role == Role::Space).map(|(unit, _)| unit).collect()
        }
    };
    let mut frames = (0..count).filter(|&axis| layout.axes[axis].role == Role::Frame);
    if let (Some(axis), None) = (frames.next(), frames.next()) {
        let own = |name| {
            let numbers = fields.numbers::<f64>(name, count).ok().flatten()?;
            Some(numbers[axis]).filter(|number| number.is_finite())
        };
        let text = |name| quoted(name).and_then(|mut texts| texts.nth(axis)).unwrap_or_default();
        if let Some(step) = own("spacings").filter(|step| step.is_normal()) {
            layout.frame_axis.even = Some((own("axis mins").unwrap_or(0.0), step));
            layout.frame_axis.label.unit = text("units").to_owned();
        }
        layout.frame_axis.label.name = text("labels").to_owned();
    }
    let factors = layout.set_world_units(&units);
    layout.placement = rescaled(placement, factors, placement.system);
    Ok(layout)
}

fn placement(
    fields: &Fields,
    layout: &Layout,
    directions: &[Option<[f64; 3]>],
) -> Result<Placement> {
    let count = layout.axes.len();
    let per_axis = |name| -> Result<Vec<Option<f64>>> {
        let values = fields.numbers::<f64>(name, count)?.unwrap_or(vec![f64::NAN; count]);
        Ok(values.into_iter().map(|value| (!value.is_nan()).then_some(value)).collect())
    };
    let (spacings, mins, maxs) =
        (per_axis("spacings")?, per_axis("axis mins")?, per_axis("axis maxs")?);
    let centers = fields.get("centers").or(fields.get("centerings")).unwrap_or_default();

    let mut placement = Placement::IDENTITY;
    let spatial = layout.axes.iter().enumerate().filter(|(_, axis)| axis.role == Role::Space);
    for (to, (from, axis)) in spatial.take(3).enumerate() {
        // Teem takes samples as the centres of cells unless the header says otherwise.
        let node = centers.split_whitespace().nth(from) == Some("node");
        let steps = axis.size.saturating_sub(usize::from(node)).max(1) as f64;
        let extent = mins[from].zip(maxs[from]).map(|(min, max)| max - min);
        let spacing = spacings[from].or(extent.map(|extent| extent / steps)).unwrap_or(1.0);
        placement.axes[to] = directions[from].unwrap_or(scaled(placement.axes[to], spacing));
        if let Some(min) = mins[from] {
            placement.origin[to] = if node { min } else { min + spacing / 2.0 };
        }
    }
    if let Some(origin) = vectors(fields, "space origin", 1)?[0] {
        placement.origin = origin;
    }
    let space = fields.get("space").unwrap_or_default().to_ascii_lowercase();
    Ok(match space.trim_end_matches("-time") {
        "right-anterior-superior" | "ras" | "rast" => placement.with_system(CoordinateSystem::Ras),
        "left-posterior-superior" | "lps" | "lpst" | "scanner-xyz" => {
            placement.with_system(CoordinateSystem::Lps)
        }
        "left-anterior-superior" | "las" | "last" => {
            rescaled(placement, [-1.0, 1.0, 1.0], CoordinateSystem::Ras)
        }
        _ => placement,
    })
}

/// A field such as `(1,0,0) (0,1,0) none`. An absent field gives `count` times `None`.
fn vectors(fields: &Fields, name: &str, count: usize) -> Result<Vec<Option<[f64; 3]>>> {
    let Some(mut rest) = fields.get(name) else { return Ok(vec![None; count]) };
    let mut vectors = Vec::new();
    while !rest.is_empty() {
        let (vector, after) = next_vector(rest).ok_or_else(|| fields.invalid(name))?;
        vectors.push(vector);
        rest = after.trim_start();
    }
    if vectors.len() == count { Ok(vectors) } else { Err(fields.invalid(name)) }
}

fn next_vector(text: &str) -> Option<(Option<[f64; 3]>, &str)> {
    if let Some(after) = text.strip_prefix("none") {
        return Some((None, after));
    }
    let (inside, after) = text.strip_prefix('(')?.split_once(')')?;
    let entries = inside.split(',').map(|entry| entry.trim().parse().ok());
    let entries: Vec<f64> = entries.collect::<Option<_>>()?;
    let vector = padded(&entries, 0.0);
    // In a space with time, the step of the time axis has only a fourth coordinate.
    let unknown = vector[0].is_nan() || (entries.len() > 3 && vector == [0.0; 3]);
    Some(((!unknown).then_some(vector), after))
}
