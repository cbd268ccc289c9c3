//! Pictures through the library.

use supercube::picture::{ColourMap, Paint, Picture, Scene, Style};
use supercube::surface::{AxisSlice, Inside};
use supercube::{BuildOptions, Goal, Interval, Scube, Volume};

/// A volume of 9³ samples whose value is its z.
fn layers() -> Scube {
    let volume = Volume::new([9; 3], (0..729).map(|at| (at / 81) as f32).collect()).unwrap();
    Scube::build::<3>(&volume, BuildOptions::new(Goal::MaxError(0.0))).unwrap()
}

fn grey(size: usize) -> Style {
    let mut style = Style::titled("");
    (style.size, style.colours) = (size, Some(ColourMap::Grey));
    style.range = Some(Interval { low: 0.0, high: 10.0 });
    style
}

#[test]
fn a_slice_has_the_colour_of_its_value() {
    let (scube, slice) = (layers(), AxisSlice::new(2, 2.0).unwrap());
    let picture =
        Picture::slice(&scube.field().unwrap(), slice, Paint::Values, &grey(100)).unwrap();
    assert_eq!(picture.pixels().len(), picture.size()[0] * picture.size()[1]);
    // A fifth of the way to white. The scale has a row or two of it as well.
    let count = picture.pixels().iter().filter(|&&pixel| pixel == [51; 3]).count();
    assert!((10_000..10_100).contains(&count), "{count}");
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let scube = layers();
    let (field, style) = (scube.field().unwrap(), grey(64));
    let slice = |at, paint, style: &Style| {
        Picture::slice(&field, AxisSlice::new(0, at).unwrap(), paint, style)
    };
    let solid = |value| Picture::solid(&field, &Scene::isosurface(value, Inside::Above), &style);
    let other = Volume::new([2; 3], vec![0.0; 8]).unwrap();
    assert!(solid(4.5).is_ok());
    for (refused, cause) in [
        (slice(8.5, Paint::Values, &style), "misses the grid"),
        (slice(1.0, Paint::Values, &grey(0)), "from 64 to 4096"),
        (slice(1.0, Paint::Errors(&other), &style), "its shape is"),
        (Picture::plane(&field, [f64::NAN; 3], [1.0; 3], Paint::Cells, &style), "misses the grid"),
        (solid(f32::NAN), "NaN"),
        (solid(9.0), "in sight"),
    ] {
        assert!(refused.unwrap_err().to_string().contains(cause), "{cause}");
    }
}
