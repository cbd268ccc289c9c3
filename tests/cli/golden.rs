//! Files that a release wrote give the answers that it gave. `../golden/make.py` made them.

use std::fs;
use std::path::Path;

use supercube::Field;

fn check<const D: usize>(layout: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("../tests/golden/v1-{D}d-{layout}.scube"));
    let (bytes, rows) =
        (fs::read(&path).unwrap(), fs::read_to_string(path.with_extension("csv")).unwrap());
    let field = Field::<D>::from_bytes(&bytes).unwrap();
    assert_eq!(rows.lines().count(), 64);
    for row in rows.lines() {
        let numbers: Vec<f32> = row.split(',').map(|number| number.parse().unwrap()).collect();
        let point = numbers[..D].try_into().unwrap();
        let mut batch = [0.0; 300];
        field.eval_many(&[point; 300], &mut batch);
        for value in [field.eval(point), batch[0], batch[299]] {
            let answers = [value].into_iter().chain(field.gradient(point));
            assert!(
                answers.zip(&numbers[D..]).all(|(a, &b)| a == b || a.is_nan() && b.is_nan()),
                "{path:?}: {row}"
            );
        }
    }
}

#[test]
fn version_1_in_every_layout_and_dimension() {
    for layout in ["size", "speed", "lossless", "missing", "multilinear", "radial"] {
        check::<1>(layout);
        check::<2>(layout);
        check::<3>(layout);
    }
}
