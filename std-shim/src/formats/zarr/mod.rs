//! Zarr 2 and 3: a folder with a description in JSON for each array, and a file for each chunk.

mod array;
mod codecs;
mod metadata;
mod store;

use std::path::Path;

pub(super) use store::Store;

use super::cf::{Catalog, MOST_VARIABLES, Variable};
use super::{Format, ReadOptions};
use crate::error::bail;
use crate::{Result, Volume};

const DESCRIPTIONS: [&str; 3] = ["zarr.json", ".zarray", ".zgroup"];
const DEEPEST_GROUP: usize = 16;

pub(super) fn is_store(folder: &Path) -> bool {
    DESCRIPTIONS.iter().any(|name| folder.join(name).is_file())
}

pub(super) fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Volume> {
    let folder = folder.canonicalize()?;
    let store = Store::Folder(folder.clone());
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    match folder.parent().filter(|parent| is_store(parent)) {
        // An array's coordinates lie beside it.
        Some(group) if options.array.is_none() && metadata::is_array(&store, "")? == Some(true) => {
            read(
                &Store::Folder(group.into()),
                &ReadOptions { array: Some(name), ..options.clone() },
            )
        }
        _ => read(&store, options),
    }
}

pub(super) fn read(store: &Store, options: &ReadOptions) -> Result<Volume> {
    let (mut variables, mut waiting, mut visited) = (Vec::new(), vec![String::new()], 0);
    while let Some(path) = waiting.pop() {
        visited += 1;
        if visited > MOST_VARIABLES || path.matches('/').count() > DEEPEST_GROUP {
            bail!("has over {MOST_VARIABLES} arrays and groups, or too deep ones; give one group");
        }
        let name = path.trim_end_matches('/').to_owned();
        match metadata::is_array(store, &path) {
            Ok(Some(false)) => waiting.extend(store.folders_in(&path)?.into_iter().rev()),
            Ok(Some(true)) => match metadata::variable(store, &path) {
                Ok(variable) => variables.extend(variable),
                Err(error) => variables.push(Variable::unreadable(name, error.to_string())),
            },
            Ok(None) => {}
            Err(error) => return Err(error),
        }
    }
    // A dimension's coordinates may be in a group around the array's.
    let names: std::collections::BTreeSet<_> =
        variables.iter().map(|own| own.name.clone()).collect();
    for Variable { name, dimensions, .. } in &mut variables {
        for dimension in dimensions.iter_mut().filter(|dimension| !dimension.is_empty()) {
            let groups =
                name.rmatch_indices('/').map(|(at, _)| format!("{}{dimension}", &name[..=at]));
            if let Some(found) = groups.into_iter().find(|path| names.contains(path)) {
                *dimension = found;
            }
        }
    }
    let mut volume = Catalog { format: Format::Zarr, variables }.read(options)?;
    let name = &volume.description.name;
    let path = if name.is_empty() { String::new() } else { format!("{name}/") };
    if metadata::hides_zeros(store, &path)? {
        let mut has_missing = false;
        volume.for_each_piece(0..volume.sample_count(), |piece| {
            has_missing |= piece.iter().any(|sample| sample.is_nan());
            Ok(())
        })?;
        let warning =
            "its fill_value makes each 0 missing, as in xarray; set it to null to keep them";
        volume.warnings.extend(has_missing.then(|| warning.into()));
    }
    Ok(volume)
}
