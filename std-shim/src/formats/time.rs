//! Dates on an axis whose unit is the CF conventions' "UNIT since DATE".

use super::AxisLabel;
use crate::Result;
use crate::error::{bail, quoted};

/// A date and a time of day, as they are written.
struct Moment {
    year: i64,
    month: i64,
    day: i64,
    /// From the day's start in UTC, so a zone may make them negative.
    seconds: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Calendar {
    /// Julian up to 4 October 1582, and Gregorian from the next day, 15 October.
    Standard,
    Gregorian,
    Julian,
    NoLeap,
    AllLeap,
    Days360,
}

impl AxisLabel {
    /// Whether the unit counts from a date.
    pub fn is_time(&self) -> bool {
        self.unit_and_epoch().is_some()
    }

    fn unit_and_epoch(&self) -> Option<(String, &str)> {
        let (unit, rest) = self.unit.trim().split_once(' ')?;
        let (since, epoch) = rest.trim_start().split_once(' ')?;
        since.eq_ignore_ascii_case("since").then(|| (unit.to_ascii_lowercase(), epoch))
    }
}

/// Whether a text is written as a date, with its month and day at least.
pub(crate) fn is_date(text: &str) -> bool {
    text.get(1..).is_some_and(|rest| rest.matches('-').count() > 1) && Moment::parse(text).is_some()
}

/// The coordinate of an ISO 8601 date, such as `2024-02-29` or `2024-02-29T12:30+01:00`.
/// With no zone it is in UTC.
pub(crate) fn date_to_coordinate(text: &str, label: &AxisLabel) -> Result<f64> {
    let Some((unit, epoch)) = label.unit_and_epoch() else {
        bail!(
            "{} is a date, but the axis does not count time from one; give a number",
            quoted(text)
        );
    };
    let calendar = match label.calendar.trim().to_ascii_lowercase().as_str() {
        "" | "standard" | "gregorian" => Calendar::Standard,
        "proleptic_gregorian" => Calendar::Gregorian,
        "julian" => Calendar::Julian,
        "noleap" | "365_day" => Calendar::NoLeap,
        "all_leap" | "366_day" => Calendar::AllLeap,
        "360_day" => Calendar::Days360,
        other => bail!("the calendar {} is not known; give a number, not a date", quoted(other)),
    };
    let (seconds, parts) = match (unit.strip_suffix('s').unwrap_or(&unit), calendar) {
        ("nanosecond" | "n", _) => (1.0, 1e9),
        ("microsecond" | "microsec" | "u", _) => (1.0, 1e6),
        ("millisecond" | "millisec" | "msec" | "m", _) if unit != "m" => (1.0, 1e3),
        ("second" | "sec" | "", _) => (1.0, 1.0),
        ("minute" | "min", _) => (60.0, 1.0),
        ("hour" | "hr" | "h", _) => (3600.0, 1.0),
        ("day" | "d", _) => (86400.0, 1.0),
        ("week", _) => (7.0 * 86400.0, 1.0),
        ("month", Calendar::Days360) => (30.0 * 86400.0, 1.0),
        ("common_year", Calendar::NoLeap) => (365.0 * 86400.0, 1.0),
        _ => bail!("{} have no fixed length; give a number, not a date", quoted(&unit)),
    };
    let read = |text: &str| {
        let Some(moment) = Moment::parse(text) else {
            bail!("{} is no date; write it like 2024-02-29 or 2024-02-29T12:30Z", quoted(text));
        };
        let Some(day) = calendar.day_number(&moment) else {
            let name = if label.calendar.is_empty() { "standard" } else { &label.calendar };
            bail!("the {name} calendar has no day {}", quoted(text));
        };
        Ok((day, moment.seconds))
    };
    let (from, to) = (read(epoch)?, read(text)?);
    Ok((((to.0 - from.0) * 86400) as f64 + (to.1 - from.1)) * parts / seconds)
}

/// Takes up to `most` digits from the start of `text`.
fn digits(text: &mut &str, most: usize) -> Option<i64> {
    let (own, rest) = text.split_at(text.bytes().take(most).take_while(u8::is_ascii_digit).count());
    *text = rest;
    own.parse().ok()
}

/// Takes one of `marks` from the start of `text`, if it is there.
fn takes(text: &mut &str, marks: &[char]) -> bool {
    text.strip_prefix(marks).map(|rest| *text = rest).is_some()
}

impl Moment {
    /// Units also come with fewer digits, as in `1900-1-1 0:0:0 -6`.
    fn parse(text: &str) -> Option<Self> {
        let text = &mut text.trim();
        let sign = if takes(text, &['-']) { -1 } else { 1 };
        let year = sign * digits(text, 6)?;
        let mut part = || if takes(text, &['-']) { digits(text, 2) } else { Some(1) };
        let (month, day) = (part()?, part()?);
        let mut seconds = 0.0;
        let has_mark = takes(text, &['T', 't', ' ']);
        *text = text.trim_start();
        if has_mark && let Some(hour) = digits(text, 2) {
            let mut part = || if takes(text, &[':']) { digits(text, 2) } else { Some(0) };
            let (minute, second) = (part()?, part()?);
            seconds = (3600 * hour + 60 * minute + second) as f64;
            let count = text.get(1..).unwrap_or("").bytes().take_while(u8::is_ascii_digit).count();
            if takes(text, &['.', ',']) {
                seconds += format!("0.{}", &text[..count]).parse::<f64>().ok()?;
                *text = &text[count..];
            }
            if minute > 59 || second > 59 || seconds > 86400.0 {
                return None;
            }
        }
        Some(Self { year, month, day, seconds: seconds - zone(text.trim_start())? as f64 })
    }
}

/// The seconds by which a zone such as `Z`, `+01:00` or `-0630` is ahead of UTC.
fn zone(mut text: &str) -> Option<i64> {
    if ["", "Z", "UTC", "GMT"].iter().any(|name| text.eq_ignore_ascii_case(name)) {
        return Some(0);
    }
    let (sign, text) = (if text.starts_with('-') { -1 } else { 1 }, &mut text);
    let has_sign = takes(text, &['+', '-']);
    let hours = digits(text, 2)?;
    let minutes = if takes(text, &[':']) || !text.is_empty() { digits(text, 2)? } else { 0 };
    let is_valid = text.is_empty() && hours < 24 && minutes < 60;
    (is_valid && (has_sign || hours + minutes == 0)).then_some(sign * (3600 * hours + 60 * minutes))
}

impl Calendar {
    /// A count of days from some fixed one, if the calendar has that date.
    fn day_number(self, moment: &Moment) -> Option<i64> {
        let &Moment { mut year, month, day, .. } = moment;
        if self == Self::Standard {
            return match (year, month, day) {
                date if date >= (1582, 10, 15) => Self::Gregorian.day_number(moment),
                // 1 January of year 0 comes two days sooner in the Julian calendar.
                date if date <= (1582, 10, 4) => Some(Self::Julian.day_number(moment)? - 2),
                _ => None,
            };
        }
        // There, year 1 follows year -1.
        if self == Self::Julian && year <= 0 {
            year = (year < 0).then_some(year + 1)?;
        }
        let multiples_before = |year: i64, of: i64| (year + of - 1).div_euclid(of);
        let start_of = |year| match self {
            Self::Days360 => 360 * year,
            Self::NoLeap => 365 * year,
            Self::AllLeap => 366 * year,
            Self::Julian => 365 * year + multiples_before(year, 4),
            _ => {
                let [all, skipped, kept] = [4, 100, 400].map(|of| multiples_before(year, of));
                365 * year + all - skipped + kept
            }
        };
        let months = match start_of(year + 1) - start_of(year) {
            360 => [30; 12],
            days => [31, days - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
        };
        let (length, before) = months.get(..usize::try_from(month).ok()?)?.split_last()?;
        (1..=*length).contains(&day).then(|| start_of(year) + before.iter().sum::<i64>() + day)
    }
}
