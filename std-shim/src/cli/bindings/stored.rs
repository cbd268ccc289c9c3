//! A file in memory, as the commands see it.

use std::ffi::OsString;
use std::path::Path;

use supercube_core::Workers;
use supercube_core::surface::{Isosurface, Mesh};

use crate::cli::choice::{Choice, channel_name};
use crate::cli::flags::FieldFlags;
use crate::cli::table::whole_table;
use crate::cli::{info, render};
use crate::{Error, OwnedField, Result, Scube};

/// The bytes of a whole file, and the name that reports and pictures give it.
pub struct Stored {
    scube: Scube,
    name: String,
}

impl Stored {
    /// It checks nothing yet.
    pub fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static, name: &str) -> Self {
        Self { scube: Scube::new(bytes), name: name.into() }
    }

    /// One channel of one frame as it is stored, unless all its samples are missing.
    pub fn field(&self, [channel, frame]: [usize; 2]) -> Result<Option<Scube>> {
        Ok(crate::cli::table::field_of(&self.scube, &whole_table(&self.scube)?, [channel, frame]))
    }

    /// A root-of-two hierarchy as an octree with its description.
    pub fn without_steps(&self) -> Result<Vec<u8>> {
        let (mut file, texts) =
            (self.flags(None)?.open()?.scube().bytes().to_vec(), self.scube.description());
        let len = file.len();
        file.resize(len + texts.len_in_file(), 0);
        texts.add_after(&mut file, |_| Ok(len))?;
        Ok(file)
    }

    fn flags(&self, field: Option<[usize; 2]>) -> Result<FieldFlags> {
        let mut flags = FieldFlags::at(Path::new(&self.name));
        flags.hold(self.scube.part(0..u64::MAX));
        if let Some([channel, frame]) = field {
            let table = self.scube.table()?;
            flags.choice = Choice {
                channel: (table.channel_count() > 1).then(|| channel_name(&table, channel)),
                frame: table.frames().map(|_| frame),
            };
        }
        Ok(flags)
    }

    /// The arguments of one command, with this file as its input.
    fn arguments<A: clap::Args>(&self, words: &[OsString]) -> Result<A> {
        let line = [&["supercube".into()], words, &["--".into(), self.name.clone().into()]];
        let command = A::augment_args(clap::Command::new("supercube"));
        let matches = command.try_get_matches_from(line.concat()).map_err(Error::new)?;
        A::from_arg_matches(&matches).map_err(Error::new)
    }

    /// What `supercube info` prints.
    pub fn report(&self) -> Result<String> {
        let info: info::Args = self.arguments(&[])?;
        Ok(info.of_scube(&self.flags(None)?)?.text)
    }

    /// The PNG file that `supercube render` draws of a channel and a frame.
    pub fn picture(&self, field: [usize; 2], pixels: u16) -> Result<Vec<u8>> {
        let folder = tempfile::tempdir()?;
        let (path, Choice { channel, frame }) =
            (folder.path().join("picture.png"), self.flags(Some(field))?.choice);
        let mut words = vec!["-o".into(), path.clone().into()];
        words.push(format!("--pixels={pixels}").into());
        words.extend(channel.map(|name| format!("--channel={name}").into()));
        words.extend(frame.map(|frame| format!("--frame={frame}").into()));
        let mut render: render::Args = self.arguments(&words)?;
        render.field.hold(self.scube.part(0..u64::MAX));
        render.run()?;
        Ok(std::fs::read(path)?)
    }

    /// One channel of one frame as an octree, whatever its layout.
    pub fn octree(&self, field: [usize; 2], no_limit: bool) -> Result<OwnedField> {
        let mut flags = self.flags(Some(field))?;
        flags.no_limit = no_limit;
        flags.open()
    }

    /// A surface in the field's own world, which with an uneven axis is its grid. If it `is_placed`,
    /// it then follows those axes.
    pub fn isosurface(
        &self,
        field: [usize; 2],
        surface: Isosurface,
        [is_placed, no_limit]: [bool; 2],
        workers: &dyn Workers,
    ) -> Result<Mesh> {
        let (owned, mut flags) = (self.octree(field, no_limit)?, self.flags(None)?);
        let (volume, table, mut mesh) = (owned.field::<3>()?, self.scube.table()?, Mesh::default());
        flags.no_limit = no_limit;
        flags.within_limit(owned.scube().bytes().len(), |most| {
            surface.extract_up_to(most, &volume, workers, &mut mesh)
                && (!is_placed || mesh.place_up_to(most, &table))
        })?;
        Ok(mesh)
    }
}
