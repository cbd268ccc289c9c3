//! Arguments that several commands take, and the files that they name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use supercube_core::simplex::RootOfTwo;
use supercube_core::surface::AxisSlice;
use supercube_core::table::Table;
use supercube_core::with_dimensions;
use supercube_core::{Hierarchy, Placement, with_field};

use super::choice::{Choice, description_of};
use super::level_sets::{file_name, slice_in};
use super::packed::{PackedFile, is_packed};
use super::report::note;
use super::table::{field_of, is_table, whole_table};
use crate::contours::ContourSet;
use crate::formats::{Description, is_finite};
use crate::output::extension;
use crate::stretch::Stretch;
use crate::{Error, OwnedField, Result, Scube, Threads};

/// The stored field that a command works on.
#[derive(clap::Args)]
pub(super) struct FieldFlags {
    /// A .scube file; `isolines` and `render` also take a .scont file
    #[arg(value_name = "F.scube")]
    pub path: PathBuf,
    /// Accept a file that is cut short, and use the coarser field that its bytes hold
    #[arg(long)]
    pub partial: bool,
    /// For a root-of-two file, stop at this step. Step 0 has only the corners of the grid, and each
    /// further one doubles the vertices
    /// [default: the last]
    #[arg(long, value_name = "K")]
    pub step: Option<u32>,
    /// Lift the limit that keeps a small file from expanding into a huge grid or mesh
    #[arg(long, hide_short_help = true)]
    pub no_limit: bool,
    /// A command that takes `--channel` and `--frame` fills this in.
    #[arg(skip)]
    pub choice: Choice,
    /// A pipe can be read only once.
    #[arg(skip)]
    file: OnceLock<Scube>,
}

impl FieldFlags {
    /// A file with no flags.
    pub fn at(path: &Path) -> Self {
        let (choice, file) = Default::default();
        Self { path: path.into(), partial: false, step: None, no_limit: false, choice, file }
    }

    /// Takes these bytes for the file, whose path is then only a name.
    pub fn hold(&mut self, scube: Scube) {
        self.file = scube.into();
    }

    /// Another file with the same flags.
    pub fn for_other(&self, path: PathBuf) -> Self {
        Self { path, choice: self.choice.clone(), file: OnceLock::new(), ..*self }
    }

    /// The file as an octree, whatever its hierarchy.
    pub fn open(&self) -> Result<OwnedField> {
        self.as_octree(self.open_as_stored()?)
    }

    /// As [`FieldFlags::open`], for a command that looks only at one slice of a volume, by default
    /// the middle one. Of a packed file, only that slice's blocks are read.
    pub fn open_for_slice(&self, slice: Option<AxisSlice>) -> Result<OwnedField> {
        let scube = self.open_as_stored()?;
        if !is_packed(&scube) || scube.dimensions()? != 3 {
            return self.as_octree(scube);
        }
        let info = PackedFile::<3>::open(&scube, self.partial)?.info;
        let last = info.lattice().sizes().map(|size| size as u32 - 1);
        // With a periodic axis, commands differ in which of two layers is the middle one.
        let upper = slice_in(info.lattice(), slice).map_err(|error| error.in_file(&self.path))?;
        let (lower, axis) = (slice_in(info.shape(), slice).unwrap_or(upper), upper.axis());
        let mut wanted = [[0; 3], last];
        let wraps = info.period(axis).is_some_and(|period| upper.at() >= period as f32);
        if !wraps && lower.axis() == axis {
            (wanted[0][axis], wanted[1][axis]) = (lower.at() as u32, upper.at().ceil() as u32);
        }
        self.as_octree(self.unpack(&scube, Some(wanted))?)
    }

    /// Whether the file is packed and whole, so that a command can read it block by block.
    pub fn has_all_blocks(&self, scube: &Scube) -> Result<bool> {
        Ok(is_packed(scube)
            && with_dimensions!(scube.dimensions()?, D => PackedFile::<D>::open(scube, self.partial)?.is_whole()))
    }

    /// The samples of a packed file from one to another, or its overview if it is cut short.
    fn unpack<const D: usize>(
        &self,
        scube: &Scube,
        wanted: Option<[[u32; D]; 2]>,
    ) -> Result<Scube> {
        let file = PackedFile::<D>::open(scube, self.partial)?;
        let lattice = file.info.lattice();
        if file.is_whole() || file.info.has_missing() {
            self.refuse_many_samples(scube.bytes().len(), lattice.sample_count())?;
        }
        if file.is_whole() {
            let all = [[0; D], lattice.sizes().map(|size| size as u32 - 1)];
            return file
                .to_octree(wanted.unwrap_or(all))
                .map_err(|error| error.in_file(&self.path));
        }
        let overview = file.overview_to_octree().map_err(|error| error.in_file(&self.path))?;
        let error = overview.field::<D>()?.max_error();
        note(Error::at(
            &self.path,
            format_args!("its overview alone, with a maximum error of {error}"),
        ));
        Ok(overview)
    }

    /// The whole file, with all its channels and frames.
    pub fn file(&self) -> Result<&Scube> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        } else if is_scont(&self.path) {
            let cause = "this is a contour set and no field; try `isolines`, `render` or `info`";
            return Err(Error::at(&self.path, cause));
        }
        // SAFETY: the manual tells users not to change a file while a command reads it.
        let scube = unsafe { Scube::map(&self.path) }?;
        if is_root_of_two(&scube) {
            self.refuse_choice()?;
        } else {
            scube.dimensions()?;
            self.refuse_step()?;
        }
        Ok(self.file.get_or_init(|| scube))
    }

    /// The head of the file, if it is a table.
    pub fn table(&self) -> Result<Option<Table<'_>>> {
        let file = Some(self.file()?).filter(|file| is_table(file));
        file.map(|file| if self.partial { file.table() } else { whole_table(file) }).transpose()
    }

    /// The one field that the flags choose, in the layout that the file has.
    pub fn open_as_stored(&self) -> Result<Scube> {
        let (file, named) = (self.file()?, |error: Error| error.in_file(&self.path));
        let Some(table) = self.table()? else {
            if self.choice.is_given() {
                self.choice.field(&file.table()?).map_err(named)?;
            }
            return Ok(file.part(0..u64::MAX));
        };
        let field = self.choice.field(&table).map_err(named)?;
        field_of(file, &table, field)
            .ok_or_else(|| named(Error::new("all samples of that channel and frame are missing")))
    }

    /// The file's name, and what is chosen of it.
    pub fn title(&self) -> String {
        let channel = self.choice.channel.iter().map(|name| format!(", {name}"));
        let frame = self.choice.frame.iter().map(|frame| format!(", frame {frame}"));
        file_name(&self.path) + &String::from_iter(channel.chain(frame))
    }

    /// The names and units of the chosen field.
    pub fn description(&self) -> Result<Description> {
        let Some(table) = self.table()? else { return Ok(self.file()?.description()) };
        let channels = self.choice.channels(&table).map_err(|error| error.in_file(&self.path))?;
        Ok(description_of(&table, channels.start))
    }

    /// Where the chosen field lies, given the placement that it has itself.
    pub fn stretch(&self, own: Placement) -> Result<Stretch<'_>> {
        Ok(self.table()?.map_or(Stretch::none(own), |table| Stretch::of(&table)))
    }

    /// Refuses `--channel` and `--frame`, for a file that can have neither.
    pub fn refuse_choice(&self) -> Result<()> {
        let cause = "it has no channels or frames; leave out --channel and --frame";
        if self.choice.is_given() { Err(Error::at(&self.path, cause)) } else { Ok(()) }
    }

    /// Refuses `--step`, for a file that has no steps.
    pub fn refuse_step(&self) -> Result<()> {
        let cause = "--step is for files from `build --hierarchy root2`; leave it out";
        if self.step.is_some() { Err(Error::at(&self.path, cause)) } else { Ok(()) }
    }

    /// The step that the flags ask for. No byte after it is read, so a prefix that holds it will do.
    pub fn root_of_two<'a, const D: usize>(&self, scube: &'a Scube) -> Result<RootOfTwo<'a, D>> {
        let opened = RootOfTwo::from_prefix_up_to(scube.bytes(), self.step.unwrap_or(u32::MAX));
        let file = opened.map_err(|error| scube.explain(error))?;
        let (step, last) = (file.step(), file.last_step());
        match self.step.unwrap_or(last) {
            wanted if wanted > last => {
                let cause = format_args!("no step {wanted}; give one from 0 to {last}");
                return Err(Error::at(&self.path, cause));
            }
            wanted if wanted == step => {}
            _ if self.partial => {
                let error = file.max_error();
                let text =
                    format_args!("a prefix up to step {step}, with a maximum error of {error}");
                note(Error::at(&self.path, text));
            }
            _ => return Err(scube.explain(supercube_core::Error::Truncated)),
        }
        Ok(file)
    }

    /// An octree as it is, and any other file as an octree. If it is only a part of the file,
    /// standard error tells its error.
    pub fn as_octree(&self, mut scube: Scube) -> Result<OwnedField> {
        if is_root_of_two(&scube) {
            let bytes = with_dimensions!(scube.dimensions()?, D => self.root_of_two::<D>(&scube)?.to_field(&Threads));
            scube = bytes.map(Scube::new).map_err(|error| Error::at(&self.path, error))?;
        }
        if is_packed(&scube) {
            scube = with_dimensions!(scube.dimensions()?, D => self.unpack::<D>(&scube, None))?;
        }
        let owned = self.check(scube)?;
        let any = owned.any();
        if !any.is_complete() {
            let (level, error) = (with_field!(any, field => field.level()), any.max_error());
            let text =
                format_args!("a prefix down to level {level}, with a maximum error of {error}");
            note(Error::at(&self.path, text));
        }
        if !is_finite(&any.placement()) {
            note(Error::at(
                &self.path,
                "its placement is not finite, so it has no world coordinates",
            ));
        }
        Ok(owned)
    }

    /// Checks an octree's file, which with `--partial` may be cut short.
    pub fn check(&self, scube: Scube) -> Result<OwnedField> {
        if self.partial { OwnedField::from_prefix(scube) } else { OwnedField::new(scube) }
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum InterpolationFlag {
    /// Straight lines along each axis
    Linear,
    /// Curves through the samples, with a continuous gradient; linear beside missing samples
    Cubic,
}

pub(super) fn is_root_of_two(scube: &Scube) -> bool {
    Hierarchy::of(scube.bytes()) == Some(Hierarchy::RootOfTwo)
}

/// Whether a file has the name or the first bytes of a stored field.
pub(super) fn is_scube(path: &Path) -> bool {
    is_kind(path, "scube", |start| {
        supercube_core::dimensions(start) != Err(supercube_core::Error::NotScube)
    })
}

/// Whether a file has the name or the first bytes of a contour set.
pub(super) fn is_scont(path: &Path) -> bool {
    is_kind(path, "scont", |start| start.starts_with(&ContourSet::MAGIC))
}

/// A pipe can be read only once, so it goes by its name alone.
fn is_kind(path: &Path, wanted: &str, matches: fn(&[u8]) -> bool) -> bool {
    let mut start = [0; 16];
    let is_read =
        path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    extension(path) == wanted || is_read && matches(&start)
}

/// Refuses an output whose name promises another format than `own`. Any other name will do, such as
/// `.bin` for a flash image.
pub(super) fn refuse_other_format(output: &Path, own: &str) -> Result<()> {
    const KNOWN: [&str; 24] = [
        "csv", "geojson", "glb", "gz", "h", "jpg", "json", "nc", "nii", "npy", "nrrd", "obj",
        "ply", "png", "rs", "scont", "scube", "stl", "svg", "tif", "tiff", "vti", "vtu", "wgsl",
    ];
    let named = extension(output);
    if output == Path::new("-") || named != own && KNOWN.contains(&&*named) {
        return Err(Error::at(output, format_args!("this command writes a .{own} file; name one")));
    }
    Ok(())
}

/// Refuses to write over a file that the command reads.
pub(super) fn refuse_overwrite(input: &Path, output: &Path) -> Result<()> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(input), Ok(same)) if input == same && same.is_file() => {
            Err(Error::at(output, "the output would replace the input; name another file"))
        }
        _ => Ok(()),
    }
}
