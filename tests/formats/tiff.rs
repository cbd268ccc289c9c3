//! TIFF stacks, tiles, compression and georeferencing.

use supercube::CoordinateSystem;

use crate::support::*;

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Longs(&'a [u32]),
    Doubles(&'a [f64]),
    Text(&'a str),
}
use Value::*;

/// Tags, and strips or tiles.
type Page<'a> = (&'a [(u16, Value<'a>)], Vec<Vec<u8>>);

/// A big-endian file. Each page is 3x2 with 16 bits by default.
pub fn tiff(pages: &[Page]) -> Vec<u8> {
    let (mut file, mut link) = (b"MM\0*\0\0\0\0".to_vec(), 4);
    let append = |file: &mut Vec<u8>, bytes: &[u8]| {
        file.extend(bytes);
        (file.len() - bytes.len()) as u32
    };
    for (tags, chunks) in pages {
        let offsets: Vec<_> = chunks.iter().map(|chunk| append(&mut file, chunk)).collect();
        let lengths: Vec<_> = chunks.iter().map(|chunk| chunk.len() as u32).collect();
        let tiled = tags.iter().any(|(tag, _)| *tag == 322);
        let places = if tiled { [324, 325] } else { [273, 279] };
        let mut all = std::collections::BTreeMap::from([
            (256, Longs(&[3])),
            (257, Longs(&[2])),
            (258, Longs(&[16])),
            (places[0], Longs(&offsets)),
            (places[1], Longs(&lengths)),
        ]);
        all.extend(tags.iter().copied());
        let mut directory = (all.len() as u16).to_be_bytes().to_vec();
        for (tag, value) in all {
            let (code, count, mut bytes) = match value {
                Longs(numbers) => (4, numbers.len(), bytes_of(numbers, u32::to_be_bytes)),
                Doubles(numbers) => (12, numbers.len(), bytes_of(numbers, f64::to_be_bytes)),
                Text(text) => (2, text.len() + 1, join(text, [0])),
            };
            if bytes.len() > 4 {
                bytes = append(&mut file, &bytes).to_be_bytes().to_vec();
            }
            bytes.resize(4, 0);
            directory.extend(bytes_of(&[tag, code, 0, count as u16], u16::to_be_bytes));
            directory.extend(bytes);
        }
        let start = append(&mut file, &directory);
        put(&mut file, link, start.to_be_bytes());
        link = append(&mut file, &[0; 4]) as usize;
    }
    file
}

pub fn shorts(numbers: &[u16]) -> Vec<u8> {
    bytes_of(numbers, u16::to_be_bytes)
}

pub fn page(first: u16) -> Vec<Vec<u8>> {
    vec![shorts(&[0, 1, 2, 3, 4, 5].map(|number| first + number))]
}

pub fn compressed_files() -> Vec<Vec<u8>> {
    let differences = shorts(&[0, 1, 1, 3, 1, 1]);
    let mut lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let zstd = ruzstd::encoding::CompressionLevel::Fastest;
    let cases = [
        (5, lzw.encode(&differences).unwrap()),
        (8, zlib(&differences)),
        (50000, ruzstd::encoding::compress_to_vec(&differences[..], zstd)),
        (32773, vec![254, 0, 128, 8, 1, 0, 2, 0, 3, 0, 4, 0, 5]),
    ];
    let file = |(code, data)| tiff(&[(&[(259, Longs(&[code])), (317, Longs(&[2]))], vec![data])]);
    cases.map(file).to_vec()
}

#[test]
fn every_compression() {
    for file in compressed_files() {
        check(open("a.tif", file), &[3, 2], &ramp(6));
    }
    refused(open("a.tif", tiff(&[(&[(259, Longs(&[34887]))], page(0))])), "compression 34887");
}

#[test]
fn the_floating_point_predictor() {
    // 1 and 2 are 3f800000 and 40000000: their bytes by rank, then each less the one before.
    let data = zlib([0x3f, 0x01, 0x40, 0x80, 0, 0, 0, 0]);
    let tags = [(256, &[2]), (257, &[1]), (258, &[32]), (259, &[8]), (317, &[3]), (339, &[3])];
    let file = tiff(&[(&tags.map(|(tag, value)| (tag, Longs(value))), vec![data])]);
    check(open("a.tif", file), &[2, 1], &[1.0, 2.0]);
}

#[test]
fn tiles_are_cropped_and_may_be_absent() {
    let tags = [(322, Longs(&[2])), (323, Longs(&[2])), (42113, Text("4"))];
    let tiles = vec![shorts(&[0, 1, 3, 4]), shorts(&[2, 9, 5, 9])];
    let nan = f32::NAN;
    check(open("a.tif", tiff(&[(&tags, tiles.clone())])), &[3, 2], &[0.0, 1.0, 2.0, 3.0, nan, 5.0]);
    let sparse = tiff(&[(&tags, vec![vec![], tiles[1].clone()])]);
    check(open("a.tif", sparse), &[3, 2], &[nan, nan, 2.0, nan, nan, 5.0]);
}

#[test]
fn pages_are_slices_frames_or_series() {
    let overview = [(254, Longs(&[1])), (256, Longs(&[1]))];
    let stack = tiff(&[(&[], page(0)), (&overview, page(0)), (&[], page(6))]);
    check(open("a.tif", stack), &[3, 2, 2], &ramp(12));

    let film = tiff(&[(&[(270, Text("ImageJ=1\nimages=2\nframes=2"))], page(0)), (&[], page(6))]);
    refused(open("a.tif", &film), "--frame 0 to 1");
    check(open_with("a.tif", film, |o| o.frame = Some(1)), &[3, 2], &ramp(12)[6..]);

    let mixed = tiff(&[(&[], page(0)), (&[(257, Longs(&[1]))], page(0))]);
    refused(open("a.tif", &mixed), r#"--array: "0 (3x2x1 u16)", "1 (3x1x1 u16)""#);
    check(open_with("a.tif", mixed, |o| o.array = Some("1".into())), &[3, 1], &ramp(3));
}

#[test]
fn geotiff_places_centres() {
    for (raster_type, first) in [(1, [1005.0, 1990.0, 0.0]), (2, [1000.0, 2000.0, 0.0])] {
        let keys = [1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, raster_type, 3072, 0, 1, 32633];
        let tie = Doubles(&[1.0, 1.0, 0.0, 1010.0, 1980.0, 0.0]);
        let tags = [(33550, Doubles(&[10.0, 20.0, 0.0])), (33922, tie), (34735, Longs(&keys))];
        let volume = open("a.tif", tiff(&[(&tags, page(0))])).unwrap();
        assert_eq!(volume.placement().system, CoordinateSystem::Projected(32633));
        lies_at(&volume, [0.0; 3], first);
        lies_at(&volume, [1.0, 1.0, 0.0], [first[0] + 10.0, first[1] - 20.0, 0.0]);
    }
}

#[test]
fn a_loop_of_directories_is_refused() {
    let mut file = tiff(&[(&[], page(0))]);
    let last = file.len() - 4;
    file.copy_within(4..8, last);
    refused(open("a.tif", file), "loop");
}
