//! Legacy VTK files of structured points, as text or big-endian binary.

use super::codec::unpack_bits;
use super::header::{Fields, is_space, read_words};
use super::image_data::{Extent, load_chosen};
use super::input::{Input, Stream};
use super::load::{Sink, Trailing};
use super::{Dtype, Format, ReadOptions, Scalar};
use crate::error::{bail, quoted};
use crate::{Error, Result, Volume};

const MOST_ARRAYS: usize = 10_000;

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    // Only a walk over all the data tells which arrays a file has.
    let (mut walk, mut arrays) = (Walk::new(input)?, Vec::new());
    while let Some(array) = walk.next_array()? {
        walk.skip(&array)?;
        arrays.push((array.name, walk.on_cells));
        if arrays.len() > MOST_ARRAYS {
            bail!("has over {MOST_ARRAYS} arrays; the file is damaged");
        }
    }
    let arrays: Vec<_> = arrays.iter().map(|(name, on_cells)| (name.as_str(), *on_cells)).collect();
    load_chosen(&arrays, options, |index, options| load(input, index, options))
}

/// Reads the array that `before` others precede.
fn load(input: &Input, mut before: usize, options: &ReadOptions) -> Result<Volume> {
    let mut walk = Walk::new(input)?;
    while let Some(array) = walk.next_array()? {
        if before == 0 {
            return walk.load(&array, options);
        }
        walk.skip(&array)?;
        before -= 1;
    }
    bail!("the file changed while it was read; try again")
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Numbers(Scalar),
    /// Bytes in binary files, and numbers from 0 to 1 in text files.
    Colours,
    Bits,
    Strings,
}

struct Array {
    name: String,
    kind: Kind,
    components: usize,
    tuples: u64,
}

struct Walk {
    stream: Stream,
    binary: bool,
    geometry: Fields,
    /// The tuples that each array of the current section has, once a section has begun.
    tuples: Option<u64>,
    on_cells: bool,
    /// The arrays that are left of a `FIELD`.
    in_field: u64,
}

impl Walk {
    fn new(input: &Input) -> Result<Self> {
        let mut stream = input.text()?;
        while stream.line()?.is_some_and(|line| line.is_empty()) {}
        stream.line()?;
        let geometry = Fields::default();
        Ok(Self { stream, binary: false, geometry, tuples: None, on_cells: false, in_field: 0 })
    }

    fn next_line(&mut self) -> Result<Option<String>> {
        loop {
            match self.stream.line()? {
                Some(line) if line.is_empty() || line.starts_with(['#', '\u{1a}']) => {}
                line => return Ok(line),
            }
        }
    }

    /// Reads up to the data of the next array of samples.
    fn next_array(&mut self) -> Result<Option<Array>> {
        while let Some(line) = self.next_line()? {
            let Some(array) = self.interpret(&line)? else { continue };
            if Some(array.tuples) == self.tuples
                && !array.name.is_empty()
                && array.kind != Kind::Strings
            {
                return Ok(Some(array));
            }
            self.skip(&array)?;
        }
        Ok(None)
    }

    /// Takes note of a line, and gives the array if one follows it.
    fn interpret(&mut self, line: &str) -> Result<Option<Array>> {
        let words: Vec<_> = line.split_whitespace().collect();
        let unexpected =
            || Error::new(format!("did not expect the line {}; the file is damaged", quoted(line)));
        let count = |word: &str| word.parse::<u64>().map_err(|_| unexpected());
        let tuples = self.tuples.unwrap_or(0);
        let array = |name: &str, kind, components: u64, tuples| {
            Ok(Some(Array { name: unescape(name), kind, components: components as usize, tuples }))
        };
        match (words[0].to_ascii_uppercase().as_str(), &words[1..]) {
            ("METADATA", []) => while self.stream.line()?.is_some_and(|line| !line.is_empty()) {},
            ("NULL_ARRAY", []) => self.in_field = self.in_field.saturating_sub(1),
            (_, [components, tuples, name]) if self.in_field > 0 => {
                self.in_field -= 1;
                return array(words[0], kind(name)?, count(components)?, count(tuples)?);
            }
            (form @ ("ASCII" | "BINARY"), []) => self.binary = form == "BINARY",
            ("DATASET", [name]) if name.eq_ignore_ascii_case("STRUCTURED_POINTS") => {}
            ("DATASET", [name]) => {
                bail!("holds {}, not STRUCTURED_POINTS; resample it to an image", quoted(name))
            }
            (name @ ("DIMENSIONS" | "EXTENT" | "ORIGIN" | "SPACING" | "DIRECTION"), values) => {
                self.geometry.insert(name, &values.join(" "))?;
            }
            ("ASPECT_RATIO", values) => self.geometry.insert("SPACING", &values.join(" "))?,
            (section @ ("POINT_DATA" | "CELL_DATA"), [tuples]) => {
                (self.on_cells, self.tuples) = (section == "CELL_DATA", Some(count(tuples)?));
            }
            ("FIELD", [_, arrays]) => self.in_field = count(arrays)?,
            ("SCALARS", [name, type_name, components @ ..]) => {
                self.skip_table_name()?;
                let components = components.first().map_or(Ok(1), |word| count(word))?;
                return array(name, kind(type_name)?, components, tuples);
            }
            ("COLOR_SCALARS", [name, components]) => {
                return array(name, Kind::Colours, count(components)?, tuples);
            }
            ("LOOKUP_TABLE", [_, size]) => return array("", Kind::Colours, 4, count(size)?),
            ("TEXTURE_COORDINATES", [name, components, type_name]) => {
                return array(name, kind(type_name)?, count(components)?, tuples);
            }
            (attribute, [name, type_name]) => {
                let components = match attribute {
                    "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => 1,
                    "VECTORS" | "NORMALS" => 3,
                    "TENSORS6" => 6,
                    "TENSORS" => 9,
                    _ => return Err(unexpected()),
                };
                return array(name, kind(type_name)?, components, tuples);
            }
            _ if crate::text::number(words[0]).is_some() => {
                bail!("has more values than its header declares, at {}; correct it", quoted(line))
            }
            _ => return Err(unexpected()),
        }
        Ok(None)
    }

    fn skip_table_name(&mut self) -> Result<()> {
        match self.next_line()? {
            Some(line) if line.to_ascii_uppercase().starts_with("LOOKUP_TABLE") => Ok(()),
            _ => bail!("has no line \"LOOKUP_TABLE default\" after SCALARS; add it"),
        }
    }

    fn skip(&mut self, array: &Array) -> Result<()> {
        let count = array.tuples.saturating_mul(array.components as u64);
        match (array.kind, self.binary) {
            (Kind::Strings, _) => (0..count).try_for_each(|_| self.skip_string()),
            (_, false) => read_words(&mut self.stream, count, is_space, |_| Ok(())),
            (Kind::Bits, true) => self.stream.skip(count.div_ceil(8)),
            (Kind::Colours, true) => self.stream.skip(count),
            (Kind::Numbers(scalar), true) => {
                self.stream.skip(count.saturating_mul(scalar.size() as u64))
            }
        }
    }

    fn skip_string(&mut self) -> Result<()> {
        if !self.binary {
            return self.stream.line()?.map(drop).ok_or(Error::new(crate::error::CUT_SHORT));
        }
        // The two highest bits say how many bytes the length takes.
        let first = self.stream.exactly(1)?[0];
        let rest = self.stream.exactly((8 >> (first >> 6)) - 1)?;
        let length = rest.iter().fold(u64::from(first & 63), |n, &byte| n << 8 | u64::from(byte));
        self.stream.skip(length)
    }

    fn load(mut self, array: &Array, options: &ReadOptions) -> Result<Volume> {
        let extent = match self.geometry.get("EXTENT") {
            Some(_) => Extent::parse(&self.geometry, "EXTENT")?,
            None => {
                let sizes: Vec<usize> = self.geometry.required_numbers("DIMENSIONS", 3)?;
                Extent { first: [0; 3], points: [sizes[0], sizes[1], sizes[2]] }
            }
        };
        let samples = super::count_samples(&extent.shape(self.on_cells))?;
        if samples != array.tuples {
            bail!(
                "its DIMENSIONS take {samples} samples, but it has {}; correct them",
                array.tuples
            );
        }
        let scalar = if let Kind::Numbers(scalar) = array.kind { scalar } else { Scalar::U8 };
        let dtype = Dtype::new(scalar, self.binary);
        let layout = extent.layout(Format::Vtk, dtype, self.on_cells, &self.geometry)?;
        let layout = layout.interleaved(array.components);
        if self.binary && array.kind != Kind::Bits {
            return layout.load(self.stream, Trailing::Anything, options);
        }
        let mut sink = Sink::for_values(layout, options)?;
        let count = sink.total_values();
        if self.binary {
            let bytes = self.stream.exactly(count.div_ceil(8))?;
            unpack_bits(&bytes, 1).try_for_each(|bit| sink.push_value(f64::from(bit)))?;
        } else {
            read_words(&mut self.stream, count, is_space, |value| match array.kind {
                Kind::Colours => sink.push_value((255.0 * value).round()),
                _ => sink.push_value(value),
            })?;
        }
        sink.finish()
    }
}

fn kind(name: &str) -> Result<Kind> {
    let lower = name.to_ascii_lowercase().replace("unsigned_", "u").replace("signed_", "");
    Ok(match lower.trim_start_matches("vtktype") {
        "bit" => Kind::Bits,
        "string" | "utf8_string" => Kind::Strings,
        "vtkidtype" => Kind::Numbers(Scalar::I32),
        "long" => Kind::Numbers(Scalar::I64),
        "ulong" => Kind::Numbers(Scalar::U64),
        other => match Scalar::named(other) {
            Some(scalar) => Kind::Numbers(scalar),
            None => bail!("has an array of the unknown type {}; correct it", quoted(name)),
        },
    })
}

/// VTK writes a space in a name as `%20`, and so on.
fn unescape(name: &str) -> String {
    let mut pieces = name.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|code| u8::from_str_radix(code, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
