use fastrand::Rng;
use supercube_core::{Error, Field, Prefer, dimensions};

use crate::checksums::repair;
use crate::queries::files;
use crate::support::{Grid, decode, random_point};

#[test]
fn any_changed_bit_is_noticed() {
    for mut bytes in files([12, 9, 7]) {
        for at in 0..bytes.len() {
            bytes[at] ^= 1 << (at % 8);
            assert!(Field::<3>::from_bytes(&bytes).is_err(), "byte {at}");
            bytes[at] ^= 1 << (at % 8);
        }
    }
}

#[test]
fn refusals_name_their_cause() {
    let mut bytes = files([12, 9]).remove(0);
    assert_eq!(dimensions(&bytes), Ok(2));
    assert_eq!(Field::<3>::from_bytes(&bytes).err(), Some(Error::Dimensions(2)));
    assert_eq!(Field::<2>::from_bytes(b"\x93NUMPY\x01\0 and so on").err(), Some(Error::NotScube));
    *bytes.last_mut().unwrap() ^= 1;
    assert_eq!(Field::<2>::from_bytes(&bytes).err(), Some(Error::Damaged));
    bytes[8] = 7;
    let newer = Field::<2>::from_bytes(&bytes).unwrap_err();
    assert!(newer == Error::NewerVersion(7) && newer.to_string().contains("version 7"));
}

/// The file with one more section, in front of the others.
fn with_section_first(file: &[u8], kind: u8) -> Vec<u8> {
    let (sections, body) = (file[14], [0; 16]);
    let header_len = 176 + 24 * usize::from(sections) + 4;
    let mut entry = [0xFF; 24];
    entry[0] = kind;
    entry[8..16].copy_from_slice(&(header_len as u64 + 24).to_le_bytes());
    entry[16..20].copy_from_slice(&(body.len() as u32).to_le_bytes());
    let mut bytes =
        [&file[..176], &entry, &file[176..header_len], &body, &file[header_len..]].concat();
    bytes[14] += 1;
    for entry in bytes[200..header_len + 20].chunks_mut(24) {
        let start = u64::from_le_bytes(entry[8..16].try_into().unwrap());
        entry[8..16].copy_from_slice(&(start + 24 + body.len() as u64).to_le_bytes());
    }
    repair(&mut bytes).unwrap();
    bytes
}

#[test]
fn what_a_later_version_adds_is_skipped_or_named() {
    let mut grid = Grid::landscape([12, 9], 3);
    grid.samples[40] = f32::NAN;
    let file = grid.build(0.01, Prefer::Size);
    let later = with_section_first(&file, 128);
    let [before, after] = [&file, &later].map(|bytes| {
        let field = Field::<2>::from_bytes(bytes).unwrap();
        Vec::from_iter(decode(&field, [0; 2], grid.sizes).into_iter().map(f32::to_bits))
    });
    assert!(before == after && f32::from_bits(after[40]).is_nan());

    for (at, part) in [(11, "number of channels"), (13, "hierarchy"), (176, "kind of section")] {
        let mut bytes = file.clone();
        bytes[at] = 9;
        repair(&mut bytes).unwrap();
        assert_eq!(Field::<2>::from_bytes(&bytes).err(), Some(Error::Unsupported(part)));
    }
}

/// Sections that overlap would have their bytes hashed over and over.
#[test]
fn the_table_is_checked_before_any_section_is_hashed() {
    let mut bytes = files([30, 20]).remove(0);
    bytes[176 + 8] -= 1;
    let checked = 176 + 24 * usize::from(bytes[14]);
    let sum = xxhash_rust::xxh32::xxh32(&bytes[..checked], 0);
    bytes[checked..checked + 4].copy_from_slice(&sum.to_le_bytes());
    assert_eq!(Field::<2>::from_bytes(&bytes).err(), Some(Error::Invalid("table of sections")));
}

#[test]
#[should_panic(expected = "the file is damaged")]
fn a_damaged_file_cannot_be_embedded() {
    let mut bytes = files([30, 20]).remove(0);
    *bytes.last_mut().unwrap() ^= 1;
    Field::<2>::embedded(&bytes);
}

#[test]
fn a_file_opens_at_any_alignment_and_with_flash_after_it() {
    let bytes = files([30, 20]).remove(0);
    let expected = Field::<2>::from_bytes(&bytes).unwrap().eval([7.3, 11.9]);
    for offset in 0..8 {
        let flash = [&vec![0; offset][..], &bytes, &[0xFF; 9]].concat();
        assert_eq!(Field::<2>::from_bytes(&flash[offset..]).unwrap().eval([7.3, 11.9]), expected);
    }
}

#[test]
fn any_bytes_with_right_checksums_give_an_error_or_queries_that_end() {
    fn check<const D: usize>(sizes: [usize; D]) {
        let (rng, mut opened) = (&mut Rng::with_seed(40), 0);
        for original in files(sizes) {
            for _ in 0..600 {
                let mut bytes = original.clone();
                for _ in 0..rng.u32(1..5) {
                    let end = [36, 330, bytes.len()][rng.usize(..3)].min(bytes.len());
                    let at = rng.usize(8..end);
                    bytes[at] = [0, 1, 0xFF, rng.u8(..), bytes[at].wrapping_add(1)][rng.usize(..5)];
                }
                repair(&mut bytes);
                let Ok(field) = Field::<D>::from_prefix(&bytes) else { continue };
                let sizes = field.shape().sizes();
                // A batch starts at 256 points.
                let (points, mut values) =
                    ([(); 260].map(|()| random_point(rng, sizes)), [0.0; 260]);
                field.eval_many(&points, &mut values);
                for (&point, batched) in points.iter().zip(values).step_by(5) {
                    let single = field.eval(point);
                    assert!(single == batched || single.is_nan() && batched.is_nan(), "{point:?}");
                }
                field.gradient(points[0]);
                field.eval_at_level(points[1], rng.u32(..9));
                decode(
                    &field,
                    sizes.map(|size| size.saturating_sub(9)),
                    sizes.map(|size| size.min(9)),
                );
                opened += field.leaves().take(20).count().min(1);
            }
        }
        assert!(opened > 600);
    }
    check([700]);
    check([70, 40]);
    check([21, 18, 12]);
}

#[test]
fn batches_and_single_queries_agree_on_codes_that_leave_their_section() {
    let sizes = [9, 9, 9];
    let original = files(sizes).remove(1);
    let entry = |at: usize| u32::from_le_bytes(original[at..at + 4].try_into().unwrap());
    let (section, len) = (entry(176 + 8) as usize, entry(176 + 16));
    for start in [u32::MAX - 255, len - 300] {
        let mut bytes = original.clone();
        bytes[section..section + 4].copy_from_slice(&start.to_le_bytes());
        repair(&mut bytes);
        let (field, rng) = (Field::<3>::from_bytes(&bytes).unwrap(), &mut Rng::with_seed(41));
        let points = [(); 2048].map(|()| random_point(rng, sizes));
        let mut values = [0.0; 2048];
        field.eval_many(&points, &mut values);
        assert!(points.map(|point| field.eval(point)) == values, "codes at {start}");
    }
}
