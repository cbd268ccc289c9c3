//! Builds from samples that are lent, with the bytes that `supercube build` writes.

use supercube_core::with_dimensions;
use supercube_core::{Buffers, BuildError, BuildOptions, Encoder, Goal, Prefer, Serial, Workers};

use super::grid::Grid;
use super::memory::{Lent, zeroed};
use crate::cli::build::DEFAULT_ERROR;
use crate::cli::wrap::periodic_axes;
use crate::scube::{TablePlan, refuse_flattened};
use crate::text::flags::{Amount, parse_bytes};
use crate::{Dataset, Keep, Result, Scube, Volume};

/// No draft of a packed file is longer.
const LONGEST_DRAFT: usize = 5 << 20;

/// One quantity on a grid.
pub struct Channel {
    /// It may be empty if there is no other channel.
    pub name: String,
    /// The unit of its values.
    pub unit: String,
    /// As `--max-error` takes it.
    pub bound: Option<String>,
    /// One for each frame.
    pub fields: Vec<Lent>,
}

/// The flags of `supercube build` that have these names. The caller sees that they go together.
#[derive(Default)]
#[allow(missing_docs)]
pub struct Settings {
    pub size: Option<String>,
    pub psnr: Option<f64>,
    pub keep: Option<String>,
    pub cache: Option<String>,
    pub prefer: Prefer,
    pub wrap: [bool; 3],
    /// Store each sample as the `f32` that it is, whatever the other flags say of errors.
    pub is_exact: bool,
}

/// All that a build is of.
pub struct Job {
    dataset: Dataset,
    dimensions: usize,
    goals: Vec<Goal>,
    settings: Settings,
}

impl Job {
    /// Checks the settings, and reads no sample.
    pub fn new(grid: &Grid, channels: Vec<Channel>, settings: Settings) -> Result<Self> {
        let of_bound = |channel: &Channel| {
            let bound = channel.bound.as_ref().map_or(Ok(DEFAULT_ERROR), |bound| bound.parse());
            bound.map(Amount::as_max_error)
        };
        let goals = match (&settings.size, settings.psnr) {
            // The smallest error that fits any size is none.
            _ if settings.is_exact => vec![Goal::Size(u64::MAX)],
            (Some(size), _) => vec![Goal::Size(parse_bytes(size)?)],
            (_, Some(db)) => vec![Goal::Psnr(db)],
            _ => channels.iter().map(of_bound).collect::<Result<_>>()?,
        };
        let volumes = channels.into_iter().map(|Channel { name, unit, fields, .. }| {
            (name, fields.into_iter().map(|lent| grid.volume(&unit, lent)).collect())
        });
        let dataset = Dataset::new(volumes.collect(), grid.frames.clone())?;
        Ok(Self { dataset, dimensions: grid.shape.len(), goals, settings })
    }

    /// Builds the file on this machine.
    pub fn build(&self, workers: &dyn Workers) -> Result<Scube> {
        with_dimensions!(self.dimensions, D => match &self.settings.keep {
            Some(amount) => self.keep::<D>(amount.parse()?, workers),
            None => Scube::build_table_on(&self.dataset, &self.options::<D>()?, workers, &mut |_, _| Ok(())),
        })
    }

    fn options<const D: usize>(&self) -> Result<Vec<BuildOptions<D>>> {
        let Settings { prefer, wrap, cache, .. } = &self.settings;
        let mut shared = BuildOptions::default();
        shared.wrap = periodic_axes(&self.dataset.volume(0, 0)?, std::array::from_fn(|a| wrap[a]))?;
        (shared.prefer, shared.cache) = (*prefer, cache.as_deref().map(parse_bytes).transpose()?);
        let with_goal = |&goal| {
            shared.goal = goal;
            shared
        };
        Ok(self.goals.iter().map(with_goal).collect())
    }

    fn keep<const D: usize>(&self, amount: Amount, workers: &dyn Workers) -> Result<Scube> {
        let (first, plan) =
            (self.dataset.volume(0, 0)?, TablePlan::new(&self.dataset, [false; D])?);
        let keep = Keep::<D>::largest(amount.as_wavelets(first.sample_count())?);
        if plan.is_plain() {
            return Scube::keep_on(&first, keep, workers);
        }
        plan.join(&mut |_, _| Ok(()), &mut |_, volume| Scube::keep_on(volume, keep, workers))
    }

    /// The [draft](supercube_core::Encoder::plan) of each field that is named by its channel, its frame
    /// and its number of retries. One whose samples are all missing has no bytes.
    pub fn drafts(&self, fields: &[[usize; 3]]) -> Result<Vec<Vec<u8>>> {
        with_dimensions!(self.dimensions, D => {
            let options = self.options::<D>()?;
            let plan = TablePlan::new(&self.dataset, options[0].wrap)?;
            let is_plain = plan.is_plain();
            let options = if is_plain { options } else { plan.options_of_channels(&options)? };
            let drafts = crate::threads::map(fields, |&[channel, frame, retries]| {
                let volume = self.dataset.volume(channel, frame)?;
                draft(&if is_plain { volume } else { volume.bare() }, options[channel], retries)
            });
            drafts.into_iter().collect()
        })
    }

    /// Makes the file from its packed fields, which come frame by frame.
    pub fn assemble(&self, mut fields: Vec<Vec<u8>>) -> Result<Scube> {
        let channels = self.dataset.channel_names().len();
        let mut take = |[channel, frame]: [usize; 2]| {
            let field = fields.get_mut(frame * channels + channel).map(std::mem::take);
            field.filter(|bytes| !bytes.is_empty()).ok_or(BuildError::AllMissing)
        };
        with_dimensions!(self.dimensions, D => {
            let plan = TablePlan::new(&self.dataset, self.options::<D>()?[0].wrap)?;
            if !plan.is_plain() {
                return plan.join(&mut |_, _| Ok(()), &mut |field, _| Ok(take(field)?.into()));
            }
        });
        let (mut file, texts) = (take([0, 0])?, self.dataset.volume(0, 0)?.description);
        let len = file.len();
        file.resize(len + texts.len_in_file(), 0);
        texts.add_after(&mut file, |_| Ok(len))?;
        Ok(file.into())
    }
}

fn draft<const D: usize>(
    volume: &Volume,
    options: BuildOptions<D>,
    retries: usize,
) -> Result<Vec<u8>> {
    volume.with_source(|source| {
        if source.range(&Serial) == Err(BuildError::AllMissing) {
            return Ok(Vec::new());
        }
        refuse_flattened(volume, &source, options.goal, &Serial)?;
        let encoder = Encoder::new(source, options, &Serial)?;
        let (mut draft, mut scratch) = (zeroed(LONGEST_DRAFT)?, zeroed(encoder.scratch_len())?);
        let len = encoder.plan(Buffers::new(&mut draft, &mut scratch), retries as u32)?;
        Ok(draft[..len].to_vec())
    })
}
