//! Weighted least squares with limits on each term.

use core::array;

/// The normal equations of the samples so far.
#[derive(Clone, Copy)]
pub(super) struct Fit<const N: usize> {
    products: [[f64; N]; N],
    with_result: [f64; N],
    pub count: u32,
}

impl<const N: usize> Fit<N> {
    pub const EMPTY: Self = Self { products: [[0.0; N]; N], with_result: [0.0; N], count: 0 };

    #[inline(always)]
    pub fn add(&mut self, terms: [f64; N], result: f64, weight: f64) {
        for row in 0..N {
            let weighted = weight * terms[row];
            self.with_result[row] += weighted * result;
            self.products[row] =
                array::from_fn(|column| self.products[row][column] + weighted * terms[column]);
        }
        self.count += 1;
    }

    /// The terms' shares, each improved in turn from a first guess. One whose term was always 0 stays.
    pub fn solve(&self, mut shares: [f64; N], limits: [[f64; 2]; N]) -> [f64; N] {
        for term in (0..N).cycle().take(64 * N).filter(|&term| self.products[term][term] > 0.0) {
            let explained: f64 =
                (0..N).map(|other| self.products[term][other] * shares[other]).sum();
            let change = (self.with_result[term] - explained) / self.products[term][term];
            shares[term] = (shares[term] + change).clamp(limits[term][0], limits[term][1]);
        }
        shares
    }
}
