//! Which columns of a table hold coordinates, by the words in their names.

use super::heading::UNITS;
use crate::Result;
use crate::error::{bail, quoted};

/// What a column's name says about its coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// x, y and z, which may be the grid's or the world's.
    #[default]
    Plain,
    /// Easting and northing.
    Map,
    /// Longitude and latitude.
    Degrees,
}

/// The words for each axis. Where a name has several, as `X (lat)` does, the earliest row counts.
const WORDS: [(Kind, [&str; 3]); 4] = [
    (
        Kind::Degrees,
        [
            "lon long lng longitude longitud longitudine längengrad laengengrad",
            "lat latitude latitud latitudine breitengrad",
            "",
        ],
    ),
    (Kind::Map, ["easting rechtswert ostwert", "northing hochwert nordwert", ""]),
    (Kind::Plain, ["x", "y", "z"]),
    (Kind::Map, ["east e", "north n", "alt altitude elev elevation height"]),
];

/// Words that leave a name's meaning as it is.
const NEUTRAL: &str = "coord coords coordinate coordinates pos position point pt loc location \
    dd dec decimal degree degrees wgs nad etrs utm gps geo world grid index in east north e n";

#[derive(Clone, Copy)]
pub(super) struct Name {
    pub axis: usize,
    kind: Kind,
    /// 0 for the word alone, 1 beside neutral words, and [`Name::LOOSE`] beside others.
    rank: u8,
    /// Whether it counts degrees west or south.
    is_reversed: bool,
}

impl Name {
    const LOOSE: u8 = 2;

    /// Reads a name such as `x`, `Y (mm)`, `LAT_DD`, `decimalLongitude` or `xcoord`.
    pub fn parse(name: &str) -> Option<Self> {
        let words = words(name);
        let has = |list: &str| words.iter().any(|word| is_in(list, word));
        let (row, &(kind, lists)) =
            WORDS.iter().enumerate().find(|(_, (_, lists))| lists.iter().any(|list| has(list)))?;
        let mut axes = (0..3).filter(|&axis| has(lists[axis]));
        let axis = axes.next().filter(|_| axes.next().is_none())?;
        let is_reversed = kind == Kind::Degrees && has(["w west", "s south", ""][axis]);
        let says_nothing_more = |word: &String| {
            is_in(NEUTRAL, word)
                || UNITS.contains(&word.as_str())
                || WORDS.iter().any(|(_, lists)| is_in(lists[axis], word))
        };
        let rank = match words.iter().all(says_nothing_more) {
            // A lone "n" or "height" is too often something else.
            true if row + 1 < WORDS.len() || has("utm") => u8::from(name.chars().count() > 1),
            _ => Self::LOOSE,
        };
        Some(Self { axis, kind: if axis == 2 { Kind::Plain } else { kind }, rank, is_reversed })
    }

    /// Whether the name can hardly mean anything else.
    pub fn is_clear(self) -> bool {
        self.rank < Self::LOOSE
    }
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The words in lower case. They end at anything but a letter, before a capital that follows a
/// small letter, and between an axis and a neutral word, as in `xcoord`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut follows_small = false;
    for c in name.chars().take(100) {
        if !c.is_alphabetic() || (follows_small && c.is_uppercase()) {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase().filter(|_| c.is_alphabetic()));
        follows_small = c.is_lowercase();
    }
    let is_axis = |word| WORDS[..3].iter().flat_map(|(_, lists)| lists).any(|l| is_in(l, word));
    let is_neutral = |word: &str| word.len() > 1 && is_in(NEUTRAL, word);
    let mut words = Vec::new();
    for word in spaced.split_whitespace() {
        let mut halves = (1..word.len()).filter_map(|at| word.split_at_checked(at));
        match halves.find(|&(a, b)| (is_axis(a) && is_neutral(b)) || (is_neutral(a) && is_axis(b)))
        {
            Some((first, second)) => words.extend([first, second].map(str::to_owned)),
            None => words.push(word.to_owned()),
        }
    }
    words
}

/// The columns that hold a point's coordinates.
pub(crate) struct Columns {
    /// x first.
    pub of_axes: Vec<usize>,
    pub kind: Kind,
    /// Whether the header could have been read otherwise.
    pub is_in_doubt: bool,
}

impl Columns {
    /// Finds a column for every axis, or none. Where a header has coordinates of several kinds, it
    /// takes the `preferred` ones.
    pub fn find(header: &[String], dimensions: usize, preferred: Kind) -> Result<Option<Self>> {
        let names =
            header.iter().enumerate().filter_map(|(at, name)| Some((at, Name::parse(name)?)));
        let names: Vec<_> = names.collect();
        let merit = |name: Name| (!name.is_clear(), name.kind != preferred, name.kind, name.rank);
        let mut found = Self { of_axes: Vec::new(), kind: Kind::Plain, is_in_doubt: false };
        for (axis, letter) in ["x", "y", "z"].into_iter().enumerate().take(dimensions) {
            let mut candidates: Vec<_> =
                names.iter().filter(|(_, name)| name.axis == axis).collect();
            candidates.sort_by_key(|(_, name)| merit(*name));
            let Some(&&(column, best)) = candidates.first() else {
                let is_misplaced = |&(at, name): &(usize, Name)| {
                    name.axis != at && (name.is_clear() || name.kind == Kind::Degrees)
                };
                if names.iter().any(is_misplaced) && header.len() == dimensions && dimensions > 1 {
                    bail!("the header names some axes but not {letter}; name them all");
                }
                return Ok(None);
            };
            if let Some(&&(other, next)) = candidates.get(1) {
                if merit(next) == merit(best) {
                    if !best.is_clear() && header.len() == dimensions {
                        return Ok(None);
                    }
                    let [one, other] = [column, other].map(|at| quoted(&header[at]));
                    bail!("the header has two columns for {letter}, {one} and {other}; rename one");
                }
                found.is_in_doubt |= next.is_clear();
            }
            if best.is_reversed {
                bail!(
                    "{} counts to the west or the south; give degrees east and north, which are \
                     negative there, and rename it",
                    quoted(&header[column])
                );
            }
            found.is_in_doubt |= !best.is_clear() && best.kind != Kind::Degrees;
            found.kind = found.kind.max(best.kind);
            found.of_axes.push(column);
        }
        Ok(Some(found))
    }
}

/// `x from "a" and y from "b"`
pub(crate) fn reading(header: &[String], columns: impl IntoIterator<Item = usize>) -> String {
    let name = |column: usize| header.get(column).map_or("?".into(), |name| quoted(name));
    let parts = crate::formats::AXES
        .iter()
        .zip(columns)
        .map(|(axis, at)| format!("{axis} from {}", name(at)));
    parts.collect::<Vec<_>>().join(" and ")
}
