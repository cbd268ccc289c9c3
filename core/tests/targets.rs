//! A target gets the paths that need a large stack only if it is known to have one.

#[expect(dead_code, reason = "only cargo runs its `main`")]
#[path = "../build.rs"]
mod script;

#[test]
fn an_rtos_counts_as_a_microcontroller() {
    let (small, soft) = (["small_stack"].as_slice(), ["small_stack", "soft_float"].as_slice());
    for (target, os, traits) in [
        ("x86_64-unknown-linux-gnu", "linux", [].as_slice()),
        ("arm-unknown-linux-gnueabi", "linux", &[]),
        ("aarch64-apple-darwin", "macos", &[]),
        ("wasm32-unknown-unknown", "unknown", &[]),
        ("thumbv7em-none-eabihf", "none", small),
        ("thumbv7em-nuttx-eabihf", "nuttx", small),
        ("xtensa-esp32-espidf", "espidf", small),
        ("riscv32imafc-esp-espidf", "espidf", small),
        ("powerpc-wrs-vxworks", "vxworks", small),
        ("thumbv6m-none-eabi", "none", soft),
        ("riscv32imc-esp-espidf", "espidf", soft),
    ] {
        assert_eq!(script::traits_of(target, os), traits, "{target}");
    }
}
