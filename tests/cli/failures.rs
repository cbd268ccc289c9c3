use std::error::Error as _;
use std::fs;
use std::io::Write;

use supercube::{BuildError, BuildOptions, ErrorKind, FieldError, Goal, Scube, Volume, contours};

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
        ("build geoid.nrrd -o f.png", "f.png", "writes a .scube"),
        ("contours geoid.nrrd --base 3 -o f.scube", "f.scube", "writes a .scont"),
        ("embed f.scube -o -", "-", "writes a .h"),
        ("info f.scube --nodata 0", "f.scube", "leave out"),
        ("render f.scube --spacing 2 -o f.png", "f.scube", "leave out"),
        ("contours f.scube --base 3 --spacing 2 -o f.scont", "f.scube", "leave out"),
        ("info geoid.nrrd --partial", "geoid.nrrd", "leave it out"),
        ("info empty.scube --partial", "empty.scube", "cut short"),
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
fn a_list_does_not_pass_for_a_decimal_comma() {
    let sandbox = Sandbox::new();
    for arguments in [
        "build brain.nrrd -o f.scube --iso 40,80",
        "info brain.nrrd --nodata 0,25",
        "contours brain.nrrd --base 3 --slice z=40,50 -o f.scont",
    ] {
        assert!(sandbox.refusal(arguments).contains("could be a list"), "{arguments}");
    }
}

#[test]
fn a_program_can_tell_failures_apart() {
    let sandbox = Sandbox::new();
    let absent = Scube::open(sandbox.path("absent.scube")).unwrap_err();
    assert_eq!(absent.kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
    assert_eq!(absent.path(), Some(&*sandbox.path("absent.scube")));
    let other = Scube::open(sandbox.path("geoid.nrrd")).unwrap_err();
    assert_eq!(other.kind(), ErrorKind::Field(FieldError::NotScube));

    let volume = Volume::open(sandbox.path("geoid.nrrd")).unwrap();
    let small = Scube::build::<2>(&volume, BuildOptions::new(Goal::Size(9))).unwrap_err();
    assert!(matches!(small.kind(), ErrorKind::Build(BuildError::SizeTooSmall { .. })));
    let whole = Scube::build::<2>(&volume, BuildOptions::default()).unwrap();
    let cut = Scube::from(whole.bytes()[..9000].to_vec());
    assert_eq!(cut.field::<2>().unwrap_err().kind(), ErrorKind::Field(FieldError::Truncated));

    let io = absent.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert!(io.raw_os_error().is_some());
    assert_eq!(other.source().unwrap().downcast_ref(), Some(&FieldError::NotScube));
    let no_set = contours::open(sandbox.path("geoid.nrrd")).unwrap_err();
    assert!(matches!(no_set.kind(), ErrorKind::ContourFile(_)));
    assert!(no_set.source().unwrap().is::<contours::Error>());
    let empty = supercube::Error::from(supercube::Shape::new([0]).unwrap_err());
    assert!(matches!(empty.kind(), ErrorKind::Shape(_)));
    let huge = Volume::new([3], vec![f32::MAX, f32::MIN, f32::MAX]).unwrap();
    let refused = Scube::keep::<1>(&huge, supercube::Keep::largest(1)).unwrap_err();
    assert!(matches!(refused.kind(), ErrorKind::Select(_)), "{refused:?}");
}

const _: fn(supercube::Error) -> Box<dyn Send + Sync + std::panic::UnwindSafe> =
    |error| Box::new(error);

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
