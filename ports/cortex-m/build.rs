//! Gives the firmware its linker scripts. The readers that are only measured need none.

fn main() {
    // Each has a memory map of its own.
    for (binary, folder) in [("firmware", "."), ("learner", "src/learner")] {
        println!("cargo::rerun-if-changed={folder}/memory.x");
        println!("cargo::rustc-link-arg-bin={binary}=-L{}/{folder}", env!("CARGO_MANIFEST_DIR"));
        println!("cargo::rustc-link-arg-bin={binary}=-Tlink.x");
    }
    println!("cargo::rustc-link-arg-bin=firmware=-Tdefmt.x");
}
