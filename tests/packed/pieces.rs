use std::ops::Range;
use std::sync::Mutex;

use supercube_core::{
    Buffers, BuildError, Encoder, Goal, Packer, ReadFailed, Samples, Serial, Source,
};

use crate::support::Grid;
use crate::{holed, pack, packing};

/// Notes the rows of a 2D grid that are read.
struct Watched<'a>(&'a Grid<2>, Mutex<Vec<usize>>);

impl Samples for Watched<'_> {
    fn read(&self, start: u64, step: usize, out: &mut [f32]) -> Result<(), ReadFailed> {
        for (out, index) in out.iter_mut().zip((start as usize..).step_by(step)) {
            *out = self.0.samples[index];
            self.1.lock().unwrap().push(index / self.0.sizes[0]);
        }
        Ok(())
    }
}

fn draft(grid: &Grid<2>, bound: f64) -> Vec<u8> {
    let encoder =
        Encoder::new(grid.source(), packing(Goal::MaxError(bound), Some(6000)), &Serial).unwrap();
    let (mut draft, scratch) = (vec![0; 10_000], &mut vec![0.0; encoder.scratch_len()]);
    let len = encoder.plan(Buffers::new(&mut draft, scratch), 0).unwrap();
    draft[..len].to_vec()
}

fn piece(packer: &Packer<2>, source: &Source<2>, blocks: Range<u32>) -> Vec<u8> {
    let (mut piece, scratch) = (Vec::new(), &mut vec![f32::NAN; packer.scratch_len(&Serial)]);
    let append = &mut |part: &[u8]| {
        piece.extend(part);
        Ok(())
    };
    packer.encode(source, blocks, scratch, &Serial, append).unwrap();
    piece
}

fn join(packer: &Packer<2>, pieces: &[&[u8]]) -> Result<Vec<u8>, BuildError> {
    let mut file = [vec![0xA5; packer.pieces_at() as usize], pieces.concat()].concat();
    let (end, scratch) = (file.len() as u64, &mut vec![0.0; packer.scratch_len(&Serial)]);
    let len = packer.join(&mut &mut file[..], end, scratch)?;
    Ok(file[..len as usize].to_vec())
}

#[test]
fn pieces_cut_anywhere_join_into_the_same_bytes() {
    let grid = holed(Grid::landscape([420, 300], 1));
    let (draft, whole) = (draft(&grid, 0.01), pack(&grid, 0.01, Some(6000)));
    let packer = Packer::new(&draft).unwrap();
    let count = packer.info().block_count();
    assert!(count > 128);
    for [a, b] in [[0, 0], [1, 64], [37, 38], [70, count - 1]] {
        let pieces = [0..a, a..b, b..count].map(|blocks| piece(&packer, &grid.source(), blocks));
        assert!(join(&packer, &pieces.each_ref().map(Vec::as_slice)).unwrap() == whole);
    }
}

#[test]
fn a_piece_reads_only_its_own_samples() {
    let grid = Grid::landscape([420, 300], 2);
    let (draft, watched) = (draft(&grid, 0.01), Watched(&grid, Mutex::default()));
    let packer = Packer::<2>::new(&draft).unwrap();
    let [width, height] = packer.info().block_edges();
    let in_a_row = 419usize.div_ceil(width) as u32;
    piece(&packer, &Source::streamed(grid.shape(), &watched), 2 * in_a_row + 1..2 * in_a_row + 3);
    let rows = watched.1.into_inner().unwrap();
    assert_eq!(rows.len(), (2 * width + 1) * (height + 1));
    assert!(rows.iter().all(|row| (2 * height..=3 * height).contains(row)));
}

#[test]
fn wrong_pieces_are_refused() {
    let grid = Grid::landscape([200, 150], 3);
    let drafts = [0.01, 0.02].map(|bound| draft(&grid, bound));
    let [packer, other] = drafts.each_ref().map(|draft| Packer::<2>::new(draft).unwrap());
    let (count, source) = (packer.info().block_count(), &grid.source());
    let [a, b] = [0..5, 5..count].map(|blocks| piece(&packer, source, blocks));
    let foreign = piece(&other, source, 0..5);
    assert!(join(&packer, &[&a, &b]).is_ok());
    let wrong: [&[&[u8]]; 5] =
        [&[&b, &a], &[&a], &[&a, &a, &b], &[&foreign, &b], &[&a, &b[..b.len() - 1]]];
    for pieces in wrong {
        assert!(matches!(join(&packer, pieces), Err(BuildError::Invalid(_))));
    }
    assert!(Packer::<2>::new(&pack(&grid, 0.01, None)).is_err());
}
