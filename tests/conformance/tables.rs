//! The golden tables give the answers that `../golden/make_tables.py` took from them.

use std::fs;

use supercube_core::table::{Fields, Interpolation, Reader, Slot, Table};

use crate::same;

fn assert_gives<F: Fields<D>, const D: usize>(table: &Table, mut reader: Reader<F, D>, rows: &str) {
    let (width, channels) = (D + usize::from(table.frames().is_some()), table.channel_count());
    assert_eq!(rows.lines().count(), 64);
    for row in rows.lines() {
        let point = Vec::from_iter(row.split(',').take(width).map(|at| at.parse().unwrap()));
        let mut expected = row.split(',').skip(width).map(|number| number.parse().unwrap());
        for kind in [Interpolation::Linear, Interpolation::Cubic] {
            reader.options.interpolation = kind;
            let (mut values, mut slopes) = (vec![0.0; channels], vec![0.0; channels * width]);
            assert!(reader.eval_with_gradient(&point, &mut values, &mut slopes).is_ok());
            for (value, slopes) in values.iter().zip(slopes.chunks(width)) {
                let mut own = [value].into_iter().chain(slopes);
                assert!(own.all(|&own| same(own, expected.next().unwrap())), "{kind:?}: {row}");
            }
        }
    }
}

fn check<const D: usize>(name: &str) {
    let path = format!("{}/../tests/golden/table/{name}", env!("CARGO_MANIFEST_DIR"));
    let rows = fs::read_to_string(format!("{path}.csv")).unwrap();
    let bytes = fs::read(format!("{path}.scube")).unwrap();
    let table = Table::from_bytes(&bytes).unwrap();
    if table.is_packed() {
        let cache = &mut [0; 4000];
        assert_gives::<_, D>(&table, Reader::packed(table, &bytes[..], cache).unwrap(), &rows);
    } else {
        assert_gives::<_, D>(&table, Reader::new(table, [Slot::EMPTY; 4]).unwrap(), &rows);
    }
}

#[test]
fn tables_give_their_answers() {
    check::<1>("curve");
    check::<2>("frames");
    check::<2>("packed");
    check::<3>("wind");
}
