//! A volume as a stack of frames along its slowest axis, for a file that has no axis of time.

use supercube_core::{CoordinateSystem, Placement};

use super::{AXES, AxisLabel, FrameAxis, Samples, zeroed};
use crate::error::bail;
use crate::{Result, Volume};

impl Volume {
    /// The name and the world coordinates of the slowest axis.
    pub(crate) fn slowest_axis(&self) -> Result<FrameAxis> {
        let (axis, Placement { origin, axes, .. }) = (self.shape.len() - 1, self.placement);
        if !self.runs_along_the_world(axis) {
            let name = AXES[axis];
            bail!("{name} does not run along the world's {name}, so it cannot become frames");
        }
        let mut label = AxisLabel { exact: String::new(), ..self.description.axes[axis].clone() };
        if label.unit.is_empty() {
            label.unit.clone_from(&self.description.world_unit);
        }
        let even = Some((origin[axis], axes[axis][axis]));
        Ok(FrameAxis { label, coordinates: self.coordinates[axis].clone(), even })
    }

    /// The samples at one index of the slowest axis, as a volume with one axis fewer.
    pub(crate) fn layer(&self, index: usize) -> Result<Self> {
        let (mut layer, axis) = (self.share(), self.shape.len() - 1);
        layer.shape.pop();
        let mut samples = zeroed(layer.sample_count())?;
        self.read(index as u64 * layer.sample_count(), 1, &mut samples)?;
        layer.samples = Samples::Memory(samples.into());
        layer.coordinates[axis].clear();
        layer.description.axes[axis] = AxisLabel::default();
        layer.placement.origin[axis] = 0.0;
        layer.placement.axes[axis] = Placement::IDENTITY.axes[axis];
        if axis == 1 {
            // One row of a map is no map.
            layer.placement.system = CoordinateSystem::Unspecified;
            (layer.description.wkt, layer.description.geo_keys) = Default::default();
        }
        Ok(layer)
    }
}
