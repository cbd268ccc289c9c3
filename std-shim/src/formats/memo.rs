//! What the readings of one file's channels and frames share.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::input::Input;
use super::load::Spill;
use super::{AxisLabel, ReadOptions};
use crate::{Error, Result};

/// What a file leaves to choose.
pub(crate) enum Offer {
    Arrays(Vec<String>),
    Fields(Fields),
}

/// The fields of one array.
pub(crate) struct Fields {
    pub channels: u64,
    pub frames: u64,
    /// Whether an axis of the file was taken for the frames, even if it has just one.
    pub has_frame_axis: bool,
    /// Empty if the channels have none.
    pub channel_names: Vec<String>,
    /// The array's own name, if it has one.
    pub name: String,
    pub frame_axis: FrameAxis,
}

/// What a file says about the coordinates of its frames.
#[derive(Clone, Default)]
pub(crate) struct FrameAxis {
    pub label: AxisLabel,
    pub coordinates: Vec<f64>,
    /// The first coordinate and the step, where there is no list.
    pub even: Option<(f64, f64)>,
}

#[derive(Clone, Default)]
pub(crate) enum Memo {
    /// One field is read.
    #[default]
    None,
    /// It is one of a dataset's channels.
    Channel,
    /// The reader stops where it would choose, and leaves the choices here.
    Survey(Arc<Mutex<Option<Offer>>>),
    /// Many frames are read, so each compressed array is unpacked once, and kept by its name.
    Unpacked(Arc<Mutex<BTreeMap<Option<String>, Input>>>),
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Memo {
    pub fn is_survey(&self) -> bool {
        matches!(self, Self::Survey(_))
    }

    /// In a survey, keeps the first offer and stops the reader with an error that nobody sees.
    pub(super) fn offer(&self, offer: impl FnOnce() -> Offer) -> Result<()> {
        let Self::Survey(kept) = self else { return Ok(()) };
        lock(kept).get_or_insert_with(offer);
        Err(Error::new("its fields were only listed"))
    }

    /// The bytes that `unpack` writes for an array, if more of its frames will be read.
    pub(super) fn unpacked(
        &self,
        array: &Option<String>,
        unpack: impl FnOnce(&mut Spill) -> Result<()>,
    ) -> Result<Option<Input>> {
        let Self::Unpacked(kept) = self else { return Ok(None) };
        let mut kept = lock(kept);
        if !kept.contains_key(array) {
            kept.insert(array.clone(), Spill::filled(unpack)?);
        }
        Ok(kept.get(array).cloned())
    }
}

/// What `open` would have to choose from. It reads no samples.
pub(crate) fn survey<T>(
    options: &ReadOptions,
    open: impl FnOnce(&ReadOptions) -> Result<T>,
) -> Result<Offer> {
    let kept = Arc::default();
    let outcome = open(&ReadOptions { memo: Memo::Survey(Arc::clone(&kept)), ..options.clone() });
    let offer = lock(&kept).take();
    offer.ok_or_else(|| outcome.err().unwrap_or_else(|| Error::new("its fields cannot be listed")))
}

/// It is no option, so it makes no difference between options.
impl PartialEq for Memo {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Memo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
