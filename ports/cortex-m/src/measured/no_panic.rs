//! The programs in this folder are measured and not run. All of their code is the reader's, and with
//! this handler they do not link if the reader can panic.

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn the_reader_has_a_panic_path() -> !;
    }
    the_reader_has_a_panic_path()
}
