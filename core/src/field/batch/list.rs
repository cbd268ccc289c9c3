//! The arrays that a batch is made of.

/// The points of a batch. Their numbers fit a byte, which spares bounds checks.
pub(super) const LEN: usize = 256;

/// Something for each point.
pub(super) type Column<T> = [T; LEN];

/// The numbers of some points, in order.
#[derive(Clone, Copy)]
pub(super) struct List {
    points: Column<u8>,
    len: usize,
}

impl List {
    pub const ALL: Self = {
        let mut all = Self { points: [0; LEN], len: 0 };
        while all.len < LEN {
            all.points[all.len] = all.len as u8;
            all.len += 1;
        }
        all
    };

    /// Becomes the points of another list that pass a test, without a branch.
    ///
    /// Every point is written to the next free place, but that place only counts as taken if the
    /// point passes. To keep 4 and 9 of the points 4, 7 and 9, it writes 4 to place 0, 7 to place
    /// 1, and 9 over that.
    #[inline(always)]
    pub fn filter(&mut self, candidates: &Self, keep: impl Fn(usize) -> bool) {
        // A store waits for the count before it, so no test may wait for a store.
        let mut is_kept = [0u8; LEN];
        is_kept
            .iter_mut()
            .zip(candidates.iter())
            .for_each(|(is_kept, point)| *is_kept = keep(point).into());
        let mut len = 0;
        let groups = candidates.points.as_chunks::<8>().0.iter().zip(is_kept.as_chunks::<8>().0);
        for (&points, &is_kept) in groups.take(candidates.len.div_ceil(8)) {
            for (point, is_kept) in points.into_iter().zip(is_kept) {
                self.points[len % LEN] = point;
                len += usize::from(is_kept);
            }
        }
        debug_assert!(len <= candidates.len, "no place past the list's end is kept");
        self.len = len;
    }

    #[inline(always)]
    pub fn points(&self) -> &[u8] {
        &self.points[..self.len.min(LEN)]
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.points().iter().map(|&point| usize::from(point))
    }
}
