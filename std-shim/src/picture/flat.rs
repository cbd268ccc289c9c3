//! Pictures of a line, of a plane, and of a cut through a volume.

use supercube_core::surface::AxisSlice;
use supercube_core::{Shape, Tree};

use super::graph::graph;
use super::image::Picture;
use super::sheet::{Function, Sheet};
use super::style::Style;
use crate::error::bail;
use crate::formats::shape_text;
use crate::stretch::Stretch;
use crate::{Error, Result, Volume};

/// What a graph or a flat picture shows.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Paint<'a> {
    /// The values, as colours.
    Values,
    /// The values as heights, lit from the top left.
    Relief,
    /// The leaves, outlined and coloured by their level.
    Cells,
    /// The field minus its source, at the nearest sample.
    Errors(&'a Volume),
}

impl Picture {
    /// The graph of a 1D field's values or errors, with the world's x along the bottom.
    ///
    /// # Errors
    /// As [`Picture::flat`], and for [`Paint::Relief`] and [`Paint::Cells`], which a graph cannot
    /// show.
    pub fn graph(tree: &impl Tree<1>, paint: Paint, style: &Style) -> Result<Self> {
        Placed::of(tree).graph(paint, style)
    }

    /// The whole of a 2D field. Its first row is at the top, unless that would turn a map over.
    ///
    /// # Errors
    /// If the style's size or range is not one that [`Style`] allows, or the source in
    /// [`Paint::Errors`] has another shape than the field.
    pub fn flat(tree: &impl Tree<2>, paint: Paint, style: &Style) -> Result<Self> {
        Placed::of(tree).flat(paint, style)
    }

    /// A slice across one axis of a volume.
    ///
    /// # Errors
    /// As [`Picture::flat`], or if the slice lies outside the grid.
    pub fn slice(
        tree: &impl Tree<3>,
        slice: AxisSlice,
        paint: Paint,
        style: &Style,
    ) -> Result<Self> {
        Placed::of(tree).slice(slice, paint, style)
    }

    /// The plane through a point with a normal, both in grid coordinates, as seen from the side
    /// that the normal points to.
    ///
    /// # Errors
    /// As [`Picture::flat`], or if the normal is zero or the plane misses the grid.
    pub fn plane(
        tree: &impl Tree<3>,
        point: [f64; 3],
        normal: [f64; 3],
        paint: Paint,
        style: &Style,
    ) -> Result<Self> {
        Placed::of(tree).plane(point, normal, paint, style)
    }
}

/// A tree whose axes may be uneven. It draws what the functions of [`Picture`] do.
pub(crate) struct Placed<'a, T> {
    pub tree: &'a T,
    pub stretch: Stretch<'a>,
}

impl<'a, T> Placed<'a, T> {
    fn of<const D: usize>(tree: &'a T) -> Self
    where
        T: Tree<D>,
    {
        Self { tree, stretch: Stretch::none(tree.placement()) }
    }
}

impl<T: Tree<1>> Placed<'_, T> {
    pub fn graph(&self, paint: Paint, style: &Style) -> Result<Picture> {
        style.check()?;
        let Self { tree, stretch } = *self;
        let draw = |function: Function<1>| graph(tree.lattice(), stretch, style, function);
        let eval = &|point| tree.eval(point);
        match paint {
            Paint::Values => Ok(draw(eval)),
            Paint::Errors(source) => Ok(draw(&errors(source, tree.lattice(), eval)?)),
            _ => bail!("a graph shows values or errors, and no relief or cells"),
        }
    }
}

impl<T: Tree<2>> Placed<'_, T> {
    pub fn flat(&self, paint: Paint, style: &Style) -> Result<Picture> {
        draw(self.tree, &Sheet::whole(self.tree.lattice(), self.stretch), paint, style)
    }
}

impl<T: Tree<3>> Placed<'_, T> {
    pub fn slice(&self, slice: AxisSlice, paint: Paint, style: &Style) -> Result<Picture> {
        let sizes = self.tree.lattice().sizes();
        if !(0.0..=(sizes[slice.axis()] - 1) as f32).contains(&slice.at()) {
            bail!("the slice misses the grid of {} samples", shape_text(&sizes));
        }
        draw(self.tree, &Sheet::slice(self.tree.lattice(), self.stretch, slice), paint, style)
    }

    pub fn plane(
        &self,
        point: [f64; 3],
        normal: [f64; 3],
        paint: Paint,
        style: &Style,
    ) -> Result<Picture> {
        let lattice = self.tree.lattice();
        if normal == [0.0; 3] {
            bail!("the plane's normal is zero; give it a direction");
        }
        let Some(sheet) = Sheet::plane(lattice, self.stretch, point, normal) else {
            bail!("the plane misses the grid of {} samples", shape_text(&lattice.sizes()));
        };
        draw(self.tree, &sheet, paint, style)
    }
}

fn draw<const D: usize>(
    tree: &impl Tree<D>,
    sheet: &Sheet<D>,
    paint: Paint,
    style: &Style,
) -> Result<Picture> {
    style.check()?;
    let eval = &|point| tree.eval(point);
    Ok(match paint {
        Paint::Values => sheet.values(style, eval),
        Paint::Relief => sheet.relief(style, eval),
        Paint::Cells => sheet.cells(style, tree),
        Paint::Errors(source) => sheet.errors(style, &errors(source, tree.lattice(), eval)?),
    })
}

/// The field minus its source at the sample nearest to a point.
fn errors<const D: usize>(
    source: &Volume,
    lattice: Shape<D>,
    eval: Function<D>,
) -> Result<impl Fn([f32; D]) -> f32 + Sync> {
    let own = lattice.sizes();
    // A periodic axis may have its first sample over again at its end.
    let fits = |(&size, own): (&usize, usize)| size == own || size + 1 == own;
    if source.shape().len() != D || !source.shape().iter().zip(own).all(fits) {
        let (theirs, ours) = (shape_text(source.shape()), shape_text(&own));
        let cause =
            format_args!("its shape is {theirs} and the field's {ours}; name the field's source");
        return Err(source.named(Error::new(cause)));
    }
    Ok(move |point: [f32; D]| {
        let (sample, mut value) = (point.map(f32::round), [f32::NAN]);
        let along = sample.iter().zip(source.shape()).rev();
        let index =
            along.fold(0, |index, (&at, &size)| index * size as u64 + at as u64 % size as u64);
        source.read(index, 1, &mut value).map_or(f32::NAN, |()| eval(sample) - value[0])
    })
}
