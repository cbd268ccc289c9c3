//! Stands in for a thermometer that is carried to and fro over a plate.

/// The samples along each side. As an array of floats, the map would not fit the RAM.
pub const SIZE: usize = 129;

/// The temperature at a point during a sweep. One of the three warm spots moves between sweeps.
pub fn temperature([x, y]: [f32; 2], sweep: usize) -> f32 {
    let spots = [
        ([30.0, 40.0], 14.0, 9.0),
        ([96.0, 100.0], 25.0, 6.0),
        ([100.0 - 25.0 * sweep as f32, 30.0], 7.0, 4.0),
    ];
    let warmth = spots.map(|([at_x, at_y], radius, height): ([f32; 2], f32, f32)| {
        height / (1.0 + ((x - at_x) * (x - at_x) + (y - at_y) * (y - at_y)) / (radius * radius))
    });
    20.0 + 0.01 * x + warmth.iter().sum::<f32>()
}

/// The readings of one sweep, in the order in which they come.
pub fn readings(sweep: usize) -> impl Iterator<Item = ([usize; 2], f32)> {
    (0..SIZE * SIZE).map(move |step| {
        let (along, y) = (step % SIZE, step / SIZE);
        let at = [if y % 2 == 0 { along } else { SIZE - 1 - along }, y];
        (at, temperature(at.map(|at| at as f32), sweep))
    })
}
