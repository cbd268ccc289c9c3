//! `supercube levels`

mod plot;

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};

use self::plot::Measurements;
use super::flags::{is_scube, refuse_overwrite};
use super::input_flags::InputFlags;
use super::level_sets::file_name;
use super::progress::Progress;
use super::report::print;
use super::root_of_two::rounded;
use crate::error::bail;
use crate::formats::{in_space, zeroed};
use crate::output::{extension, write_atomically};
use crate::simplex::{Method, Resolution};
use crate::{Error, Result, Volume};

const METHODS: [(&str, Method); 5] = [
    ("subsample", Method::Subsample),
    ("box", Method::Box),
    ("wavelet", Method::Wavelet),
    ("root2-subsample", Method::RootOfTwoSubsample),
    ("root2-wavelet", Method::RootOfTwoWavelet),
];

/// Measure the error of each lower resolution, to choose one
///
/// There is a row for each method and each ratio of samples to vertices. The errors are in the
/// data's units, against the source, after interpolating back to every sample.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube levels brain.nrrd --plot levels.svg")]
pub(super) struct Args {
    /// The samples: any file that `build` reads
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Give the rows as a JSON list
    #[arg(long)]
    json: bool,
    /// Also draw the root mean square errors
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: InputFlags,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        if let Some(plot) = &self.plot {
            refuse_overwrite(&self.input, plot)?;
            if extension(plot) != "svg" {
                return Err(Error::at(plot, "the plot is an SVG file; end the name with .svg"));
            }
        }
        if is_scube(&self.input) {
            let cause =
                "levels are measured against samples; name the file that this was built from";
            return Err(Error::at(&self.input, cause));
        }
        let table = measure(&self.reading.open(&self.input)?);
        let table = table.map_err(|error| error.in_file(&self.input))?;
        if let Some(path) = &self.plot {
            let drawing = plot::draw(&file_name(&self.input), &table);
            write_atomically(path, |file| Ok(file.write_all(drawing.as_bytes())?))?;
        }
        let rows = table.iter().flat_map(|(name, rows)| rows.iter().map(move |row| (*name, row)));
        if self.json {
            return print(Value::from_iter(rows.map(|(name, row)| as_json(name, row))));
        }
        let mut text =
            line("method", ["ratio", "step", "vertices", "l1", "rms", "max"].map(String::from));
        for (name, row) in rows {
            let [l1, rms, max] = [row.l1, row.rms, row.max_error].map(rounded);
            let (ratio, step) = (ratio(row).to_string(), row.step.to_string());
            _ = write!(
                text,
                "\n{}",
                line(name, [ratio, step, row.vertices.to_string(), l1, rms, max])
            );
        }
        print(text)
    }
}

fn measure(volume: &Volume) -> Result<Measurements> {
    if volume.shape().iter().all(|&size| size <= 2) {
        bail!("a grid of at most two samples an axis has no lower resolution");
    }
    let shape = in_space(volume.shape())?;
    let mut work = zeroed(volume.sample_count())?;
    let samples =
        volume.as_slice().map_or_else(|| volume.to_vec().map(Cow::from), |all| Ok(all.into()))?;
    let progress = Progress::start();
    let measure = |(name, method): (_, Method)| {
        let mut rows = Vec::new();
        let done = method.measure(shape, &samples, &mut work, &progress, &mut |row| rows.push(row));
        done.map(|()| (name, rows)).map_err(Error::new)
    };
    METHODS.into_iter().map(measure).collect()
}

/// A whole number, unless a thin shape has more steps than that has bits.
fn ratio(row: &Resolution) -> Value {
    1u64.checked_shl(row.halvings).map_or(json!(f64::from(row.halvings).exp2()), Value::from)
}

fn as_json(method: &str, row: &Resolution) -> Value {
    json!({
        "method": method, "ratio": ratio(row), "l1": row.l1, "rms": row.rms,
        "max_error": row.max_error, "step": row.step, "vertices": row.vertices,
    })
}

fn line(method: &str, [ratio, step, vertices, l1, rms, max]: [String; 6]) -> String {
    format!("{method:<15} {ratio:>10} {step:>4} {vertices:>10} {l1:>9} {rms:>9} {max:>9}")
}
