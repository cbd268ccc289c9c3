//! Volumes that stay on disk.

use supercube::Volume;

use crate::support::*;

const SHAPE: [usize; 3] = [331, 320, 317];
const COUNT: usize = SHAPE[0] * SHAPE[1] * SHAPE[2];

fn sample(index: usize) -> u8 {
    (index % 251) as u8
}

#[test]
fn plain_compressed_and_transposed_files_are_read_from_disk() {
    let [nx, ny, nz] = SHAPE;
    let plain: Vec<_> = (0..COUNT).map(sample).collect();
    let column = |xy: usize| (0..nz).map(move |z| sample((z * ny + xy % ny) * nx + xy / ny));
    let fortran: Vec<_> = (0..nx * ny).flat_map(column).collect();
    let folder = Folder::new();
    let paths = [
        folder.write("a_331x320x317_uint8.raw.gz", gzip(&plain)),
        folder.write("c.npy", npy("|u1", false, "317, 320, 331", plain)),
        folder.write("f.npy", npy("|u1", true, "317, 320, 331", fortran)),
    ];
    for path in paths {
        let volume = Volume::open(path).unwrap();
        assert!(volume.shape() == SHAPE && volume.as_slice().is_none());
        for (start, step, count) in
            [(COUNT - 200_000, 1, 200_000), (5, 7, 50_000), (3, 33_001, 1000)]
        {
            let mut samples = vec![0.0; count];
            volume.read(start as u64, step, &mut samples).unwrap();
            assert!((0..count).all(|i| samples[i] == f32::from(sample(start + i * step))));
        }
        refused(volume.read(COUNT as u64 - 1, 1, &mut [0.0; 2]), "cannot read");
    }
}

#[test]
fn an_infinity_on_disk_is_found_when_the_file_is_opened() {
    let mut halves = vec![0; 2 * COUNT];
    halves[2 * COUNT - 1] = 0x7c;
    refused(open("a_331x320x317_float16.raw", halves), "x=330, y=319, z=316 is infinite");
}
