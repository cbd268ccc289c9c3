//! When a frame was taken, or what else tells it from other frames at the same position.

use std::cmp::Ordering;

use super::dataset::Dataset;
use super::tag;
use crate::formats::Scalar;

/// Each list has the numbers of some tags, the most telling first, with 0 for an absent one.
#[derive(Clone)]
pub(super) struct Moment {
    /// Numbers that all slices of one volume share.
    pub step: Vec<f64>,
    /// Numbers that may change from slice to slice, and so only give an order.
    order: Vec<f64>,
}

impl Moment {
    pub fn describe(dataset: &Dataset, frame: usize) -> Self {
        // A time may be written as 12:30:05, or carry a zone after a sign.
        let text = |tag| {
            let text = dataset.text(Some(frame), tag).replace(':', "");
            let first = text.split(['\\', '+']).next().unwrap_or_default().trim();
            first.parse().ok().or_else(|| first.split('-').next()?.parse().ok())
        };
        let binary = |tag, scalar| dataset.binary_at(Some(frame), tag, scalar, 0);
        let vectors =
            tag::FRAME_VECTORS.map(|tag| dataset.binary_at(None, tag, Scalar::U16, frame));
        let step = [
            binary(tag::TEMPORAL_INDEX, Scalar::U32),
            text(tag::TEMPORAL_POSITION),
            text(tag::ECHO_NUMBER),
        ];
        let index = |at| dataset.binary_at(Some(frame), tag::DIMENSION_INDICES, Scalar::U32, at);
        let order = [
            text(tag::FRAME_REFERENCE_TIME),
            text(tag::ACQUISITION_NUMBER),
            text(tag::TRIGGER_TIME),
            binary(tag::CARDIAC_DELAY, Scalar::F64),
            index(0),
            index(1),
            index(2),
            index(3),
            text(tag::FRAME_DATE_TIME),
            text(tag::ACQUISITION_DATE),
            text(tag::ACQUISITION_TIME),
            text(tag::ECHO_TIME),
            binary(tag::EFFECTIVE_ECHO_TIME, Scalar::F64),
            text(tag::INSTANCE_NUMBER),
        ];
        Self { step: filled(step.into_iter().chain(vectors)), order: filled(order) }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let [own, other] = [self, other].map(|moment| (&moment.step, &moment.order));
        own.partial_cmp(&other).unwrap_or(Ordering::Equal)
    }
}

fn filled(numbers: impl IntoIterator<Item = Option<f64>>) -> Vec<f64> {
    numbers.into_iter().map(|number| number.filter(|n| n.is_finite()).unwrap_or(0.0)).collect()
}
