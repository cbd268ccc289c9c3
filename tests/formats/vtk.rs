//! Legacy VTK and `.vti`.

use crate::support::*;

pub fn legacy(form: &str, rest: impl AsRef<[u8]>) -> Vec<u8> {
    let geometry = "DATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 1\nSPACING 2 3 4\nORIGIN 1 1 1";
    join(&format!("# vtk DataFile Version 5.1\n\n{form}\n{geometry}\n"), rest)
}

pub const TEXT_ARRAYS: &str = "CELL_DATA 2\nSCALARS heat double\nLOOKUP_TABLE default\n7 8\n\
    POINT_DATA 6\nSCALARS heat float 1\nLOOKUP_TABLE default\n0 1 2\n3 4 5\n\
    METADATA\nINFORMATION 0\n\nFIELD FieldData 1\nmy%20flow 2 6 int\n0 5 0 4 0 3 0 2 0 1 0 0\n";

/// A 3x2x1 image of bytes.
pub fn vti(file: &str, pieces: &str, appended: Option<&[u8]>) -> Vec<u8> {
    let start = format!(
        r#"<VTKFile type="ImageData" {file}><ImageData WholeExtent="1 3 0 1 0 0" Spacing="2 3 0"
        Direction="0 -1 0 1 0 0 0 0 1">{pieces}</ImageData>"#
    );
    let appended = appended
        .map(|data| [br#"<AppendedData encoding="raw"> _"#, data, b"</AppendedData>"].concat());
    join(&start, [&appended.unwrap_or_default()[..], b"</VTKFile>"].concat())
}

pub fn piece(extent: &str, format: &str, text: &str) -> String {
    format!(
        r#"<Piece Extent="{extent}"><PointData><DataArray type="UInt8" Name="a&b" offset="0"
        format="{format}"> {text} </DataArray></PointData></Piece>"#
    )
}

/// An LZ4 block of up to 14 literal bytes.
pub fn lz4(bytes: &[u8]) -> Vec<u8> {
    [&[(bytes.len() as u8) << 4], bytes].concat()
}

pub fn compressed_vti(compressor: &str, compress: fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let blocks = [compress(&[0, 1, 2, 3]), compress(&[4, 5])];
    let sizes = [2, 4, 2, blocks[0].len() as u64, blocks[1].len() as u64];
    let data = [bytes_of(&sizes, u64::to_be_bytes), blocks.concat()].concat();
    let file = format!(r#"header_type="UInt64" byte_order="BigEndian" compressor="{compressor}""#);
    vti(&file, &piece("1 3 0 1 0 0", "appended", ""), Some(&data))
}

#[test]
fn legacy_text_with_several_arrays() {
    let file = legacy("ASCII", TEXT_ARRAYS);
    let named = |name: &str, channel| {
        open_with("a.vtk", &file, |o| (o.array, o.channel) = (Some(name.into()), channel))
    };
    refused(open("a.vtk", &file), r#"--array: "heat:cells", "heat", "my flow""#);
    lies_at(&check(named("heat", None), &[3, 2, 1], &ramp(6)), [1.0; 3], [3.0, 4.0, 5.0]);
    lies_at(&check(named("heat:cells", None), &[2, 1, 1], &[7.0, 8.0]), [0.0; 3], [2.0, 2.5, 1.0]);
    refused(named("my flow", None), "--channel 0 to 1");
    check(named("my flow", Some(1)), &[3, 2, 1], &[5.0, 4.0, 3.0, 2.0, 1.0, 0.0]);
}

#[test]
fn legacy_binary_is_big_endian() {
    let data = bytes_of(&ramp(6), f32::to_be_bytes);
    let file =
        legacy("BINARY", join("POINT_DATA 6\nSCALARS a float\nLOOKUP_TABLE default\n", data));
    check(open("a.vtk", file), &[3, 2, 1], &ramp(6));
    refused(open("a.vtk", legacy("ASCII", "DATASET POLYDATA\n")), "not STRUCTURED_POINTS");
}

#[test]
fn vti_in_every_encoding() {
    let inline = |format, text| vti("", &piece("1 3 0 1 0 0", format, text), None);
    let halves =
        piece("2 3 0 1 0 0", "ascii", "1 2 4 5") + &piece("1 2 0 1 0 0", "ascii", "0 1 3 4");
    let files = [
        inline("ascii", "0 1 2\n3 4 5"),
        inline("binary", "BgAAAAABAgMEBQ=="),
        inline("binary", "BgAAAA==AAEC\nAwQF"),
        vti("", &piece("1 3 0 1 0 0", "appended", ""), Some(&[6, 0, 0, 0, 0, 1, 2, 3, 4, 5])),
        vti("", &halves, None),
        compressed_vti("vtkZLibDataCompressor", |bytes| zlib(bytes)),
        compressed_vti("vtkLZ4DataCompressor", lz4),
    ];
    for file in files {
        let volume = check(open("a.vti", file), &[3, 2, 1], &ramp(6));
        lies_at(&volume, [1.0, 1.0, 0.0], [-3.0, 4.0, 0.0]);
        assert!(volume.placement().inverse::<3>().is_some());
    }
    refused(open("a.vti", inline("ascii", "0 1 2 3 4 5 6")), "more than the 6 values");
}
