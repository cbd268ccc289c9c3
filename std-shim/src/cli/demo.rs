//! `supercube demo`

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use supercube_core::{BuildOptions, Field, Goal};

use super::report::{Report, print};
use crate::output::write_atomically;
use crate::picture::{ColourMap, Cut, Paint, Picture, Scene, Style};
use crate::surface::Inside;
use crate::{Error, Result, Scube, Volume};

const BRAIN: &[u8] = include_bytes!("../../samples/brain.nrrd");
const GEOID: &[u8] = include_bytes!("../../samples/geoid.nrrd");
/// The sample is rounded to quarters of a metre, which counts against the bound.
const GEOID_ROUNDING: f64 = 0.125;

/// Build, query and draw two real samples that come with the program
#[derive(clap::Args)]
#[command(after_help = "Example:\n  supercube demo -o samples")]
pub(super) struct Args {
    /// The folder for the samples and what is made of them
    #[arg(short, long, value_name = "FOLDER", default_value = "supercube-demo")]
    output: PathBuf,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        fs::create_dir_all(&self.output)
            .map_err(|error| Error::from(error).in_file(&self.output))?;

        print(
            "An MRI scan of a brain (Holmes et al., \"Colin 27\"), to within 2% of its range:\n",
        )?;
        let brain =
            self.build::<3>("brain", BRAIN, BuildOptions::new(Goal::MaxErrorPercent(2.0)))?;
        let field = brain.field::<3>()?;
        let (value, [dx, dy, dz]) = field.eval_with_gradient([30.5, 54.25, 45.0]);
        print(format_args!(
            "  at (30.5, 54.25, 45) it is {value:.2}, with the gradient ({dx:.2}, {dy:.2}, {dz:.2})"
        ))?;
        let time = time_queries(&field);
        let build = if cfg!(debug_assertions) { " in this debug build" } else { "" };
        print(format_args!("  a query at a random point takes {time:.0} ns{build}"))?;
        self.draw("brain", &cut_open(&field)?)?;

        print(
            "The EGM96 geoid (NASA and NIMA), to within 1 m of its 15′ grid, and without a seam:\n",
        )?;
        let mut options = BuildOptions::new(Goal::MaxError(1.0 - GEOID_ROUNDING));
        options.wrap = [true, false];
        let geoid = self.build::<2>("geoid", GEOID, options)?;
        let field = geoid.field::<2>()?;
        let height = field.eval_world([0.0, 51.48]);
        print(format_args!("  at Greenwich, sea level is {height:.1} m above the ellipsoid"))?;
        self.draw("geoid", &shaded(&field)?)?;

        let geoid = self.output.join("geoid.scube");
        print(format_args!(
            "Try: echo 0,51.48 | supercube eval {} - --world --gradient",
            geoid.display()
        ))
    }

    fn draw(&self, name: &str, picture: &Picture) -> Result<()> {
        let path = self.output.join(name).with_extension("png");
        picture.save(&path)?;
        print(format_args!("  its picture is {}\n", path.display()))
    }

    fn build<const D: usize>(
        &self,
        name: &str,
        sample: &[u8],
        options: BuildOptions<D>,
    ) -> Result<Scube> {
        let [source, path] =
            ["nrrd", "scube"].map(|extension| self.output.join(name).with_extension(extension));
        write_atomically(&source, |file| Ok(file.write_all(sample)?))?;
        let scube = Scube::build(&Volume::open(&source)?, options)?;
        scube.save(&path)?;
        Report::of_field(&path, &scube.field::<D>()?, scube.bytes().len()).print(false)?;
        Ok(scube)
    }
}

fn cut_open(brain: &Field<3>) -> Result<Picture> {
    let mut scene = Scene::isosurface(68.0, Inside::Above);
    scene.cut = Cut::At([56.25, 58.25, 44.25]);
    Picture::solid(brain, &scene, &Style { size: 560, ..Style::titled("brain.scube, above 68") })
}

fn shaded(geoid: &Field<2>) -> Result<Picture> {
    let style = Style { colours: Some(ColourMap::Viridis), ..Style::titled("geoid.scube") };
    Picture::flat(geoid, Paint::Relief, &style)
}

/// The nanoseconds that one thread takes for each of many scattered points.
fn time_queries(field: &Field<3>) -> f64 {
    let last = field.shape().sizes().map(|size| (size - 1) as f64);
    // Multiples of irrational steps cover the volume evenly.
    let steps = [2f64, 3.0, 5.0].map(f64::sqrt);
    let point = |index: u32| {
        std::array::from_fn(|axis| ((f64::from(index) * steps[axis]).fract() * last[axis]) as f32)
    };
    let points: Vec<[f32; 3]> = (0..500_000).map(point).collect();
    let mut values = vec![1.0; points.len()];
    let started = Instant::now();
    field.eval_many(&points, &mut values);
    std::hint::black_box(&values);
    started.elapsed().as_secs_f64() * 1e9 / points.len() as f64
}
