//! The headers of `embed --standalone` against the Rust reader, bit for bit.

mod files;
mod tables;

use std::fmt::Write as _;
use std::fs;
use std::process::Command;

use fastrand::Rng;
use supercube::Field;

use crate::support::Sandbox;

const WARNINGS: &str = "-Wall -Wextra -Wconversion -Wdouble-promotion -Wshadow -pedantic -Werror";
/// The second fuses all that it may, on a processor that can.
const BUILDS: [&str; 2] = [
    "cc -std=c99 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all",
    "c++ -x c++ -std=c++11 -O1 -fexpensive-optimizations -march=native -ffp-contract=fast",
];
const POINTS: usize = 400;

/// Headers that go into one program, which reads points and writes each header's answers.
struct Suite {
    sandbox: Sandbox,
    includes: String,
    calls: String,
    points: Vec<f32>,
    /// Each answer, with its file's number and its point.
    expected: Vec<(usize, [f32; 4], f32)>,
    count: usize,
}

impl Suite {
    fn new() -> Self {
        let (includes, calls, points, expected) = Default::default();
        Self { sandbox: Sandbox::new(), includes, calls, points, expected, count: 0 }
    }

    /// Gives the header, or the command's refusal.
    fn add(&mut self, bytes: &[u8], rng: &mut Rng) -> Result<String, String> {
        let name = format!("f{}", self.count);
        fs::write(self.sandbox.path(&format!("{name}.scube")), bytes).unwrap();
        let arguments = format!("embed {name}.scube -o {name}.h --standalone --partial");
        let output = self.sandbox.command(&arguments).output().unwrap();
        if !output.status.success() {
            return Err(String::from_utf8(output.stderr).unwrap());
        }
        let axes = supercube::dimensions(bytes).unwrap();
        [Self::expect::<1>, Self::expect::<2>, Self::expect::<3>][axes - 1](self, bytes, rng);
        let [grid, world] = [0, 4].map(|first| {
            Vec::from_iter((0..axes).map(|axis| format!("at[{}]", first + axis))).join(", ")
        });
        _ = writeln!(self.includes, "#include \"{name}.h\"");
        _ = writeln!(self.calls, "for (int i = 0; i < {POINTS} && next(at); i++) {{");
        _ = writeln!(self.calls, "put({name}_eval({grid})); put({name}_eval_world({world}));");
        _ = writeln!(self.calls, "const {name}_vector slope = {name}_gradient({grid});");
        ["x", "y", "z"][..axes]
            .iter()
            .for_each(|axis| _ = write!(self.calls, "put(slope.{axis});"));
        self.calls += "}\n";
        self.count += 1;
        Ok(fs::read_to_string(self.sandbox.path(&format!("{name}.h"))).unwrap())
    }

    fn expect<const D: usize>(&mut self, bytes: &[u8], rng: &mut Rng) {
        let field = Field::<D>::from_prefix(bytes).unwrap();
        for _ in 0..POINTS {
            let grid = field.shape().sizes().map(|size| coordinate(rng, size));
            let mut world = field.placement().to_world(grid.map(f64::from)).map(|at| at as f32);
            world[0] += [0.0, 0.0, 360.0, -720.0][rng.usize(..4)];
            let map = field.world_to_grid_f32();
            let in_world = map.map(|map| field.eval(map.point(std::array::from_fn(|a| world[a]))));
            let point = [0, 1, 2, 3].map(|axis| grid.get(axis).copied().unwrap_or(0.0));
            self.points.extend(point.into_iter().chain(world).chain([0.0]));
            let values = [field.eval(grid), in_world.unwrap_or(f32::NAN)];
            let answers = values.into_iter().chain(field.gradient(grid));
            self.expected.extend(answers.map(|answer| (self.count, point, answer)));
        }
    }

    fn check(&self) {
        self.check_by(|a, b| a.to_bits() == b.to_bits());
    }

    fn check_by(&self, is_equal: fn(f32, f32) -> bool) {
        let (includes, calls) = (&self.includes, &self.calls);
        let source = format!(
            "#include <stdio.h>\n{includes}\
             static int next(float *at) {{ return fread(at, 4, 8, stdin) == 8; }}\n\
             static void put(float answer) {{ fwrite(&answer, 4, 1, stdout); }}\n\
             int main(void) {{\nfloat at[8];\n{calls}return 0;\n}}\n"
        );
        fs::write(self.sandbox.path("main.c"), source).unwrap();
        let points = Vec::from_iter(self.points.iter().flat_map(|at| at.to_ne_bytes()));
        fs::write(self.sandbox.path("points"), points).unwrap();
        for build in BUILDS {
            let script = format!("{build} {WARNINGS} main.c -o main && ./main <points");
            let mut shell = Command::new("sh");
            let output =
                shell.args(["-c", &script]).current_dir(self.sandbox.path("")).output().unwrap();
            assert!(
                output.status.success(),
                "{build}\n{}",
                String::from_utf8_lossy(&output.stderr)
            );
            let answers =
                output.stdout.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes));
            assert_eq!(answers.len(), self.expected.len());
            for (own, (file, point, answer)) in answers.zip(&self.expected) {
                let is_same = is_equal(own, *answer) || own.is_nan() && answer.is_nan();
                assert!(is_same, "{build}: file {file} at {point:?} gives {own:?} for {answer:?}");
            }
        }
    }
}

/// Mostly inside an axis, and else at a sample, outside, or nowhere.
fn coordinate(rng: &mut Rng, size: usize) -> f32 {
    let odd = [f32::NAN, f32::INFINITY, f32::MIN, -0.0, 1e-42, -1e-9, 3e9];
    match (rng.u8(..40), rng.f32() * size as f32) {
        (0, _) => odd[rng.usize(..odd.len())],
        (1..4, at) => 7.0 * at - 3.0 * size as f32,
        (4..8, _) => size as f32 - 3.0 * rng.f32(),
        (8..14, at) => at.floor(),
        (_, at) => at,
    }
}

fn random_file(rng: &mut Rng) -> Vec<u8> {
    [files::build::<1>, files::build::<2>, files::build::<3>][rng.usize(..3)](rng)
}

#[test]
#[ignore = "needs a C and a C++ compiler"]
fn golden_and_random_files_give_the_same_bits() {
    let (mut suite, rng) = (Suite::new(), &mut Rng::with_seed(1));
    let mut headers = Vec::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/golden")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "scube") {
            headers.push(suite.add(&fs::read(path).unwrap(), rng).unwrap());
        }
    }
    for _ in 0..120 {
        let mut bytes = random_file(rng);
        files::vary(&mut bytes, rng);
        let cut = &bytes[..rng.usize(..bytes.len())];
        let is_cut = rng.u8(..6) == 0 && supercube::AnyField::from_prefix(cut).is_ok();
        headers.push(suite.add(if is_cut { cut } else { &bytes }, rng).unwrap());
    }
    // Each part of the generator is reached, in integers and in floats.
    for words in [
        &["int32_t quanta[", "_snap("][..],
        &["int32_t around["],
        &["float around[", "_weight("],
        &["float quanta[", "_snap("],
        &["_marks(", "int32_t quanta["],
        &["float_of_bits(step) == 0.0f"],
        &["Always NaN"],
        &["longitude"],
    ] {
        let has_all = |header: &String| words.iter().all(|word| header.contains(word));
        assert!(headers.iter().any(has_all), "no header has {words:?}");
    }
    suite.check();
}

/// A header checks no bounds, so the command must refuse what would make it read past its data.
#[test]
#[ignore = "needs a C and a C++ compiler"]
fn a_malformed_file_is_refused_or_read_as_in_rust() {
    let (mut suite, rng) = (Suite::new(), &mut Rng::with_seed(2));
    let (mut refused, mut wide) = (0, 0);
    for _ in 0..60 {
        let mut bytes = random_file(rng);
        for section in files::sections(&bytes) {
            let reach = [16, 64, section.len()][rng.usize(..3)].min(section.len());
            bytes[section.start + rng.usize(..reach)] ^= u8::from(rng.bool()) << rng.u8(..8);
        }
        files::widen(&mut bytes);
        files::seal(&mut bytes);
        match suite.add(&bytes, rng) {
            Ok(header) => wide += usize::from(header.contains("_byte(at + 4u)")),
            Err(message) if message.contains("malformed") => refused += 1,
            Err(message) => panic!("{message}"),
        }
    }
    assert!((5..50).contains(&refused) && wide > 0, "{refused} refused, {wide} with wide codes");
    suite.check();
}

#[test]
fn codes_outside_their_section_are_refused() {
    let (sandbox, mut bytes) = (Sandbox::new(), files::build::<2>(&mut Rng::with_seed(3)));
    for section in files::sections(&bytes) {
        bytes[section][..8].fill(0x1b);
    }
    files::seal(&mut bytes);
    fs::write(sandbox.path("f.scube"), bytes).unwrap();
    assert!(
        sandbox
            .refusal("embed f.scube -o f.h --standalone")
            .contains("f.scube: a section is malformed")
    );
    assert!(!sandbox.path("f.h").exists());
}
