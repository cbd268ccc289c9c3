//! Files that hold several fields, which must not be stacked into one.

use crate::support::*;
use crate::tiff::Value::*;
use crate::tiff::{page, tiff};

fn array(file: &[u8], name: &str) -> supercube::Result<supercube::Volume> {
    open_with("a.tif", file, |o| o.array = Some(name.into()))
}

#[test]
fn pages_at_different_places_are_separate() {
    let at = |tie| [(33550, Doubles(&[1.0, 1.0, 0.0])), (33922, Doubles(tie))];
    let file = tiff(&[(&at(&[0.0; 6]), page(0)), (&at(&[0., 0., 0., 5., 0., 0.]), page(6))]);
    refused(open("a.tif", &file), "holds 2 arrays");
    lies_at(&check(array(&file, "1"), &[3, 2], &ramp(12)[6..]), [0.0; 3], [5.5, -0.5, 0.0]);
}

#[test]
fn tifffile_describes_stacks_even_with_one_directory() {
    let both = vec![[page(0), page(6)].concat().concat()];
    let truncated = [(270, Text(r#"{"shape": [2, 2, 3], "truncated": true}"#))];
    check(open("a.tif", tiff(&[(&truncated, both)])), &[3, 2, 2], &ramp(12));

    let stack = [(270, Text(r#"{"shape": [2, 2, 3]}"#))];
    let two = tiff(&[(&stack, page(9)), (&[], page(9)), (&stack, page(0)), (&[], page(6))]);
    check(array(&two, "1"), &[3, 2, 2], &ramp(12));
}

#[test]
fn ome_gives_each_image_its_pages_and_one_unit() {
    let description = r#"<OME><Image><Pixels DimensionOrder="XYZCT" SizeZ="1" SizeC="1" SizeT="1">
        <TiffData IFD="0"/></Pixels></Image>
        <Image><Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="1" SizeT="1" PhysicalSizeX="200"
        PhysicalSizeXUnit="nm" PhysicalSizeZ="1.5"><TiffData IFD="2"/><TiffData IFD="1" FirstZ="1"/>
        </Pixels></Image></OME>"#;
    let file = tiff(&[(&[(270, Text(description))], page(9)), (&[], page(6)), (&[], page(0))]);
    refused(open("a.tif", &file), "holds 2 arrays");
    lies_at(
        &check(array(&file, "1"), &[3, 2, 2], &ramp(12)),
        [1.0, 0.0, 1.0],
        [200.0, 0.0, 1500.0],
    );
}

#[test]
fn the_time_axis_of_a_nrrd_film_needs_a_choice() {
    let header = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 2 1 2\nkinds: space space time\nencoding: raw\n\n";
    let film = join(header, [7, 7, 0, 1]);
    refused(open("a.nrrd", &film), "--frame 0 to 1");
    check(open_with("a.nrrd", film, |o| o.frame = Some(1)), &[2, 1], &ramp(2));
}
