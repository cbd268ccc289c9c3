//! What links, redirections and read-only files protect. Every link and file is the test's own.

#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::*;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "1,2\n3,5\n");
    sandbox.run("build a.csv -o a.scube");
    sandbox
}

#[test]
fn a_link_stays_even_if_its_file_is_not_there_yet() {
    let sandbox = sandbox();
    symlink("new.scube", sandbox.path("link.scube")).unwrap();
    for _ in 0..2 {
        sandbox.run("build a.csv -o link.scube");
        assert!(sandbox.path("link.scube").is_symlink() && sandbox.path("new.scube").is_file());
    }
    symlink("loop.scube", sandbox.path("loop.scube")).unwrap();
    assert!(sandbox.refusal("build a.csv -o loop.scube").contains("form a loop"));
}

#[test]
fn a_read_only_file_is_refused_and_other_permissions_stay() {
    let sandbox = sandbox();
    let mode = |name| sandbox.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(mode("a.scube"), mode("a.csv"));
    let protect = |mode| fs::set_permissions(sandbox.path("old"), fs::Permissions::from_mode(mode));
    sandbox.write("old", "old");
    protect(0o444).unwrap();
    assert!(sandbox.refusal("build a.csv -o old").contains("read-only"));
    assert_eq!(fs::read(sandbox.path("old")).unwrap(), b"old");
    protect(0o600).unwrap();
    sandbox.run("build a.csv -o old");
    assert_eq!(mode("old"), 0o600);
}

#[test]
fn redirected_output_is_appended_to_and_holds_no_report() {
    let sandbox = sandbox();
    let field = fs::read(sandbox.path("a.scube")).unwrap();
    // The command's own standard output, which below is a pipe or a file of this test.
    symlink("/proc/self/fd/1", sandbox.path("out")).unwrap();
    let piped = sandbox.command("build a.csv -o out").output().unwrap();
    assert!(piped.stdout == field && String::from_utf8_lossy(&piped.stderr).contains("shape"));
    for name in ["out", "all"] {
        sandbox.write("all", "earlier");
        let all = File::options().append(true).open(sandbox.path("all")).unwrap();
        let mut command = sandbox.command(&format!("build a.csv -o {name}"));
        assert!(command.stdout(all).output().unwrap().status.success());
        assert_eq!(fs::read(sandbox.path("all")).unwrap(), [b"earlier", &field[..]].concat());
    }
}
