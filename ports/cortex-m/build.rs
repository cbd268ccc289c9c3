//! Gives the firmware its fields and its linker script. The programs that are only measured need no
//! script.

use std::env;

fn main() {
    let root = env::var("CARGO_MANIFEST_DIR").unwrap();
    let is_arm = env::var("CARGO_CFG_TARGET_ARCH").unwrap() == "arm";
    let (script, memory) = if is_arm { ("link.x", "memory.x") } else { ("riscv.x", "riscv.x") };
    println!("cargo::rustc-env=FIXTURES={root}/../target/fixtures");
    for program in
        ["firmware", "embedded-geoid", "embedded-torus", "packed", "table", "flight", "learner"]
    {
        let has_own_memory = is_arm && ["flight", "learner"].contains(&program);
        let folder = if has_own_memory { format!("src/{program}") } else { ".".to_owned() };
        println!("cargo::rerun-if-changed={folder}/{memory}");
        println!("cargo::rustc-link-arg-bin={program}=-L{root}/{folder}");
        println!("cargo::rustc-link-arg-bin={program}=-T{script}");
    }
}
