//! Headers of tables and with cubic interpolation, against the Rust reader for points in `f32`.

use std::fmt::Write as _;
use std::fs;

use fastrand::Rng;
use supercube::table::{Fields, Interpolation, Reader, Slot, Table};

use super::{POINTS, Suite, random_file};

impl Suite {
    fn add_table(&mut self, bytes: &[u8], interpolation: Interpolation, rng: &mut Rng) {
        let (name, table) = (format!("f{}", self.count), Table::from_bytes(bytes).unwrap());
        self.sandbox.write(&format!("{name}.scube"), bytes);
        let kind = format!("{interpolation:?}");
        self.sandbox
            .run(&format!("embed {name}.scube -o {name}.h --standalone --interpolation {kind}"));
        let expect = [Self::open::<1>, Self::open::<2>, Self::open::<3>][table.dimensions() - 1];
        expect(self, bytes, interpolation, rng);

        let width = table.dimensions() + usize::from(table.frames().is_some());
        let members = ["x", "y", "z"][..table.dimensions()].iter().chain(&["t"]).take(width);
        _ = writeln!(self.includes, "#include \"{name}.h\"");
        _ = writeln!(self.calls, "for (int i = 0; i < {POINTS} && next(at); i++) {{");
        for (suffix, first) in [("", 0), ("_world", 4)] {
            let point =
                Vec::from_iter((first..first + width).map(|at| format!("at[{at}]"))).join(", ");
            let (eval, gradient) =
                (format!("{name}_eval{suffix}"), format!("{name}_gradient{suffix}"));
            self.calls += &match table.channel_count() {
                1 => {
                    let puts =
                        String::from_iter(members.clone().map(|own| format!("put(slope.{own});")));
                    format!(
                        "{{ put({eval}({point})); {name}_vector slope = {gradient}({point}); {puts} }}\n"
                    )
                }
                count => format!(
                    "{{ float all[{len}]; {eval}({point}, all); {gradient}({point}, all + {count}); \
                     for (int j = 0; j < {len}; j++) put(all[j]); }}\n",
                    len = count * (1 + width)
                ),
            };
        }
        self.calls += "}\n";
        self.count += 1;
    }

    fn open<const D: usize>(&mut self, bytes: &[u8], interpolation: Interpolation, rng: &mut Rng) {
        let (table, cache) = (Table::from_bytes(bytes).unwrap(), &mut vec![0; 1 << 16]);
        match table.is_packed() {
            true => self.ask::<_, D>(
                &table,
                Reader::packed(table, bytes, cache).unwrap(),
                interpolation,
                rng,
            ),
            false => self.ask::<_, D>(
                &table,
                Reader::new(table, [Slot::EMPTY; 4]).unwrap(),
                interpolation,
                rng,
            ),
        }
    }

    fn ask<F: Fields<D>, const D: usize>(
        &mut self,
        table: &Table,
        mut reader: Reader<F, D, f32>,
        interpolation: Interpolation,
        rng: &mut Rng,
    ) {
        let (width, count) = (D + usize::from(table.frames().is_some()), table.channel_count());
        let mut sizes = [1; 4];
        sizes[..D].copy_from_slice(&table.sizes()[..D]);
        sizes[D] = table.frame_count();
        reader.options.interpolation = interpolation;
        for _ in 0..POINTS {
            let grid = sizes.map(|size| super::coordinate(rng, size));
            let mut world = [0.0; 4];
            let place = table.to_world::<D>(std::array::from_fn(|axis| grid[axis].into()));
            world[..3].copy_from_slice(&place.map(|at| at as f32));
            world[D] = table.frames().map_or(0.0, |frames| frames.to_world(grid[D].into()) as f32);
            self.points.extend(grid.into_iter().chain(world));
            for (point, in_grid) in [(grid, true), (world, false)] {
                reader.options.in_grid = in_grid;
                let (mut values, mut slopes) = (vec![0.0; count], vec![0.0; count * width]);
                assert!(
                    reader.eval_with_gradient(&point[..width], &mut values, &mut slopes).is_ok()
                );
                assert!(reader.eval(&point[..width], &mut values).is_ok());
                let answers = values.into_iter().chain(slopes);
                self.expected.extend(answers.map(|answer| (self.count, point, answer)));
            }
        }
    }
}

#[test]
#[ignore = "needs a C and a C++ compiler"]
fn tables_and_cubics_give_the_same_numbers() {
    let (mut suite, rng) = (Suite::new(), &mut Rng::with_seed(4));
    suite.sandbox.run("build geoid.nrrd -o geoid.scube --size 4KB --wrap x");
    let golden =
        |name| format!("{}/../tests/golden/table/{name}.scube", env!("CARGO_MANIFEST_DIR"));
    for name in ["curve", "frames", "packed", "wind"] {
        for kind in [Interpolation::Linear, Interpolation::Cubic] {
            suite.add_table(&fs::read(golden(name)).unwrap(), kind, rng);
        }
    }
    suite.add_table(
        &fs::read(suite.sandbox.path("geoid.scube")).unwrap(),
        Interpolation::Cubic,
        rng,
    );
    for _ in 0..12 {
        suite.add_table(&random_file(rng), Interpolation::Cubic, rng);
    }
    // A weight of zero may have either sign.
    suite.check_by(|a, b| a == b);
}
