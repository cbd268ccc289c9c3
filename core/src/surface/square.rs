//! The isoline on one bilinear square.

/// Where `value` lies between the samples `from` and `to`, from 0 to 1.
///
/// One sample must be above the value and the other not. Cells that share an edge should pass its
/// ends in the same order, so that they agree to the last bit.
pub(crate) fn crossing(from: f32, to: f32, value: f32) -> f64 {
    (f64::from(value) - f64::from(from)) / (f64::from(to) - f64::from(from))
}

/// The pieces of the isoline at `value` on a square, each as the sides `[from, to]` that it joins.
///
/// The corners come in order around the square, and side `i` runs from corner `i` to the next. If
/// that order is anticlockwise, each piece has the values above `value` on its left.
///
/// Where all four sides are crossed, the two high corners are connected if the saddle of the
/// bilinear function is above the value (Nielson and Hamann's asymptotic decider). The choice
/// does not depend on the first corner or on the direction, and pieces for different values never
/// cross. A square with a NaN corner has no pieces.
pub(crate) fn square_segments(corners: [f32; 4], value: f32) -> impl Iterator<Item = [usize; 2]> {
    let known = !corners.iter().any(|corner| corner.is_nan());
    let above = corners.map(|corner| known && corner > value);
    let rises = move |side: usize| !above[side] && above[(side + 1) % 4];
    let falls = move |side: &usize| above[*side] && !above[(side + 1) % 4];
    (0..4).filter(falls).map(move |from| {
        let [next, opposite, previous] = [1, 2, 3].map(|turn| (from + turn) % 4);
        let offset = |corner: usize| f64::from(corners[corner]) - f64::from(value);
        let to = match (rises(next), rises(previous)) {
            (true, true) if offset(from) * offset(opposite) > offset(next) * offset(previous) => {
                next
            }
            (_, true) => previous,
            (true, false) => next,
            (false, false) => opposite,
        };
        [from, to]
    })
}

#[cfg(test)]
mod tests {
    extern crate std;
    use std::vec::Vec;

    use super::*;

    fn segments(corners: [f32; 4], value: f32) -> Vec<[usize; 2]> {
        square_segments(corners, value).collect()
    }

    #[test]
    fn high_values_are_on_the_left() {
        assert_eq!(segments([1.0, 0.0, 0.0, 0.0], 0.5), [[0, 3]]);
        assert_eq!(segments([1.0, 1.0, 0.0, 0.0], 0.5), [[1, 3]]);
        assert_eq!(segments([1.0, 1.0, 1.0, 0.0], 0.5), [[2, 3]]);
        assert_eq!(crossing(1.0, 5.0, 2.0), 0.25);
    }

    #[test]
    fn the_saddle_decides_and_not_the_mean() {
        // The mean is 2.75 and the saddle 10 / 11.
        let corners = [10.0, 0.0, 1.0, 0.0];
        assert_eq!(segments(corners, 0.90), [[0, 1], [2, 3]]);
        assert_eq!(segments(corners, 0.92), [[0, 3], [2, 1]]);
    }

    #[test]
    fn equal_counts_as_below() {
        assert!(segments([1.0, 0.0, 1.0, 1.0], 1.0).is_empty());
        assert_eq!(segments([1.0, -1.0, 1.0, -1.0], 0.0), [[0, 3], [2, 1]]);
        assert!(segments([1.0, f32::NAN, 0.0, 0.0], 0.5).is_empty());
    }

    #[test]
    fn the_mirrored_square_gets_the_mirrored_pieces() {
        for case in 0..625 {
            let [a, b, c, d] = [1, 5, 25, 125].map(|digit| (case / digit % 5 - 2) as f32);
            let mut mirrored = segments([d, c, b, a], 0.0);
            for piece in &mut mirrored {
                *piece = [piece[1], piece[0]].map(|side| (6 - side) % 4);
            }
            mirrored.sort_unstable();
            assert_eq!(segments([a, b, c, d], 0.0), mirrored);
        }
    }
}
