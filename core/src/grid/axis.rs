//! One axis of the lattice at one level.

use core::ops::Add;

/// `for axis in 0..D`, which a `const fn` cannot write.
macro_rules! each_axis {
    ($axis:ident in $count:expr => $body:expr) => {{
        let mut $axis = 0;
        while $axis < $count {
            $body;
            $axis += 1;
        }
    }};
}
pub(crate) use each_axis;

/// The point at `t` from `a` to `b`. Exact at both ends and between equal values.
#[inline(always)]
pub(crate) fn lerp(a: f32, b: f32, t: f32) -> f32 {
    if t >= 1.0 { b } else { a + t * (b - a) }
}

/// As [`lerp`], for a new node. In the middle it does not depend on which end is which, so all
/// corners of a cell can take the same vector operations.
#[cfg_attr(small_stack, inline(never))]
#[cfg_attr(not(small_stack), inline(always))]
pub(crate) fn subdivide(a: f32, b: f32, weight: f32) -> f32 {
    if weight == 0.5 { a * 0.5 + b * 0.5 } else { lerp(a, b, weight) }
}

/// From here up, every `f32` is whole.
pub(crate) const WHOLE_ABOVE: f32 = (1 << 23) as f32;

/// The nearest whole number, ties to even. A sum beyond 2^23 has no bits left for a fraction, so the
/// addition does the rounding.
///
/// 2.5 + 2^23 becomes 2^23 + 2, and taking 2^23 away again leaves 2.
#[inline(always)]
pub(crate) fn round(value: f32) -> f32 {
    let shift = if value.abs() < WHOLE_ABOVE { WHOLE_ABOVE.copysign(value) } else { 0.0 };
    (value + shift) - shift
}

/// The coordinate from 0 to `period` that a periodic axis has for `x`.
#[inline(always)]
pub(crate) fn wrapped(x: f32, period: f32) -> f32 {
    if (0.0..period).contains(&x) {
        return x;
    }
    let rest = remainder(x, period);
    rest + if rest < 0.0 { period } else { 0.0 }
}

/// As [`wrapped`], in `f64`.
#[inline]
pub(crate) fn wrapped_f64(x: f64, period: f64) -> f64 {
    if (0.0..period).contains(&x) {
        return x;
    }
    let rest = libm::fmod(x, period);
    rest + if rest < 0.0 { period } else { 0.0 }
}

/// `x % period` for a period above 0, by long division, in which no step rounds. The library's
/// routine would take a tenth of the reader's code on a microcontroller.
#[inline(never)]
fn remainder(x: f32, period: f32) -> f32 {
    if !x.is_finite() {
        return f32::NAN;
    }
    let (mut rest, mut multiple) = (x.abs(), period);
    while multiple + multiple <= rest {
        multiple += multiple;
    }
    while multiple >= period {
        rest -= if rest >= multiple { multiple } else { 0.0 };
        multiple *= 0.5;
    }
    rest.copysign(x)
}

/// The places of the bits that are set, the lowest first.
#[inline(always)]
pub(crate) fn set_bits(mask: impl Into<u64>) -> impl Iterator<Item = usize> {
    let mut mask = mask.into();
    core::iter::from_fn(
        #[inline(always)]
        move || {
            let bit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
            // This clears the lowest set bit: 0b1100 & 0b1011 is 0b1000.
            mask &= mask - 1;
            Some(bit)
        },
    )
}

/// The sum of a term for each axis. A build for size leaves `Iterator::sum` as a call, and with it
/// the bounds checks of the term's arrays, which are paths to a panic.
#[inline(always)]
pub(crate) fn sum_axes<const D: usize, T: Add<Output = T>>(term: impl Fn(usize) -> T) -> T {
    let mut sum = term(0);
    for axis in 1..D {
        sum = sum + term(axis);
    }
    sum
}

/// `array::from_fn` as a plain loop. The library's leaves a long closure as a call, which is compiled
/// without the caller's vector instructions.
macro_rules! array_of {
    ($blank:expr; $index:ident in $count:expr => $body:expr) => {{
        let mut array = [$blank; $count];
        for ($index, item) in array.iter_mut().enumerate() {
            *item = $body;
        }
        array
    }};
}
pub(crate) use array_of;

/// The nodes of one level along one axis, numbered from 0 to [`Axis::cells`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    /// The position of the last sample.
    pub last: u32,
    pub level: u32,
}

impl Axis {
    /// The number of cells, which is also the number of the last node.
    #[inline(always)]
    pub const fn cells(self) -> u32 {
        (self.last + (1 << self.level) - 1) >> self.level
    }

    /// The sample at which a node lies.
    #[inline(always)]
    pub fn position(self, node: u32) -> u32 {
        (node << self.level).min(self.last)
    }

    /// The place in its cell of this level, from 0 to 1, of the point that lies some way into a
    /// cell of level 0.
    #[inline(always)]
    pub fn place(self, unit: u32, within: f32) -> f32 {
        let [low, high] = [0, 1].map(|end| self.position((unit >> self.level) + end));
        ((unit - low) as f32 + within) / (high - low).max(1) as f32
    }

    /// Whether the next coarser level lacks this node.
    #[inline(always)]
    pub fn is_new(self, node: u32) -> bool {
        node & 1 == 1 && node < self.cells()
    }

    /// Where an odd node lies between the coarser level's nodes around it: at one half, except in
    /// the last cell. At 1 it is the coarser level's last node over again.
    ///
    /// With the last sample at 14, node 3 of level 2 lies at 12, between 8 and 14. Its weight is
    /// 4/6.
    #[inline(always)]
    pub fn weight(self, odd: u32) -> f32 {
        let spacing = 1 << self.level;
        let span = self.last.saturating_sub((odd - 1) << self.level);
        if span >= 2 * spacing { 0.5 } else { spacing as f32 / span.max(spacing) as f32 }
    }

    /// The share of a neighbouring wavelet that the update step gives to an old node. The ends
    /// mirror, so they take it twice.
    ///
    /// See section 3.1 of Weiss and Lindstrom.
    #[inline(always)]
    pub fn update_share(self, old: u32) -> f32 {
        if old == 0 || old >= self.cells() { 0.5 } else { 0.25 }
    }
}

#[cfg(test)]
mod tests {
    use super::{remainder, round};

    #[test]
    fn rounding_holds_for_every_size() {
        let near = [0.5, 2.5, 4_194_304.5, 6_000_001.5, 8_388_607.5, 8_388_609.0, 16_777_218.0];
        let any = (0..u32::MAX).step_by(99_991).map(f32::from_bits).filter(|x| !x.is_nan());
        for x in any.chain(near).chain(near.map(|x| -x)) {
            assert_eq!(round(x).to_bits(), (libm::rintf(x) + 0.0).to_bits(), "{x}");
        }
    }

    #[test]
    fn the_remainder_has_the_bits_of_the_operator() {
        for period in [1.0, 3.0, 1440.0, 16_777_215.0] {
            let any = (0..u32::MAX).step_by(99_991).map(f32::from_bits);
            for x in any.chain([period, -period, 2.0 * period, f32::MAX, f32::INFINITY]) {
                let (own, operator) = (remainder(x, period), x % period);
                assert!(own.to_bits() == operator.to_bits() || own.is_nan() && operator.is_nan());
            }
        }
    }
}
