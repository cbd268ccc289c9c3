//! A table whose bytes are spoiled gives an error, and never another answer.

use fastrand::Rng;
use supercube_core::table::{Reader, Slot, Table};
use supercube_core::{Error, Prefer, ReadError};

use crate::{Dataset, LAYOUTS};

type Failure = ReadError<std::convert::Infallible>;

/// Packed fields are read as firmware would, with a copy of the head.
fn answers(
    mut bytes: &[u8],
    prefer: Prefer,
    points: &[Vec<f64>],
) -> Result<Vec<[f32; 2]>, Failure> {
    let mut values = vec![[0.0; 2]; points.len()];
    let pairs = points.iter().zip(&mut values);
    if prefer == Prefer::Smallest {
        let (head, cache) = (&mut [0; 1000], &mut [0; 20_000]);
        let mut reader = Reader::<_, 2>::packed(Table::read(&mut bytes, head)?, bytes, cache)?;
        pairs.into_iter().try_for_each(|(point, out)| reader.eval(point, out).map(drop))?;
    } else {
        let mut reader = Reader::<_, 2>::new(Table::from_bytes(bytes)?, [Slot::EMPTY; 4])?;
        pairs.into_iter().try_for_each(|(point, out)| reader.eval(point, out).map(drop))?;
    }
    Ok(values)
}

#[test]
fn a_changed_bit_or_an_early_end_is_noticed() {
    let (data, mut rng) = (Dataset::random(1, [9, 8], 2, 2), Rng::with_seed(1));
    let points = Vec::from_iter((0..20).map(|_| data.random_point(&mut rng, 0.0)));
    for prefer in LAYOUTS {
        let mut bytes = data.build(0.01, prefer);
        let (expected, mut refused) = (answers(&bytes, prefer, &points).unwrap(), 0);
        for at in 0..bytes.len() {
            let bit = 1 << rng.u8(..8);
            bytes[at] ^= bit;
            // A query reads no overview.
            match answers(&bytes, prefer, &points) {
                Ok(values) => assert!(values == expected && prefer == Prefer::Smallest),
                Err(_) => refused += 1,
            }
            bytes[at] ^= bit;
            assert!(answers(&bytes[..at], prefer, &points).is_err(), "{prefer:?} cut at {at}");
        }
        assert!(refused > bytes.len() * 9 / 10);
    }
}

#[test]
fn a_short_buffer_is_told_the_length_of_the_head() {
    let bytes = Dataset::random(1, [9, 8], 2, 2).build(0.01, Prefer::Smallest);
    let needed = Table::from_bytes(&bytes).unwrap().field_range(0, 0).unwrap().start as usize;
    let refusal = Table::read(&mut &bytes[..], &mut []).unwrap_err();
    assert_eq!(refusal, ReadError::CacheTooSmall { needed });
    assert_eq!(
        Table::read(&mut &bytes[..needed - 1], &mut []).unwrap_err(),
        Error::Truncated.into()
    );
    assert!(Table::read(&mut &bytes[..], &mut vec![0; needed]).is_ok());
}
