use std::fs;

use serde_json::json;

use crate::support::{Sandbox, errors, number};

#[test]
fn the_demo_builds_both_samples() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("demo").contains("at Greenwich, sea level is 4"));
    // The sample itself is up to 0.125 m from the model.
    assert!(number(&sandbox.json("info supercube-demo/geoid.scube"), "max_error") <= 0.875);
    assert_eq!(sandbox.json("info supercube-demo/brain.scube")["shape"], json!([91, 109, 91]));
}

#[test]
fn reports_tell_what_decoding_measures() {
    let sandbox = Sandbox::new();
    let source = sandbox.samples("brain.nrrd");
    for (flags, bound) in [
        ("--json", 0.645),
        ("--max-error 3 --prefer speed --json", 3.0),
        ("--keep 1% --json", 129.0),
    ] {
        let report =
            serde_json::from_str(&sandbox.run(&format!("build brain.nrrd -o f.scube {flags}")))
                .unwrap();
        assert_eq!(report, sandbox.json("info f.scube"));
        sandbox.run("decode f.scube -o f.npy");
        let (error, psnr) = errors(&source, &sandbox.samples("f.npy"));
        assert!(error <= number(&report, "max_error") && number(&report, "max_error") <= bound);
        assert!(
            (number(&report, "max_error") - error) < 1e-5
                && (number(&report, "psnr") - psnr).abs() < 1e-4
        );
        let bytes = fs::metadata(sandbox.path("f.scube")).unwrap().len() as f64;
        assert_eq!(number(&report, "bytes"), bytes);
        assert!(
            (number(&report, "bits_per_sample") - 8.0 * bytes / source.len() as f64).abs() < 1e-9
        );
        assert!(number(&report, "supercubes") < number(&report, "wavelets"));
        assert!(number(&report, "wavelets") < number(&report, "vertices"));
    }
}

#[test]
fn an_exact_build_answers_with_the_samples() {
    let sandbox = Sandbox::new();
    sandbox.run("build brain.nrrd -o f.scube --max-error 0");
    let source = sandbox.samples("brain.nrrd");
    let at = |x: usize, y: usize, z: usize| source[x + 91 * (y + 109 * z)];
    let (here, steps) = (at(30, 54, 45), [at(31, 54, 45), at(30, 55, 45), at(30, 54, 46)]);
    let [dx, dy, dz] = steps.map(|next| next - here);
    assert_eq!(
        sandbox.pipe("eval f.scube - --gradient", "30,54,45"),
        format!("{here},{dx},{dy},{dz}\n")
    );
    let in_world = format!("{here},{},{},{}\n", dx / 2.0, dy / 2.0, dz / 2.0);
    assert_eq!(sandbox.pipe("eval f.scube - --gradient --world", "-30,-17,19"), in_world);
    sandbox.pipe("eval f.scube - -o values.npy", "x,y,z\n30.5,54,45\n-1,0,0\n");
    assert_eq!(sandbox.samples("values.npy"), [here + dx / 2.0, 0.0]);
    let coarse = (at(28, 56, 44) + at(32, 56, 44)) / 2.0;
    assert_eq!(sandbox.pipe("eval f.scube - --level 2", "30,56,44"), format!("{coarse}\n"));
}

#[test]
fn the_flags_of_keep_do_what_they_say() {
    let sandbox = Sandbox::new();
    let build = |flags: &str| {
        let report = sandbox.json(&format!("build geoid.nrrd -o f.scube {flags}"));
        ["wavelets", "vertices", "psnr"].map(|key| number(&report, key))
    };
    let stencils = ["grid", "internal", "multilinear", "radial"];
    let plain =
        stencils.map(|stencil| build(&format!("--keep 3000 --no-saturate --stencil {stencil}")));
    assert!(plain.iter().all(|built| built[0] == 3000.0 && (built[2] - plain[0][2]).abs() < 1e-3));
    assert!(plain.is_sorted_by(|a, b| a[1] > b[1]), "{plain:?}");
    let saturated = build("--keep 3000 --stencil radial");
    assert!(saturated[0] > 3000.0 && saturated[1] == plain[3][1] && saturated[2] > plain[3][2]);
    for worse in
        ["--no-normalize", "--wavelet interpolating", "--roi ball:300,300,100", "--iso -60:-50"]
    {
        assert!(
            build(&format!("--keep 3000 --no-saturate {worse}"))[2] < plain[0][2] - 1.0,
            "{worse}"
        );
    }
    // Eleven levels halve 1440 steps; five of them leave 23 by 12 cells.
    assert_eq!(build("--depth 10")[1], 24.0 * 13.0);
}

#[test]
fn the_geoid_fits_its_flash_and_opens_from_a_prefix() {
    let sandbox = Sandbox::new();
    assert!(number(&sandbox.json("build geoid.nrrd -o f.scube --max-error 1"), "bytes") <= 90e3);
    let report = sandbox.json("build geoid.nrrd -o f.scube --size 64KB --wrap x");
    assert!((57_600.0..=64_000.0).contains(&number(&report, "bytes")), "{report}");
    let rows = sandbox.pipe("eval f.scube - --world", "-170,10\n190,10\n");
    assert_eq!(rows.lines().next(), rows.lines().last());

    fs::write(sandbox.path("cut.scube"), &fs::read(sandbox.path("f.scube")).unwrap()[..20_000])
        .unwrap();
    assert!(sandbox.refusal("decode cut.scube -o cut.npy").contains("--partial"));
    sandbox.run("decode cut.scube -o cut.npy --partial");
    let told = number(&sandbox.json("info cut.scube --partial"), "max_error");
    let (error, _) = errors(&sandbox.samples("geoid.nrrd"), &sandbox.samples("cut.npy"));
    assert!(number(&report, "max_error") < error && error <= told && told < error * 1.001);
}

#[test]
fn threads_change_no_byte() {
    let sandbox = Sandbox::new();
    for flags in ["--max-error 1%", "--keep 2%"] {
        let [one, three] = [1, 3].map(|threads| {
            sandbox.run(&format!("build brain.nrrd -o f.scube {flags} --threads {threads}"));
            fs::read(sandbox.path("f.scube")).unwrap()
        });
        assert!(one == three, "{flags}");
    }
}

#[test]
fn a_constant_that_f32_rounds_builds_with_the_default_bound() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("flat.csv"), "0.1,0.1,0.1\n".repeat(3)).unwrap();
    assert!(number(&sandbox.json("build flat.csv -o f.scube"), "max_error") < 1e-8);
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.run(&format!("completions {shell}"));
        assert!(script.contains("isolines") && script.contains("max-error"), "{shell}");
    }
    assert!(sandbox.refusal("completions dos").contains("zsh"));
}
