//! What the formats with text headers share: named fields, and samples written as words.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::str::FromStr;

use super::input::Stream;
use super::load::Sink;
use crate::error::{bail, quoted};
use crate::{Error, Result, text};

const MOST_FIELDS: usize = 10_000;

/// A header's fields. Letter case and spaces in their names do not matter.
#[derive(Default)]
pub(super) struct Fields(BTreeMap<String, String>);

fn key(name: &str) -> String {
    name.split_whitespace().collect::<String>().to_ascii_lowercase()
}

impl Fields {
    pub fn insert(&mut self, name: &str, value: &str) -> Result<()> {
        if self.0.len() >= MOST_FIELDS {
            bail!("the header has over {MOST_FIELDS} fields; the file is damaged");
        }
        match self.0.insert(key(name), value.trim().to_owned()) {
            Some(old) if old != value.trim() => {
                bail!("the header gives {} twice; remove one", quoted(name.trim()))
            }
            _ => Ok(()),
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(&key(name)).map(String::as_str)
    }

    pub fn require(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| absent(name))
    }

    /// The field's words as numbers.
    pub fn list<T: FromStr>(&self, name: &str) -> Result<Option<Vec<T>>> {
        let parse = |value: &str| -> Option<_> {
            value.split_whitespace().map(|word| word.parse().ok()).collect()
        };
        self.get(name).map(|value| parse(value).ok_or_else(|| self.invalid(name))).transpose()
    }

    /// Exactly `count` numbers.
    pub fn numbers<T: FromStr>(&self, name: &str, count: usize) -> Result<Option<Vec<T>>> {
        match self.list(name)? {
            Some(list) if list.len() != count => {
                let found = list.len();
                bail!("the header's \"{name}\" has {found} values but needs {count}; correct it")
            }
            list => Ok(list),
        }
    }

    pub fn required_numbers<T: FromStr>(&self, name: &str, count: usize) -> Result<Vec<T>> {
        self.numbers(name, count)?.ok_or_else(|| absent(name))
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.numbers(name, 1)?.and_then(|mut list| list.pop()))
    }

    pub fn required_number<T: FromStr>(&self, name: &str) -> Result<T> {
        self.number(name)?.ok_or_else(|| absent(name))
    }

    pub fn invalid(&self, name: &str) -> Error {
        let value = quoted(self.get(name).unwrap_or_default());
        Error::new(format!("the header's \"{name}\" cannot be {value}; correct it"))
    }
}

fn absent(name: &str) -> Error {
    Error::new(format!("the header has no \"{name}\" field; add it, or copy the whole file again"))
}

/// Reads the next word into `word`, and says whether there was one.
pub(super) fn next_word(
    stream: &mut dyn BufRead,
    separates: impl Fn(u8) -> bool,
    word: &mut Vec<u8>,
) -> Result<bool> {
    word.clear();
    loop {
        let bytes = stream.fill_buf()?;
        let gap = bytes.iter().take_while(|&&byte| word.is_empty() && separates(byte)).count();
        let length = bytes[gap..].iter().take_while(|&&byte| !separates(byte)).count();
        word.extend_from_slice(&bytes[gap..gap + length]);
        let ended = bytes.is_empty() || gap + length < bytes.len();
        stream.consume(gap + length);
        if word.len() > 1024 {
            bail!("the data is not text, though the header says so; correct the header");
        }
        if ended {
            return Ok(!word.is_empty());
        }
    }
}

/// Hands `count` numbers that are written as text to `take`.
pub(super) fn read_words(
    stream: &mut dyn BufRead,
    count: u64,
    separates: fn(u8) -> bool,
    mut take: impl FnMut(f64) -> Result<()>,
) -> Result<()> {
    let mut word = Vec::new();
    for index in 0..count {
        if !next_word(stream, separates, &mut word)? {
            bail!(
                "the data is cut short after {index} of {count} values; copy the file again, or \
                 correct its header"
            );
        }
        let word = String::from_utf8_lossy(&word);
        let Some(value) = text::number(&word).or_else(|| text::number(&word.replace(',', ".")))
        else {
            bail!(
                "value {} of the data, {}, is not a number; correct it",
                index + 1,
                quoted(&word)
            );
        };
        take(value)?;
    }
    Ok(())
}

/// Fills `sink` with `count` numbers that must be the last words of `stream`.
pub(super) fn read_all_words(
    mut stream: Stream,
    count: u64,
    separates: fn(u8) -> bool,
    sink: &mut Sink,
) -> Result<()> {
    read_words(&mut stream, count, separates, |value| sink.push_value(value))?;
    expect_end(&mut stream, count, separates)
}

/// Checks that no word follows the `count` that were read.
fn expect_end(stream: &mut Stream, count: u64, separates: fn(u8) -> bool) -> Result<()> {
    if next_word(stream, separates, &mut Vec::new())? {
        bail!("the data has more than the {count} values that the header declares; correct it");
    }
    Ok(())
}

pub(super) fn is_space(byte: u8) -> bool {
    // 0x1a is the mark that DOS programs end a text with.
    byte.is_ascii_whitespace() || byte == 0x1a
}
