//! Gives the firmware its linker scripts. The readers that are only measured need none.

fn main() {
    println!("cargo::rerun-if-changed=memory.x");
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg-bin=firmware=-Tlink.x");
    println!("cargo::rustc-link-arg-bin=firmware=-Tdefmt.x");
}
