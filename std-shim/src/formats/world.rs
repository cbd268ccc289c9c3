//! Checks and completes the placement that a file gives, and applies the user's.

use supercube_core::{CoordinateSystem, Placement};

use super::ReadOptions;
use crate::Result;
use crate::error::bail;

pub(super) fn length(vector: [f64; 3]) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

pub(super) fn scaled(vector: [f64; 3], factor: f64) -> [f64; 3] {
    // Adding zero turns -0 into 0, which would otherwise show in reports and headers.
    vector.map(|entry| entry * factor + 0.0)
}

/// The first three of `values`, with `fill` for those that are absent.
pub(super) fn padded(values: &[f64], fill: f64) -> [f64; 3] {
    [0, 1, 2].map(|axis| values.get(axis).copied().unwrap_or(fill))
}

/// Multiplies each world coordinate by its factor, as between RAS and LPS or between units.
pub(super) fn rescaled(
    placement: Placement,
    factors: [f64; 3],
    system: CoordinateSystem,
) -> Placement {
    let rescale = |vector: [f64; 3]| [0, 1, 2].map(|axis| vector[axis] * factors[axis] + 0.0);
    Placement::new(rescale(placement.origin), placement.axes.map(rescale)).with_system(system)
}

pub(crate) fn is_finite(placement: &Placement) -> bool {
    placement.axes.iter().flatten().chain(&placement.origin).all(|entry| entry.is_finite())
}

/// The placement with its unused axes at right angles to the others, for formats that store all
/// three. An upright slice would otherwise have z among its own axes and as its third.
pub(super) fn completed(mut placement: Placement, dimensions: usize) -> Placement {
    let unit = |vector: [f64; 3]| scaled(vector, length(vector).recip());
    let [x, y, _] = placement.axes;
    if dimensions == 1 && (x[1], x[2]) != (0.0, 0.0) {
        let least = (0..3).min_by(|&a, &b| x[a].abs().total_cmp(&x[b].abs())).unwrap_or(0);
        placement.axes[1] = unit(cross(Placement::IDENTITY.axes[least], x));
    }
    let normal = cross(x, placement.axes[1]);
    if dimensions < 3 && (x[2], y[2]) != (0.0, 0.0) && length(normal) > 0.0 {
        placement.axes[2] = unit(normal);
    }
    placement
}

/// The final placement of a grid with `dimensions` axes.
pub(super) fn place(
    mut placement: Placement,
    dimensions: usize,
    options: &ReadOptions,
) -> Result<Placement> {
    for axis in 0..3 {
        if axis >= dimensions {
            placement.axes[axis] = Placement::IDENTITY.axes[axis];
        } else if placement.axes[axis] == [0.0; 3] {
            // Writers leave the step at zero when it is unknown, or the axis has one sample.
            let normal = cross(placement.axes[(axis + 1) % 3], placement.axes[(axis + 2) % 3]);
            placement.axes[axis] = match length(normal) {
                size if size > 0.0 && dimensions == 3 => {
                    scaled(normal, size.recip().copysign(normal[axis] + 0.0))
                }
                _ => Placement::IDENTITY.axes[axis],
            };
        }
    }
    if let Some(spacing) = &options.spacing {
        let count_fits = spacing.len() == 1 || spacing.len() == dimensions;
        if !count_fits || !spacing.iter().all(|step| step.is_normal()) {
            bail!("--spacing takes one distance, or one for each of the {dimensions} axes, not 0");
        }
        for (axis, step) in spacing.iter().cycle().take(dimensions).enumerate() {
            let own = placement.axes[axis];
            placement.axes[axis] = match length(own) {
                size if size.is_normal() => scaled(own.map(|entry| entry / size), *step),
                _ => scaled(Placement::IDENTITY.axes[axis], *step),
            };
        }
    }
    if let Some(origin) = &options.origin {
        if origin.len() != dimensions {
            bail!("--origin takes one coordinate for each of the {dimensions} axes");
        }
        placement.origin[..dimensions].copy_from_slice(origin);
    }
    if !is_finite(&placement) {
        bail!("the spacing or the origin is not a finite number; give --spacing and --origin");
    }
    Ok(placement)
}
