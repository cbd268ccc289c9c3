use std::fs;
use std::io::Write;

use crate::support::Sandbox;

#[test]
fn bad_input_gets_one_line_with_the_file_and_the_cause() {
    let sandbox = Sandbox::new();
    sandbox.run("build geoid.nrrd -o f.scube");
    let good = fs::read(sandbox.path("f.scube")).unwrap();
    for (name, at) in [("damaged.scube", good.len() / 2), ("newer.scube", 9)] {
        let mut bytes = good.clone();
        bytes[at] ^= 1;
        fs::write(sandbox.path(name), bytes).unwrap();
    }
    fs::write(sandbox.path("empty.scube"), "").unwrap();
    fs::write(sandbox.path("floats.csv"), "0.1,0.7\n1e-9,3.3\n").unwrap();
    for (arguments, file, cause) in [
        ("build absent.npy -o f.scube", "absent.npy", "no such file"),
        ("build floats.csv -o f.scube --max-error 1e-12", "floats.csv", "the smallest is"),
        ("build geoid.nrrd -o f.scube --size 10", "geoid.nrrd", "the smallest has"),
        ("build geoid.nrrd -o f.scube --iso 500", "geoid.nrrd", "-107 to 85.5"),
        ("build geoid.nrrd -o f.scube --roi ball:1,2,3,4", "geoid.nrrd", "2D"),
        ("build geoid.nrrd -o f.scube --roi box:-9,-9,-1,-1", "geoid.nrrd", "outside the grid"),
        ("build geoid.nrrd -o f.scube --wrap z", "geoid.nrrd", "2D"),
        ("build geoid.nrrd -o f.scube --keep 1.5", "geoid.nrrd", "whole number"),
        ("build geoid.nrrd -o geoid.nrrd", "geoid.nrrd", "replace the input"),
        ("build geoid.nrrd -o nowhere/f.scube", "nowhere/f.scube", "folder"),
        ("decode f.scube -o f.jpeg", "f.jpeg", ".npy"),
        ("decode geoid.nrrd -o f.npy", "geoid.nrrd", "not a .scube file"),
        ("info damaged.scube", "damaged.scube", "checksum"),
        ("info newer.scube", "newer.scube", "version 257"),
        ("info empty.scube", "empty.scube", "cut short"),
    ] {
        let message = sandbox.refusal(arguments);
        assert!(
            message.lines().count() == 1 && message.contains(file) && message.contains(cause),
            "{message}"
        );
    }
    assert!(fs::read(sandbox.path("f.scube")).unwrap() == good);
}

#[test]
fn flags_that_would_be_ignored_are_refused() {
    let sandbox = Sandbox::new();
    for flags in [
        "--keep 9 --max-error 1",
        "--size 9KB --psnr 40",
        "--stencil radial",
        "--max-error 1 --stencil radial",
        "--keep 9 --wrap x",
        "--outside-error 3",
        "--size 9KB --iso 3",
    ] {
        assert!(
            sandbox.refusal(&format!("build geoid.nrrd -o f.scube {flags}")).starts_with("error"),
            "{flags}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    sandbox.run("build geoid.nrrd -o f.scube");
    let mut child = sandbox.command("eval f.scube -").spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all("1,2\n".repeat(1000).as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
