//! Draws the pictures of `docs/how-it-works.md`. Every value, vertex, cell and count in them comes
//! from an [`Octree`] or a [`Field`](supercube::Field).
//!
//!     cargo run --example figures -- docs/images

mod svg;

use std::error::Error;
use std::path::Path;

use supercube::{
    BuildOptions, Criteria, Goal, GrowingStore, Octree, Scube, Selection, Serial, Shape, Source,
    Stencil, Volume, Wavelet,
};
use svg::{BLUE, FAINT, Figure, INK, RED};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Live<const D: usize> = Octree<D, GrowingStore<D>>;

/// The samples along each axis of the small grids, and of the piece of the geoid.
const SMALL: usize = 17;
const PIECE: usize = 33;
/// Where the single wavelet lies: at the centre of a square of the finest level.
const CENTRE: usize = 7;

fn main() -> Result<()> {
    let folder = std::env::args().nth(1).ok_or("usage: figures FOLDER")?;
    let piece = geoid_piece()?;
    let figures = [
        ("wavelet", wavelet()?),
        ("stencils", stencils()?),
        ("supercube", supercube()?),
        ("saturation", saturation(&piece)?),
        ("query", query(&piece)?),
    ];
    for (name, figure) in figures {
        std::fs::write(Path::new(&folder).join(format!("{name}.svg")), figure.into_svg())?;
    }
    Ok(())
}

/// The sea around Sulawesi, from 0 at its lowest sample to 1 at its highest.
fn geoid_piece() -> Result<Vec<f32>> {
    let geoid = Volume::open(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/geoid.nrrd"))?;
    let mut piece = vec![0.0; PIECE * PIECE];
    for (y, row) in (336..).zip(piece.chunks_mut(PIECE)) {
        geoid.read(y * geoid.shape()[0] as u64 + 1196, 1, row)?;
    }
    let [min, max] = [f32::min, f32::max].map(|pick| piece.iter().copied().fold(piece[0], pick));
    Ok(piece.into_iter().map(|value| (value - min) / (max - min)).collect())
}

fn one_wavelet<const D: usize>(wavelet: Wavelet, stencil: Stencil) -> Result<Live<D>> {
    let mut octree = Octree::new(Shape::new([SMALL; D])?, wavelet, stencil, GrowingStore::new());
    octree.add([CENTRE; D], 1.0)?;
    Ok(octree)
}

fn samples(edge: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..edge * edge).map(move |index| [index % edge, index / edge])
}

fn point(sample: [usize; 2]) -> [f32; 2] {
    sample.map(|at| at as f32)
}

fn draw_cells(figure: &mut Figure, octree: &Live<2>, stroke: &str) {
    for cell in octree.leaves() {
        let ends = [cell.min(), cell.max()].map(|end| end.map(|at| at as f32));
        figure.square(ends, "none", stroke, 0.6);
    }
}

fn wavelet() -> Result<Figure> {
    let (mut figure, steps) = (Figure::default(), (SMALL - 1) as f32);
    let kinds =
        [("interpolating", Wavelet::Interpolating), ("approximating", Wavelet::Approximating)];
    for (name, kind) in kinds {
        let octree = one_wavelet::<1>(kind, Stencil::Multilinear)?;
        let on_graph = |x: usize| [x as f32, 5.0 + 10.0 * octree.eval([x as f32])];
        figure.panel(steps, name, "in 1D");
        figure.line(&[[0.0, 5.0], [steps, 5.0]], FAINT, 1.0);
        figure.line(&Vec::from_iter((0..SMALL).map(on_graph)), RED, 2.0);
        for x in (0..SMALL).filter(|&x| octree.vertex([x]).is_some()) {
            figure.dot(on_graph(x), 2.5, INK, "none");
        }
    }
    for (name, kind) in kinds {
        let octree = one_wavelet::<2>(kind, Stencil::Multilinear)?;
        let peak = octree.eval(point([CENTRE; 2]));
        figure.panel(steps, name, "in 2D, with its cells");
        figure.paint(colorous::RED_BLUE, |at| 0.5 - 0.5 * octree.eval(at) / peak);
        draw_cells(&mut figure, &octree, "#666");
    }
    Ok(figure)
}

fn stencils() -> Result<Figure> {
    let mut figure = Figure::default();
    let support = CENTRE - 3..=CENTRE + 3;
    for stencil in [Stencil::Grid, Stencil::Internal, Stencil::Multilinear, Stencil::Radial] {
        let octree = one_wavelet::<2>(Wavelet::Approximating, stencil)?;
        let vertices = samples(SMALL).filter(|&at| octree.vertex(at).is_some());
        let (inside, outside): (Vec<_>, Vec<_>) =
            vertices.partition(|at| at.iter().all(|along| support.contains(along)));
        let (title, note) = (format!("{stencil:?}"), format!("{} vertices", inside.len()));
        figure.panel((SMALL - 1) as f32, &title.to_lowercase(), &note);
        figure.square(
            [support.start(), support.end()].map(|&at| point([at; 2])),
            "#fdf0d5",
            "none",
            0.0,
        );
        draw_cells(&mut figure, &octree, FAINT);
        outside.into_iter().for_each(|at| figure.dot(point(at), 2.0, FAINT, "none"));
        for at in inside {
            figure.dot(point(at), 3.0, if at == [CENTRE; 2] { RED } else { INK }, "none");
        }
    }
    Ok(figure)
}

fn supercube() -> Result<Figure> {
    let octree = one_wavelet::<2>(Wavelet::Approximating, Stencil::Multilinear)?;
    let has = |at| octree.vertex(at).is_some();
    let is_new = |at: [usize; 2]| at.iter().any(|along| along % 2 == 1);
    let nodes = |cube: [usize; 2]| samples(4).map(move |[x, y]| [4 * cube[0] + x, 4 * cube[1] + y]);
    let count = |cube| nodes(cube).filter(|&at| is_new(at) && has(at)).count();
    let cubes = Vec::from_iter(samples(SMALL / 4).filter(|&cube| count(cube) > 0));

    let mut figure = Figure::default();
    figure.panel((SMALL - 1) as f32, "the finest level", &format!("{} supercubes", cubes.len()));
    for &cube in &cubes {
        let first = cube.map(|at| 4.0 * at as f32 - 0.4);
        figure.square([first, first.map(|at| at + 3.8)], "#dff1f3", BLUE, 1.0);
    }
    draw_cells(&mut figure, &octree, FAINT);
    for at in samples(SMALL).filter(|&at| has(at)) {
        let (radius, fill) = if is_new(at) { (3.0, BLUE) } else { (2.0, FAINT) };
        figure.dot(point(at), radius, fill, "none");
    }
    for (cube, title) in [(cubes[0], "the lower left one"), (cubes[1], "the lower right one")] {
        figure.panel(4.0, title, &format!("{} of 12 vertices", count(cube)));
        figure.square([[0.0; 2], [4.0; 2]], "#dff1f3", BLUE, 1.0);
        for at in nodes(cube) {
            let centre = at.map(|along| (along % 4) as f32 + 0.5);
            if !is_new(at) {
                figure.dot(centre, 4.0, FAINT, "none");
                continue;
            }
            let (bit, fill, ink) =
                if has(at) { ("1", BLUE, "white") } else { ("0", "white", BLUE) };
            figure.dot(centre, 13.0, fill, BLUE);
            figure.label(centre, bit, ink);
        }
    }
    Ok(figure)
}

fn saturation(piece: &[f32]) -> Result<Figure> {
    let (shape, wavelet) = (Shape::new([PIECE; 2])?, Wavelet::Approximating);
    let mut criteria = Criteria::default();
    criteria.count = Some(40);
    let (coefficients, words) = (&mut piece.to_vec(), &mut vec![0; Selection::words_len(shape)]);
    let source = Source::new(shape, piece);
    let selection = Selection::new(&source, wavelet, &criteria, coefficients, words, &Serial)?;

    let (mut figure, steps) = (Figure::default(), (PIECE - 1) as f32);
    let exact = Scube::build::<2>(&volume(piece)?, BuildOptions::new(Goal::MaxError(1e-4)))?;
    let exact = exact.field::<2>()?;
    figure.panel(steps, "the source", &format!("{} samples", piece.len()));
    figure.paint(colorous::VIRIDIS, |at| exact.eval(at));
    for saturate in [false, true] {
        let mut octree = Octree::new(shape, wavelet, Stencil::Multilinear, GrowingStore::new());
        octree.fill(&selection, saturate, &Serial)?;
        let errors = samples(PIECE).zip(piece).map(|(at, value)| octree.eval(point(at)) - value);
        let rms = (errors.map(|error| error * error).sum::<f32>() / piece.len() as f32).sqrt();
        let title = format!("{} wavelets", octree.wavelets());
        let note = format!("{} vertices, error {:.1}%", octree.vertices(), 100.0 * rms);
        figure.panel(steps, &title, &note);
        figure.paint(colorous::VIRIDIS, |at| octree.eval(at));
        draw_cells(&mut figure, &octree, "#ffffff70");
        let is_root = |at: &[usize; 2]| at.iter().all(|along| along % (PIECE - 1) == 0);
        for at in samples(PIECE).filter(|at| octree.coefficient(*at).is_some() && !is_root(at)) {
            let is_chosen = selection.iter().any(|(chosen, _)| chosen == at);
            let (radius, fill) = if is_chosen { (3.5, RED) } else { (2.0, "white") };
            figure.dot(point(at), radius, fill, INK);
        }
    }
    Ok(figure)
}

fn volume(piece: &[f32]) -> Result<Volume> {
    Ok(Volume::new([PIECE; 2], piece.to_vec())?)
}

fn query(piece: &[f32]) -> Result<Figure> {
    let scube = Scube::build::<2>(&volume(piece)?, BuildOptions::new(Goal::MaxErrorPercent(2.0)))?;
    let (field, at, mut figure) = (scube.field::<2>()?, [22.3, 25.4], Figure::default());
    for level in (0..4).rev() {
        let note = format!("the value so far is {:.3}", field.eval_at_level(at, level));
        figure.panel((PIECE - 1) as f32, &format!("level {level}"), &note);
        figure.paint(colorous::VIRIDIS, |at| field.eval_at_level(at, level));
        let width = (1 << level) as f32;
        let first = at.map(|along| (along / width).floor() * width);
        figure.square([first, first.map(|along| along + width)], "none", "white", 1.5);
        figure.dot(at, 2.0, RED, "none");
    }
    Ok(figure)
}
