//! What a DICOM frame's stored numbers mean.

use super::dataset::Dataset;
use super::tag;
use crate::Result;
use crate::error::bail;
use crate::formats::Scalar;

#[derive(PartialEq)]
pub(super) enum Calibration {
    Line {
        slope: f64,
        intercept: f64,
    },
    /// The values of the stored numbers from `first` on. Those beyond take the nearest one.
    Table {
        first: f64,
        values: Vec<f64>,
    },
}

impl Calibration {
    const NONE: Self = Self::Line { slope: 1.0, intercept: 0.0 };

    /// Every way in which a frame declares its values, the one to apply first. Each starts from
    /// the stored numbers, so they are alternatives.
    fn declared(dataset: &Dataset, frame: usize) -> Result<Vec<(&'static str, Self)>> {
        let frame = Some(frame);
        let slope = |tag| Ok::<_, crate::Error>(dataset.number(frame, tag)?.filter(|&s| s != 0.0));
        let line = |slope: Option<f64>, intercept: Option<f64>| {
            Some(Self::Line { slope: slope.unwrap_or(1.0), intercept: intercept.unwrap_or(0.0) })
        };
        let double = |tag| dataset.binary_at(frame, tag, Scalar::F64, 0);
        let real_world =
            match Vec::from_iter(dataset.binary(frame, tag::REAL_WORLD_TABLE, Scalar::F64)) {
                none if none.is_empty() => {
                    line(double(tag::REAL_WORLD_SLOPE), double(tag::REAL_WORLD_INTERCEPT))
                }
                values => {
                    let first =
                        dataset.binary_at(frame, tag::REAL_WORLD_FIRST, dataset.pixel_short(), 0);
                    Some(Self::Table { first: first.unwrap_or(0.0), values })
                }
            };
        let all = [
            ("dose scaling", line(slope(tag::DOSE_SCALING)?, None)),
            ("modality table", Self::modality_table(dataset)?),
            ("rescaling", line(slope(tag::SLOPE)?, dataset.number(frame, tag::INTERCEPT)?)),
            ("real-world value mapping", real_world),
        ];
        let declared = all.into_iter().filter_map(|(name, found)| Some((name, found?)));
        Ok(declared.filter(|(_, calibration)| *calibration != Self::NONE).collect())
    }

    fn modality_table(dataset: &Dataset) -> Result<Option<Self>> {
        let describe =
            |scalar, index| dataset.binary_at(None, tag::TABLE_DESCRIPTOR, scalar, index);
        let Some((count, first)) = describe(Scalar::U16, 0).zip(describe(dataset.pixel_short(), 1))
        else {
            return Ok(None);
        };
        let count = if count == 0.0 { 1 << 16 } else { count as usize };
        // Entries of 8 bits may take one byte or two.
        let is_narrow = describe(Scalar::U16, 2) == Some(8.0)
            && dataset.get(None, tag::TABLE_DATA).len() < 2 * count;
        let scalar = if is_narrow { Scalar::U8 } else { Scalar::U16 };
        let values: Vec<_> = dataset.binary(None, tag::TABLE_DATA, scalar).take(count).collect();
        if values.len() < count {
            bail!("its modality table has {} of {count} entries; export it again", values.len());
        }
        Ok(Some(Self::Table { first, values }))
    }

    pub fn of(dataset: &Dataset, frame: usize) -> Result<Self> {
        let first = Self::declared(dataset, frame)?.into_iter().next();
        Ok(first.map_or(Self::NONE, |(_, calibration)| calibration))
    }

    pub fn value(&self, stored: f64) -> f64 {
        match self {
            Self::Line { slope, intercept } => stored * slope + intercept,
            Self::Table { first, values } => {
                values[((stored - first) as usize).min(values.len() - 1)]
            }
        }
    }

    /// What a frame declares about its values and is not applied.
    pub fn warnings(dataset: &Dataset, frame: usize) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        if let [(applied, first), others @ ..] = &Self::declared(dataset, frame)?[..] {
            // The same line, written once as text and once in binary, differs in its last digits.
            let differs = |other: &Self| {
                [0.0, 1000.0].iter().any(|&stored| {
                    let (own, other) = (first.value(stored), other.value(stored));
                    (own - other).abs() > 1e-5 * own.abs()
                })
            };
            let ignored = others.iter().filter(|(_, other)| differs(other));
            warnings.extend(
                ignored.map(|(name, _)| format!("its {applied} is applied, and its {name} is not")),
            );
        }
        if dataset.longer_sequences.contains(&tag::REAL_WORLD_MAPPING) {
            warnings.push("only the first of its real-world value mappings is read".into());
        }
        if dataset.text(None, tag::PHOTOMETRIC) == "PALETTE COLOR" {
            warnings.push("its samples are indices into a palette, which is not applied".into());
        }
        Ok(warnings)
    }

    /// The unit of a frame's values, or nothing.
    pub fn unit(dataset: &Dataset, frame: usize) -> String {
        const UNSPECIFIED: &str = "US";
        let tags = [tag::DOSE_UNITS, tag::PET_UNITS, tag::TABLE_TYPE, tag::RESCALE_TYPE];
        match tags.map(|tag| dataset.text(Some(frame), tag)).into_iter().find(|u| !u.is_empty()) {
            Some(unit) if unit == UNSPECIFIED => String::new(),
            Some(unit) => unit,
            None if dataset.text(None, tag::MODALITY) == "CT" && dataset.has(tag::SLOPE) => {
                "HU".into()
            }
            None => String::new(),
        }
    }
}
