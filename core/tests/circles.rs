//! The files of some folders import each other without a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Each crate's sources and a folder in them. The folders within it are held too.
const FOLDERS: [(&str, &str); 4] = [
    ("src", "contours"),
    ("src", "surface/triangles"),
    ("../std-shim/src", "cli"),
    ("../std-shim/src", "picture"),
];

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir() || path.extension().is_some_and(|end| end == "rs"))
}

/// The names that a file or folder takes from `module`, which is `depth` modules above it.
fn imports(path: &Path, module: &str, depth: usize) -> BTreeSet<String> {
    if path.is_dir() {
        let depth = |file: &Path| depth + usize::from(!file.ends_with("mod.rs"));
        return entries(path).flat_map(|file| imports(&file, module, depth(&file))).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|&line| line != "#[cfg(test)]");
    let code = lines.filter(|line| !line.trim_start().starts_with("//"));
    let is_in_path = |c: char| c.is_alphanumeric() || "_:{*".contains(c);
    let prefixes = ["super::".repeat(depth), format!("crate::{}::", module.replace('/', "::"))];
    let paths = code.flat_map(|line| line.split(|c| !is_in_path(c)));
    let rests = paths.filter_map(|path| prefixes.iter().find_map(|start| path.strip_prefix(start)));
    let names = rests.filter_map(|rest| rest.trim_start_matches('{').split("::").next());
    names.filter(|&name| name != "super").map(String::from).collect()
}

fn check(sources: &Path, module: &str) {
    let mut uses = BTreeMap::new();
    for path in entries(&sources.join(module)) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        if path.is_dir() {
            check(sources, &format!("{module}/{name}"));
        }
        if name != "mod" && name != "tests" {
            uses.insert(name, imports(&path, module, 1));
        }
    }
    for (file, names) in &uses {
        let own = names.iter().find(|&name| !uses.contains_key(name));
        assert_eq!(own, None, "{module}/{file} imports this from mod.rs, which imports the file");
    }
    // Takes away files that import none of the rest. Only circles and their users stay.
    while let Some(free) = uses
        .iter()
        .find(|(file, names)| names.iter().all(|name| name == *file || !uses.contains_key(name)))
    {
        uses.remove(&free.0.clone());
    }
    assert!(uses.is_empty(), "{module} has a circle among {uses:#?}");
}

#[test]
fn no_file_imports_itself_by_way_of_others() {
    for (sources, module) in FOLDERS {
        check(&Path::new(env!("CARGO_MANIFEST_DIR")).join(sources), module);
    }
}
