//! Which surface to make.

/// Which side of a value is the solid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Inside {
    /// Where the field is strictly above the value, as for a density.
    #[default]
    Above,
    /// Where it is strictly below, as for a signed distance.
    Below,
}

/// The surface of the solid that a value marks out in a volume.
///
/// Away from the domain's boundary and from missing samples, every directed edge occurs once and
/// so does its reverse. Triangles face out of the solid, in world coordinates.
///
/// ```
/// use supercube_core::Serial;
/// use supercube_core::surface::{Isosurface, Mesh};
///
/// # use supercube_core::{Buffers, BuildOptions, Encoder, Field, Goal, Shape, Source};
/// # let samples = Vec::from_iter((0..729).map(|at| (at % 9) as f32));
/// # let source = Source::new(Shape::new([9, 9, 9])?, &samples);
/// # let encoder = Encoder::new(source, BuildOptions::new(Goal::MaxError(0.0)), &supercube_core::Serial)?;
/// # let (output, scratch) = (&mut vec![0; encoder.output_len()], &mut vec![0.0; encoder.scratch_len()]);
/// # let len = encoder.write(Buffers::new(output, scratch))?;
/// # let field = Field::from_bytes(&output[..len])?;
/// // The field is x, on 9 × 9 × 9 samples.
/// let (mut surface, mut mesh) = (Isosurface::new(2.5), Mesh::default());
/// surface.close = true;
/// surface.extract(&field, &Serial, &mut mesh);
/// assert!(mesh.is_closed() && (mesh.volume() - 5.5 * 8.0 * 8.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Isosurface {
    /// The field's value on the surface.
    pub value: f32,
    /// The side that is solid.
    pub inside: Inside,
    /// Caps the solid where it meets the domain's boundary.
    pub close: bool,
}

impl Isosurface {
    /// The open surface of the solid above a value.
    pub fn new(value: f32) -> Self {
        Self { value, inside: Inside::Above, close: false }
    }

    /// A value times this is higher in the solid.
    pub(super) fn sign(&self) -> f32 {
        if self.inside == Inside::Above { 1.0 } else { -1.0 }
    }
}
