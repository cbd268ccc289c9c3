//! Weiss and Lindstrom's comparison of interpolants: on one adaptive mesh, the PSNR of multilinear
//! cells beside that of linear simplices.
//!
//!     cargo run --release --example interpolants -- samples/brain.nrrd 1
//!
//! The second argument is the number of wavelets to keep for each 100 samples.

use std::collections::HashSet;
use std::error::Error;

use supercube::simplex::Subdivision;
use supercube::{Cell, Field, Keep, Scube, Volume};
use supercube_core::detail::{NestedGrid, NumberedGrid, Projection, Tolerance, saturate};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, percent] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: interpolants FILE PERCENT".into());
    };
    let volume = Volume::open(path)?;
    let count = (volume.sample_count() as f64 * percent.parse::<f64>()? / 100.0) as u64;
    match volume.shape().len() {
        2 => compare::<2>(&volume, count),
        _ => compare::<3>(&volume, count),
    }
}

fn compare<const D: usize>(volume: &Volume, wavelets: u64) -> Result<(), Box<dyn Error>> {
    let (scube, source) = (Scube::keep(volume, Keep::<D>::largest(wavelets))?, volume.to_vec()?);
    let field = scube.field::<D>()?;
    let report = |name: &str, vertices: usize, values: &[f32]| {
        let squares = values.iter().zip(&source).map(|(&a, &b)| f64::from(a - b).powi(2));
        let rms = (squares.sum::<f64>() / source.len() as f64).sqrt();
        let psnr = 20.0 * (f64::from(field.summary().max - field.summary().min) / rms).log10();
        println!("{name:<22} {vertices:>9} vertices {psnr:>7.2} dB");
    };
    let multilinear = supercube::decode(&field)?;
    let corners = field.leaves().flat_map(|cell| {
        (0..1 << D).map(move |corner| [0, 1, 2].map(|axis| cell_corner(&cell, corner, axis)))
    });
    let corners: HashSet<_> = corners.collect();
    let grid = Subdivision::new(field.shape());
    let vertices: HashSet<_> = corners.iter().map(|&corner| grid.sample(corner)).collect();
    report("multilinear cells", vertices.len(), &multilinear);
    report("simplices in each cell", vertices.len(), &cut_alone(&field, &grid));

    // A mesh without cracks has every vertex of the octree, and more where levels meet.
    let mut is_kept = vec![0.0; grid.indicator_len() as usize];
    corners.iter().for_each(|&corner| is_kept[grid.index(corner)] = 1.0);
    saturate(&grid, &mut is_kept);
    let criterion = Tolerance::new(|node| is_kept[grid.index(node)], 0.5);
    let projection = Projection::new(&grid, |node| multilinear[grid.value_index(node)], criterion);
    let (mut linear, mut vertices) = (vec![f32::NAN; source.len()], HashSet::new());
    projection.walk(
        |_| true,
        |leaf| {
            let corners = 0..leaf.values().len();
            vertices.extend(corners.map(|corner| grid.sample(grid.node(&leaf.element, corner))));
            let mut put = |sample, value| linear[grid.value_index(sample)] = value;
            grid.samples_in(&leaf.element, leaf.values(), &mut put);
        },
    );
    report("conforming simplices", vertices.len(), &linear);
    Ok(())
}

/// One coordinate of a cell's corner as a node of the subdivision, which the domain does not clip.
fn cell_corner<const D: usize>(cell: &Cell<D>, corner: u32, axis: usize) -> u32 {
    cell.min().get(axis).map_or(0, |min| min + ((corner >> axis & 1) << cell.level()))
}

/// The samples when each leaf is cut into the simplices around its bisection diagonal. This uses
/// the octree's vertices and no others, and has cracks where levels meet.
fn cut_alone<const D: usize>(field: &Field<D>, grid: &Subdivision) -> Vec<f32> {
    let mut values = vec![f32::NAN; grid.values_len() as usize];
    for cell in field.leaves() {
        let (min, max) = (cell.min(), cell.max());
        let span = |axis: usize| if axis < D { min[axis]..=max[axis] } else { 0..=0 };
        // The diagonal starts at the corner that the parent has too.
        let start: usize = (0..D).map(|a| (min[a] as usize >> cell.level() & 1) << a).sum();
        for z in span(2) {
            for sample in span(1).flat_map(|y| span(0).map(move |x| [x, y, z])) {
                let mut ways: [(f32, usize); D] = std::array::from_fn(|a| {
                    let t = (sample[a] - min[a]) as f32 / (max[a] - min[a]).max(1) as f32;
                    (if start >> a & 1 == 1 { 1.0 - t } else { t }, a)
                });
                ways.sort_by(|a, b| b.0.total_cmp(&a.0));
                let (mut corner, mut value) = (start, cell.corners()[start]);
                for (t, axis) in ways {
                    value += t * (cell.corners()[corner ^ 1 << axis] - cell.corners()[corner]);
                    corner ^= 1 << axis;
                }
                values[grid.value_index(sample)] = value;
            }
        }
    }
    values
}
