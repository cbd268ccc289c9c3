//! What the commands do with a root-of-two file.

use std::path::Path;

use serde_json::{Value, json};
use supercube_core::surface::Tetrahedra;

use super::detail::{DetailFlags, IndicatorFlag};
use super::flags::FieldFlags;
use super::report::{Report, bytes_text};
use crate::simplex::RootOfTwo;
use crate::{Error, Result, Threads};

impl DetailFlags {
    /// The simplices of a step that the flags choose.
    pub fn tetrahedra<const D: usize>(
        &self,
        flags: &FieldFlags,
        file: &RootOfTwo<D>,
    ) -> Result<Tetrahedra> {
        if self.to.is_some() || self.indicator.is_some_and(|own| own != IndicatorFlag::Hierarchical)
        {
            let cause = "root-of-two meshes take --tolerance, --lens and --blend; leave out --to and \
                         --indicator";
            return Err(Error::at(&flags.path, cause));
        }
        let region = self.lens_region(flags, file.shape())?;
        let Ok(mut volume) = Tetrahedra::new(file, self.blend.unwrap_or(1.0), &Threads) else {
            let cause = "the step does not fit in memory; choose an earlier one with --step";
            return Err(Error::at(&flags.path, cause));
        };
        if let Some(tolerance) = self.tolerance {
            volume = volume.tolerance(tolerance.of(file.summary().range().width()) as f32);
        }
        let [fine, coarse] = self.lens_levels();
        Ok(if let Some(region) = region { volume.lens(region, fine, coarse) } else { volume })
    }
}

impl Report {
    /// Describes a step, and lists those up to it.
    pub fn of_root_of_two<const D: usize>(path: &Path, file: &RootOfTwo<D>) -> Self {
        let (mut report, summary) = (Self::about(path), file.summary());
        report.add_shape(&file.shape().sizes(), &file.placement());
        report.add_range(summary.range(), false);
        report.add_size(file.prefix_len() as u64, file.shape().sample_count());
        report.add_error(file.max_error(), &summary, Some(summary.psnr()));
        let (step, last, vertices) = (file.step(), file.last_step(), summary.vertices);
        let members = json!({
            "hierarchy": "root2", "step": step, "last_step": last, "complete": step == last,
            "level": file.subdivision().level(), "vertices": vertices, "wavelets": summary.wavelets,
            "rms_error": summary.rms_error,
        });
        report.add("root2", format_args!("step {step} of {last}, {vertices} vertices"), members);
        let columns = ["vertices", "prefix", "rms error", "max error"];
        report.add("step", columns.map(|name| format!("{name:>12}")).join(" "), Value::Null);
        let mut rows = Vec::new();
        for own in (0..=step).filter_map(|step| file.at_step(step)) {
            let (vertices, rms) = (own.summary().vertices, own.summary().rms_error);
            let (bytes, max) = (own.prefix_len(), own.max_error());
            let cells = [
                vertices.to_string(),
                bytes_text(bytes as u64),
                rounded(rms.into()),
                rounded(max.into()),
            ];
            let line = cells.map(|cell| format!("{cell:>12}")).join(" ");
            report.add(&format!("{:>4}", own.step()), line, Value::Null);
            rows.push(json!({
                "step": own.step(), "vertices": vertices, "bytes": bytes, "rms_error": rms, "max_error": max,
            }));
        }
        report.add_json(json!({ "steps": rows }));
        report
    }
}

/// An error to four digits, for a table.
pub(super) fn rounded(error: f64) -> String {
    match error {
        0.0 => "0".into(),
        1e-3..1e6 => format!("{error:.*}", (3.0 - error.log10().floor()) as usize),
        _ => format!("{error:.3e}"),
    }
}
