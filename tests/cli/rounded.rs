//! Rounded wavelets: `--keep --round`, and `--psnr` where they win.

use crate::support::{Sandbox, errors, number};

#[test]
fn rounding_moves_no_sample_by_more_than_half_a_step() {
    let sandbox = Sandbox::new();
    for (input, stencil, step) in
        [("brain", "radial", 6.0), ("brain", "multilinear", 0.3), ("geoid", "radial", 0.8)]
    {
        let keep = format!("build {input}.nrrd --keep 0.5% --stencil {stencil}");
        let plain = sandbox.json(&format!("{keep} -o plain.scube"));
        let rounded = sandbox.json(&format!("{keep} --round {step} -o rounded.scube"));
        let [before, after] = ["plain", "rounded"].map(|name| {
            sandbox.run(&format!("decode {name}.scube -o {name}.npy"));
            sandbox.samples(&format!("{name}.npy"))
        });
        let moved = errors(&before, &after).0;
        assert!(moved <= 0.5001 * step && moved > 0.4 * step, "{moved} for {step}");
        assert!(2.0 * number(&rounded, "bytes") < number(&plain, "bytes"), "{input} {stencil}");
        let (largest, psnr) = errors(&sandbox.samples(&format!("{input}.nrrd")), &after);
        assert!((largest..largest * 1.0001).contains(&number(&rounded, "max_error")));
        assert!((number(&rounded, "psnr") - psnr).abs() < 1e-3);
    }
}

#[test]
fn a_step_may_be_a_percentage_and_must_be_possible() {
    let sandbox = Sandbox::new();
    let report = sandbox.json("build brain.nrrd --keep 900 --round 2% -o percent.scube");
    let step = (number(&report, "max") - number(&report, "min")) / 50.0;
    sandbox
        .run(&format!("build brain.nrrd --keep 900 --round {step} --stencil radial -o step.scube"));
    let [percent, step] =
        ["percent.scube", "step.scube"].map(|name| std::fs::read(sandbox.path(name)));
    assert!(percent.unwrap() == step.unwrap());
    for (flags, cause) in [
        ("--keep 900 --round 0", "above 0"),
        ("--keep 900 --round 1e-9", "the smallest is"),
        ("--round 1", "--keep"),
        ("--keep 900 --round 1 --psnr 30", "cannot be used"),
    ] {
        let refusal = sandbox.refusal(&format!("build brain.nrrd -o no.scube {flags}"));
        assert!(refusal.contains(cause), "{flags}: {refusal}");
    }
}

#[test]
fn a_psnr_takes_the_smaller_of_two_kinds_of_file() {
    use supercube::{Buffers, BuildOptions, Encoder, Goal, Threads, Volume};

    let sandbox = Sandbox::new();
    let volume = Volume::open(sandbox.path("brain.nrrd")).unwrap();
    for (db, most) in [(26.0, 0.7), (70.0, 1.0)] {
        let bounded = volume.with_source::<3, _>(|source| {
            let encoder = Encoder::new(source, BuildOptions::new(Goal::Psnr(db)), &Threads)?;
            let (mut output, mut scratch) =
                (vec![0; encoder.output_len()], vec![0.0; encoder.scratch_len()]);
            Ok(encoder.write(Buffers::new(&mut output, &mut scratch))?)
        });
        let report = sandbox.json(&format!("build brain.nrrd --psnr {db} -o f.scube"));
        assert!(number(&report, "bytes") <= most * bounded.unwrap() as f64, "{report}");
        sandbox.run("decode f.scube -o f.npy");
        assert!(errors(&volume.to_vec().unwrap(), &sandbox.samples("f.npy")).1 >= db);
    }
}
