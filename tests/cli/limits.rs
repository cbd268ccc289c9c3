//! Short files that describe more than any memory holds.

use xxhash_rust::xxh32::xxh32;

use crate::support::*;

fn sealed(body: &[u8]) -> Vec<u8> {
    [body, &xxh32(body, 0).to_le_bytes()].concat()
}

/// An exact field of one cell whose corners alternate between 0 and 1, `2^levels` steps wide.
fn saddle(sandbox: &Sandbox, axes: usize, levels: u8) -> Vec<u8> {
    let corners = (0..1u32 << axes).map(|corner| (corner.count_ones() % 2) as f32);
    supercube::Volume::new(vec![2; axes], corners.collect())
        .unwrap()
        .save(sandbox.path("a.npy"))
        .unwrap();
    sandbox.run("build a.npy -o a.scube --keep 100%");
    let small = std::fs::read(sandbox.path("a.scube")).unwrap();
    let (mut header, base) = (small[..176].to_vec(), &small[204..]);
    header[14] = levels + 1;
    for axis in 0..axes {
        header[16 + 4 * axis..][..4].copy_from_slice(&((1u32 << levels) + 1).to_le_bytes());
    }
    // The cell becomes the base of the top level, and every level below has no offsets.
    let start = 180 + 24 * (u64::from(levels) + 1);
    header
        .extend([&[1, levels], &small[178..184], &start.to_le_bytes(), &small[192..200]].concat());
    for level in (0..levels).rev() {
        let end = (start + base.len() as u64).to_le_bytes();
        header.extend([&[2, level, 0, 0, 0, 0, 0, 0], &end[..], &[0; 8]].concat());
    }
    [sealed(&header), base.to_vec()].concat()
}

#[test]
fn a_surface_past_the_limit_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("large.scube", saddle(&sandbox, 3, 13));
    assert_eq!(sandbox.json("info large.scube")["shape"][2], 8193);
    assert!(sandbox.refusal("surface large.scube --iso 0.4 -o a.ply").contains("--no-limit"));
    sandbox.write("small.scube", saddle(&sandbox, 3, 3));
    sandbox.run("surface small.scube --iso 0.4 -o a.ply");
}

#[test]
fn a_short_contour_set_that_claims_a_huge_mesh_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "0,0,0\n0,8,0\n0,0,0\n");
    sandbox.run("contours a.csv -o a.scont --base 1 --subdivisions 4");
    let mut file = std::fs::read(sandbox.path("a.scont")).unwrap();
    file.resize(30_000, 0);
    file[12..16].copy_from_slice(&30_004u32.to_le_bytes());
    file[28..32].copy_from_slice(&170_000u32.to_le_bytes());
    sandbox.write("a.scont", sealed(&file));
    assert!(sandbox.refusal("info a.scont").contains("32640000 quadrilaterals, past the limit"));
    assert!(sandbox.refusal("info a.scont --no-limit").contains("invalid"));
}
