//! The ways to ask a file for points.

use supercube_core::{AnyField, Field};

#[derive(Clone, Copy, Debug)]
pub struct Answer<const D: usize> {
    pub value: f32,
    pub gradient: Option<[f32; D]>,
}

impl<const D: usize> From<f32> for Answer<D> {
    fn from(value: f32) -> Self {
        Self { value, gradient: None }
    }
}

impl<const D: usize> From<(f32, [f32; D])> for Answer<D> {
    fn from((value, gradient): (f32, [f32; D])) -> Self {
        Self { value, gradient: Some(gradient) }
    }
}

pub fn answers<T: Into<Answer<D>>, const D: usize>(
    all: impl IntoIterator<Item = T>,
) -> Vec<Answer<D>> {
    all.into_iter().map(Into::into).collect()
}

/// Each reader's name and answers.
pub fn readers<const D: usize>(
    file: &[u8],
    points: &[[f32; D]],
) -> Vec<(&'static str, Vec<Answer<D>>)> {
    let (field, any) =
        (Field::<D>::from_prefix(file).unwrap(), AnyField::from_prefix(file).unwrap());
    let (each, mut cursor) = (|| points.iter().copied(), field.cursor());
    let [mut batch, mut any_batch, mut values] = [(); 3].map(|()| vec![0.0; points.len()]);
    let mut gradients = vec![[0.0; D]; points.len()];
    field.eval_many(points, &mut batch);
    field.eval_many_with_gradient(points, &mut values, &mut gradients);
    any.eval_many(points.as_flattened(), &mut any_batch).unwrap();
    vec![
        ("eval", answers(each().map(|at| field.eval(at)))),
        ("eval_with_gradient", answers(each().map(|at| field.eval_with_gradient(at)))),
        // This one takes the scalar form on every processor.
        ("eval_at_level", answers(each().map(|at| field.eval_at_level(at, 0)))),
        ("a cursor", answers(each().map(|at| cursor.eval(at)))),
        ("a cursor's gradients", answers(each().map(|at| cursor.eval_with_gradient(at)))),
        ("a batch", answers(batch)),
        ("a batch's gradients", answers(values.into_iter().zip(gradients))),
        ("any field", answers(each().map(|at| any.eval(&at).unwrap()))),
        ("any field's batch", answers(any_batch)),
    ]
}
