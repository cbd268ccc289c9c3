//! Builds in a microcontroller's memory.

use supercube_core::{Buffers, BuildError, Encoder, Field, Focus, Goal, Serial};

use crate::support::{Grid, PREFERENCES, Threads, options};

fn check_small<const D: usize>(sizes: [usize; D], bytes: usize) {
    let grid = Grid::landscape(sizes, 60);
    for (bound, prefer) in [0.1, 1e-4].into_iter().zip(PREFERENCES) {
        let file = grid.build(bound, prefer);
        assert!(grid.error_of(&Field::from_bytes(&file).unwrap()) <= bound);
        let encoder =
            Encoder::new(grid.source(), options(Goal::MaxError(bound), prefer), &Threads(4))
                .unwrap();
        // The output has room for the file, and for one entry of a directory for each group.
        let (output, scratch) =
            (&mut vec![0; file.len() + 324], &mut vec![0.0; encoder.scratch_len()]);
        assert!(4 * scratch.len() + 324 <= bytes, "{}", scratch.len());
        assert_eq!(encoder.write(Buffers::new(output, scratch)), Ok(file.len()));
        let too_little = Buffers::new(output, &mut scratch[1..]);
        assert_eq!(encoder.write(too_little), Err(BuildError::ScratchTooSmall));
    }
}

#[test]
fn small_fields_build_in_a_microcontrollers_memory() {
    check_small([5000], 32_000);
    check_small([65, 65], 32_000);
    check_small([33, 33, 33], 64_000);
}

fn check_large<const D: usize>(sizes: [usize; D], scratch_len: usize) {
    let grid = Grid::landscape(sizes, 61);
    let holed = grid.map(|value| if value > 1.1 { f32::NAN } else { (value * 9.0).round() });
    let raw = grid.map(|value| (value * 1e7).round());
    let mut focus = Focus::new(0.1);
    focus.iso = Some(0.5.into());
    for (grid, bound, focus) in
        [(&grid, 0.02, None), (&grid, 1e-3, Some(focus)), (&holed, 0.0, None), (&raw, 0.0, None)]
    {
        for prefer in PREFERENCES {
            let mut options = options(Goal::MaxError(bound), prefer);
            (options.focus, options.wrap[0]) = (focus, focus.is_some());
            let encoder = Encoder::new(grid.source(), options, &Serial).unwrap();
            assert!(encoder.scratch_len() > 4 * scratch_len);
            let (output, scratch) =
                (&mut vec![0xA5; encoder.output_len()], &mut vec![f32::NAN; scratch_len]);
            let words = &mut vec![0; encoder.words_len()];
            let len = encoder.write(Buffers::new(output, scratch).with_words(words)).unwrap();
            assert!(output[..len] == grid.try_build(options, &Serial).unwrap(), "{options:?}");
        }
    }
}

#[test]
fn a_large_build_with_little_scratch_writes_the_same_file() {
    check_large([70_001], 5_640);
    check_large([300, 231], 6_224);
    check_large([67, 35, 42], 10_848);
}
