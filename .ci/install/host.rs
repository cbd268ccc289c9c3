//! The firmware's query, on the host.

fn main() -> Result<(), supercube_core::Error> {
    for value in user::row()? {
        println!("{value}");
    }
    Ok(())
}
