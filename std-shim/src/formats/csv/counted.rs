//! A field map as Geant4 and Opera write it: a line with the counts along each axis, maybe a
//! legend such as `4 BX [TESLA]`, and then a row for each point.

use super::points::List;
use crate::error::bail;
use crate::formats::input::Input;
use crate::formats::{ReadOptions, shape_text};
use crate::text::number;
use crate::text::table::Table;
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Option<Volume>> {
    let mut table = Table::new(input.stream(), None)?;
    let count = |cell: &&str| cell.parse::<usize>().ok().filter(|&count| count > 0);
    let counts = table.next_row()?.and_then(|row| row.cells.iter().map(count).collect());
    let Some::<Vec<_>>(mut counts) =
        counts.filter(|counts: &Vec<_>| (2..=4).contains(&counts.len()))
    else {
        return Ok(None);
    };
    let (mut legend, mut skipped) = (Vec::new(), 1);
    let width = loop {
        let Some(row) = table.next_row()? else { return Ok(None) };
        match row.cells[..] {
            [at, name, ref rest @ ..]
                if number(name).is_none() && !name.is_empty() && skipped < 99 =>
            {
                let unit = rest.first().filter(|unit| unit.starts_with('['));
                let unit = unit.unwrap_or(&"").trim_matches(['[', ']']);
                match at.parse::<usize>() {
                    Ok(0) => {}
                    Ok(at) if at == legend.len() + 1 => {
                        legend.push([name, unit].map(str::to_owned))
                    }
                    _ => return Ok(None),
                }
                skipped += 1;
            }
            _ => break row.filled().end,
        }
    };
    // Opera adds a fourth number, which is no count.
    if !legend.is_empty() {
        counts.truncate(3);
    }
    if counts.len() > 3 || !(counts.len() + 1..=64).contains(&width) {
        return Ok(None);
    }
    let list = List::read(input, &Vec::from_iter(0..width), counts.len(), skipped, None)?;
    let mut found = Vec::from_iter(list.breakpoints().iter().map(Vec::len));
    let (declared, shape) = (shape_text(&counts), shape_text(&found));
    // Opera counts z first.
    [&mut found, &mut counts].into_iter().for_each(|sizes| sizes.sort_unstable());
    if found != counts || found.iter().product::<usize>() != list.rows() {
        let rows = list.rows();
        bail!(
            "its first line declares {declared} points, but it has {rows} rows on a grid of {shape}; \
             complete it, or remove that line"
        );
    }
    legend.resize(if legend.len() == width { width } else { 0 }, Default::default());
    let values = legend.get(counts.len()..).unwrap_or_default();
    let names = values.iter().map(|[name, _]| name.clone()).collect();
    let mut volume = list.to_grid(Default::default(), names, options)?;
    if let Some([_, unit]) = values.get(options.channel.unwrap_or(0)) {
        volume.description.value_unit.clone_from(unit);
    }
    Ok(Some(volume))
}
