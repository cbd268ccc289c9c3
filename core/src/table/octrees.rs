//! The fields of a table that is read in place.

use core::convert::Infallible;

use super::fields::{Cells, Fields, missing};
use super::head::Table;
use crate::container::Error;
use crate::field::Field;
use crate::grid::{Sloped, Span};
use crate::packed::ReadError;

/// Room for one open field of a table.
#[derive(Clone, Copy, Debug)]
pub struct Slot<'a, const D: usize> {
    number: usize,
    /// A field whose samples are all missing has no bytes.
    field: Option<Field<'a, D>>,
}

impl<const D: usize> Slot<'_, D> {
    /// A slot that holds nothing yet.
    pub const EMPTY: Self = Self { number: usize::MAX, field: None };
}

/// The [`Fields`] of the layouts `size` and `speed`, of which some are open in a list of [`Slot`]s.
#[derive(Clone, Debug)]
pub struct Octrees<'a, L> {
    table: Table<'a>,
    slots: L,
}

impl<'a, L> Octrees<'a, L> {
    /// Checks every field.
    pub(super) fn new<const D: usize>(table: Table<'a>, mut slots: L) -> Result<Self, Error>
    where
        L: AsMut<[Slot<'a, D>]>,
    {
        let grid = table.grid::<D>()?;
        for number in 0..table.field_count() {
            let bytes = bytes_of(&table, number)?;
            if !bytes.is_empty() && !Field::<D>::from_bytes(bytes)?.header.has_grid_of(&grid) {
                return Err(Error::Invalid("field, which is on another grid,"));
            }
        }
        slots.as_mut().iter_mut().for_each(|slot| slot.number = usize::MAX);
        Ok(Self { table, slots })
    }

    /// Each field has one slot that it may take. The channels of two neighbouring frames have
    /// neighbouring numbers, so with enough slots for those, they never push each other out.
    #[inline(always)]
    fn field<const D: usize>(
        &mut self,
        number: usize,
    ) -> Result<Option<&Field<'a, D>>, ReadError<Infallible>>
    where
        L: AsMut<[Slot<'a, D>]>,
    {
        let slots = self.slots.as_mut();
        let own = if number < slots.len() { Some(number) } else { number.checked_rem(slots.len()) };
        let slot = own.and_then(|own| slots.get_mut(own));
        let slot = slot.ok_or(ReadError::CacheTooSmall { needed: size_of::<Slot<D>>() })?;
        if slot.number != number {
            reopen(&self.table, number, slot)?;
        }
        Ok(slot.field.as_ref())
    }
}

fn bytes_of<'a>(table: &Table<'a>, number: usize) -> Result<&'a [u8], Error> {
    let range = table.range_of(number);
    let [start, end] = [range.start, range.end].map(|at| usize::try_from(at).unwrap_or(usize::MAX));
    table.bytes.get(start..end).ok_or(Error::Truncated)
}

#[cold]
#[inline(never)]
fn reopen<'a, const D: usize>(
    table: &Table<'a>,
    number: usize,
    slot: &mut Slot<'a, D>,
) -> Result<(), Error> {
    let bytes = bytes_of(table, number)?;
    slot.field = if bytes.is_empty() { None } else { Some(Field::reopen(bytes)?) };
    slot.number = number;
    Ok(())
}

impl<'a, const D: usize, L: AsMut<[Slot<'a, D>]>> Fields<D> for Octrees<'a, L> {
    type Error = Infallible;
}

impl<'a, const D: usize, L: AsMut<[Slot<'a, D>]>> Cells<D> for Octrees<'a, L> {
    type Failure = Infallible;

    #[inline(always)]
    fn in_cell(
        &mut self,
        field: usize,
        place: &([u32; D], [f32; D]),
        wants_slopes: bool,
    ) -> Result<Sloped<D>, ReadError<Infallible>> {
        Ok(self.field(field)?.map_or(missing(), |field| field.in_cell(place, wants_slopes)))
    }

    #[inline(always)]
    fn in_spans(
        &mut self,
        field: usize,
        spans: &[Span; D],
        wants_slopes: bool,
    ) -> Result<Option<Sloped<D>>, ReadError<Infallible>> {
        Ok(self.field(field)?.and_then(|field| field.in_spans(spans, wants_slopes)))
    }
}
