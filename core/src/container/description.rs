//! Texts that describe a field and change none of its answers, such as its units.
//!
//! They stand in an optional section, which a reader may skip. `docs/format.md` lists the keys.

use super::bytes::{PADDING, Writer, checksum, u16_at, u32_at};
use super::header::at;
use super::{Error, Hierarchy, Section};

const KIND: u8 = Section::OPTIONAL;
const ENTRY_LEN: usize = Section::ENTRY_LEN;

/// The text that a `.scube` file has for a key, such as `value_unit` or `world_unit`.
///
/// It is `None` too where the section is cut off or damaged.
pub fn get<'a>(file: &'a [u8], key: &str) -> Option<&'a str> {
    let mut rest = section(file)?.body(file)?;
    Section::verify(rest).ok()?;
    // The padding reads as a key of no length, which ends the list.
    while let &[key_len @ 1..=u8::MAX, ref entry @ ..] = rest {
        let (own, entry) = entry.split_at_checked(key_len.into())?;
        let (text, after) = entry.get(4..)?.split_at_checked(u32_at(entry, 0) as usize)?;
        if own == key.as_bytes() {
            return core::str::from_utf8(text).ok();
        }
        rest = after;
    }
    None
}

fn section(file: &[u8]) -> Option<Section> {
    let mut sections =
        (0..u16_at(file, at::SECTIONS)).map(|index| Section::read(file, index.into()));
    sections.find(|section| section.kind == KIND)
}

/// Checks the section, if there is one. Opening a packed file does not read it.
#[doc(hidden)]
pub fn verify(file: &[u8]) -> Result<(), Error> {
    section(file).map_or(Ok(()), |own| Section::verify(own.body(file).ok_or(Error::Truncated)?))
}

fn put_entries(entries: &[(&str, &str)], out: &mut Writer) {
    for (key, text) in entries {
        out.put(&[key.len() as u8]);
        out.put(key.as_bytes());
        out.put(&(text.len() as u32).to_le_bytes());
        out.put(text.as_bytes());
    }
    out.put(&PADDING);
}

/// The bytes by which [`add`] lengthens a file.
#[doc(hidden)]
pub fn added_len(entries: &[(&str, &str)]) -> usize {
    let mut measure = Writer::new(&mut []);
    put_entries(entries, &mut measure);
    if entries.is_empty() { 0 } else { ENTRY_LEN + measure.len + Section::CHECKSUM_LEN }
}

/// Adds keys of 1 to 255 bytes and their texts to the sound file in the first `len` bytes of
/// `buffer`. It gives the new length, or `None` if there is no room.
#[doc(hidden)]
pub fn add(buffer: &mut [u8], len: usize, entries: &[(&str, &str)]) -> Option<usize> {
    if entries.is_empty() {
        return Some(len);
    }
    let (count, added) = (u16_at(buffer, at::SECTIONS), added_len(entries));
    let file = buffer.get_mut(..len.checked_add(added)?)?;
    let (old_count, body_len) = (usize::from(count), added - ENTRY_LEN);
    let first_body = Section::entry_at(old_count) + Section::CHECKSUM_LEN;
    // It comes first, so that every prefix has it. Only root-of-two steps must come before it.
    let is_first = Hierarchy::of(file)? != Hierarchy::RootOfTwo;
    let (index, start, shift) = if is_first {
        (0, first_body + ENTRY_LEN, added)
    } else {
        (old_count, len + ENTRY_LEN, ENTRY_LEN)
    };
    file.copy_within(first_body.min(len)..len, first_body.min(len) + shift);
    for old in (0..old_count).rev() {
        let section = Section::read(file, old);
        Section { start: section.start + shift as u64, ..section }
            .write(file, old + usize::from(is_first));
    }
    let own = Section {
        kind: KIND,
        start: start as u64,
        len: body_len.try_into().ok()?,
        ..Section::default()
    };
    own.write(file, index);
    let mut out = Writer { bytes: file, len: start };
    put_entries(entries, &mut out);
    out.put(&checksum(out.bytes.get(start..out.len)?).to_le_bytes());
    out.put_at(at::SECTIONS, &count.checked_add(1)?.to_le_bytes());
    let checked = Section::entry_at(old_count + 1);
    out.put_at(checked, &checksum(out.bytes.get(..checked)?).to_le_bytes());
    Some(len + added)
}
