//! One number as text.

use std::fmt;

/// Reads a number with a decimal point. A typographic minus and Fortran's `1.5D3` count too.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let plain = text.replace(['\u{2212}', '\u{2013}'], "-");
        let fortran = plain.contains('.') || plain.contains("D+") || plain.contains("D-");
        if fortran { plain.replace(['d', 'D'], "e").parse() } else { plain.parse() }.ok()
    })
}

/// Whether a comma in `text` could as well separate thousands, as in `1,234`.
pub(super) fn may_group_thousands(text: &str) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches(['-', '+']).split_once(',').is_some_and(|(whole, rest)| {
        let leads = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        leads && rest.len() == 3 && digits(whole) && digits(rest)
    })
}

/// Displays an `f32` or `f64` with the fewest digits that read back as the same number.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Exact<T>(pub T);

impl<T: Copy + Into<f64> + fmt::Display + fmt::LowerExp> fmt::Display for Exact<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let magnitude = self.0.into().abs();
        if magnitude == 0.0 || (1e-5..1e16).contains(&magnitude) {
            fmt::Display::fmt(&self.0, f)
        } else {
            fmt::LowerExp::fmt(&self.0, f)
        }
    }
}
