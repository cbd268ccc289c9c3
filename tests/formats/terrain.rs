//! SRTM tiles, GTX and Esri grids, and PNG.

use supercube::CoordinateSystem;

use crate::support::*;

const NAN: f32 = f32::NAN;

pub const ESRI: &str = "NCOLS 3\r\nnrows 2\r\nxllcorner 100\r\nyllcenter 200\r\ncellsize 10\r\n\
                        NODATA_value -9999\r\n1 2.5\r\n-9999 4 5 6\r\n";

pub fn gtx() -> Vec<u8> {
    let place = bytes_of(&[-90.0, -180.0, 0.5, 0.25], f64::to_be_bytes);
    [place, bytes_of(&[1, 2], i32::to_be_bytes), bytes_of(&[7.5, -88.8888], f32::to_be_bytes)]
        .concat()
}

pub fn png(colour: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == png::ColorType::Indexed {
        encoder.set_palette(&[9, 9, 9, 7, 7, 7]);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

#[test]
fn an_srtm_tile_is_placed_by_its_name() {
    let heights = bytes_of(&[1, -2, i16::MIN, 4], i16::to_be_bytes);
    let volume = check(open("S03W122.HGT", &heights), &[2, 2], &[1.0, -2.0, NAN, 4.0]);
    assert_eq!(volume.placement().system, CoordinateSystem::Geographic(4326));
    lies_at(&volume, [0.0; 3], [-122.0, -2.0, 0.0]);
    lies_at(&volume, [1.0, 1.0, 0.0], [-121.0, -3.0, 0.0]);
    lies_at(&open("N47E008.hgt.gz", gzip(&heights)).unwrap(), [0.0; 3], [8.0, 48.0, 0.0]);
    refused(open("N47E008.hgt", &heights[..6]), "no square");
}

#[test]
fn a_datum_grid_starts_in_the_south() {
    let volume = check(open("a.gtx", gtx()), &[2, 1], &[7.5, NAN]);
    lies_at(&volume, [1.0, 1.0, 0.0], [-179.75, -89.5, 0.0]);
}

#[test]
fn an_esri_grid_tells_corners_from_centres() {
    for text in [ESRI.to_owned(), ESRI.replace('.', ",")] {
        let volume = check(open("a.txt", text), &[3, 2], &[1.0, 2.5, NAN, 4.0, 5.0, 6.0]);
        lies_at(&volume, [0.0, 1.0, 0.0], [105.0, 200.0, 0.0]);
    }
    refused(open("a.asc", format!("{ESRI} 7")), "more than the 6 values");
}

#[test]
fn png_gives_stored_numbers() {
    use png::{BitDepth::*, ColorType::*};
    check(open("a.png", png(Grayscale, Sixteen, &[1, 2, 255, 255])), &[2, 1], &[258.0, 65535.0]);
    check(open("a.png", png(Grayscale, Two, &[0b1101_0000])), &[2, 1], &[3.0, 1.0]);
    check(open("a.png", png(Indexed, Four, &[0x10])), &[2, 1], &[7.0, 9.0]);
    let colours = png(Rgb, Eight, &[1, 2, 3, 4, 5, 6]);
    refused(open("a.png", &colours), "--channel 0 to 2");
    check(open_with("a.png", colours, |o| o.channel = Some(2)), &[2, 1], &[3.0, 6.0]);
}
