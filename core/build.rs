//! Tells the core what kind of machine it is compiled for.

use std::env;

/// The systems whose threads have a large stack by default. Any other may be an RTOS, where a task
/// has a few kilobytes.
const LARGE_STACKS: [&str; 14] = [
    "android",
    "dragonfly",
    "freebsd",
    "fuchsia",
    "illumos",
    "ios",
    "linux",
    "macos",
    "netbsd",
    "openbsd",
    "solaris",
    "tvos",
    "visionos",
    "windows",
];

/// The `cfg` names for a target, given its `target_os`.
pub fn traits_of(target: &str, os: &str) -> Vec<&'static str> {
    let processor = target.split('-').next().unwrap_or_default();
    if LARGE_STACKS.contains(&os) || processor.starts_with("wasm") && os != "none" {
        return Vec::new();
    }
    // A RISC-V processor's name lists its extensions, of which F and G bring floats.
    let lacks_fpu = match processor.strip_prefix("riscv32") {
        Some(extensions) => !extensions.contains(['f', 'g']),
        None => target.ends_with("eabi") || ["avr", "msp430"].contains(&processor),
    };
    if lacks_fpu { vec!["small_stack", "soft_float"] } else { vec!["small_stack"] }
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(small_stack, soft_float, vector_form)");
    let [target, os] = ["TARGET", "CARGO_CFG_TARGET_OS"].map(|name| env::var(name).unwrap());
    let traits = traits_of(&target, &os);
    traits.iter().for_each(|name| println!("cargo::rustc-cfg={name}"));
    let has_vectors = ["x86_64", "i686", "aarch64-"].iter().any(|name| target.starts_with(name));
    if has_vectors && traits.is_empty() && env::var_os("CARGO_FEATURE_SIMD").is_some() {
        println!("cargo::rustc-cfg=vector_form");
    }
}
