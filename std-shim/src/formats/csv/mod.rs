//! A table of numbers as text: a matrix of samples, or a list of points that form a grid.

mod breakpoints;
mod counted;
mod list;
mod margins;
mod matrix;
mod points;

use super::ReadOptions;
use super::input::Input;
use crate::{Result, Volume};

pub(super) fn read(input: &Input, options: &ReadOptions) -> Result<Volume> {
    if options.array.is_none()
        && let Some(volume) = counted::read(input, options)?
    {
        return Ok(volume);
    }
    match list::read(input, options)? {
        list::Outcome::Grid(volume) => Ok(*volume),
        list::Outcome::NoList(warning) => {
            let mut volume = matrix::read(input, options)?;
            volume.warnings.extend(warning);
            Ok(volume)
        }
    }
}
