//! Runs the command in a folder of its own.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use supercube::{Placement, Volume};

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// With the samples `brain.nrrd` and `geoid.nrrd`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for name in ["brain.nrrd", "geoid.nrrd"] {
            std::fs::copy(
                format!("{}/samples/{name}", env!("CARGO_MANIFEST_DIR")),
                sandbox.path(name),
            )
            .unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn samples(&self, name: &str) -> Vec<f32> {
        Volume::open(self.path(name)).unwrap().to_vec().unwrap()
    }

    /// The arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_supercube"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn output(&self, arguments: &str, input: &str) -> Output {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command that fails early reads nothing.
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap()
    }

    /// What a command that must succeed prints, given some input.
    pub fn pipe(&self, arguments: &str, input: &str) -> String {
        let output = self.output(arguments, input);
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// The numbers that a command prints, and its standard error.
    pub fn answers(&self, arguments: &str, input: &str) -> (Vec<f32>, String) {
        let output = self.output(arguments, input);
        let [answers, notes] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        assert!(output.status.success(), "{arguments}: {notes}");
        (answers.lines().filter_map(|line| line.parse().ok()).collect(), notes)
    }

    /// The standard error of a command that must succeed.
    pub fn notes(&self, arguments: &str) -> String {
        self.answers(arguments, "").1
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// Saves a 2D field whose sample at x, y is `value(x, y)`.
    pub fn save(
        &self,
        name: &str,
        shape: [usize; 2],
        placement: Placement,
        value: fn(usize, usize) -> f32,
    ) {
        let samples = (0..shape[0] * shape[1]).map(|at| value(at % shape[0], at / shape[0]));
        let volume = Volume::new(shape, samples.collect()).unwrap();
        volume.with_placement(placement).save(self.path(name)).unwrap();
    }

    pub fn run(&self, arguments: &str) -> String {
        self.pipe(arguments, "")
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"))).unwrap()
    }

    /// The message of a command that must fail without a panic.
    pub fn refusal(&self, arguments: &str) -> String {
        let output = self.output(arguments, "");
        assert!(matches!(output.status.code(), Some(1 | 2)), "{arguments}: {}", output.status);
        String::from_utf8(output.stderr).unwrap()
    }
}

pub fn number(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap_or_else(|| panic!("no {key} in {report}"))
}

/// The largest error and the PSNR, where no sample is missing.
pub fn errors(source: &[f32], decoded: &[f32]) -> (f64, f64) {
    assert_eq!(source.len(), decoded.len());
    let errors = source.iter().zip(decoded).map(|(&a, &b)| (f64::from(a) - f64::from(b)).abs());
    // `max` would drop a NaN.
    assert_eq!(errors.clone().position(f64::is_nan), None, "a sample is NaN");
    let rms = (errors.clone().map(|error| error * error).sum::<f64>() / source.len() as f64).sqrt();
    (errors.fold(0.0, f64::max), 20.0 * (range(source) / rms).log10())
}

pub fn range(samples: &[f32]) -> f64 {
    let values = samples.iter().map(|&sample| f64::from(sample));
    values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
}
