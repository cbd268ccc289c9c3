//! The folders of the core import in one direction.

use std::fs;
use std::path::Path;

/// Each may use those before it.
const LAYERS: [&str; 17] = [
    "grid",
    "work",
    "source",
    "container",
    "tree",
    "wavelet",
    "octree",
    "field",
    "packed",
    "table",
    "generate",
    "build",
    "detail",
    "simplex",
    "surface",
    "contours",
    "look",
];

fn check(path: &Path, layer: usize, depth: usize) {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.for_each(|entry| check(&entry.unwrap().path(), layer, depth + 1));
    }
    let out_of_layer = "super::".repeat(1 + depth - usize::from(path.ends_with("mod.rs")));
    let text = fs::read_to_string(path).unwrap();
    for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
        // An exported macro can name even its own folder's items only by the crate's root.
        let line = line.replace("$crate::", "");
        // Others name it by the root too, so it counts as the folder that defines it.
        let line = line.replace("crate::with_dimensions!", "crate::field");
        let names = line.split("crate::").skip(1);
        let mut names = names.flat_map(|rest| rest.split(|c: char| !c.is_alphabetic()).next());
        let is_sound = names.all(|name| LAYERS[..=layer].contains(&name));
        assert!(is_sound && !line.contains(&out_of_layer), "{}: {line}", path.display());
    }
}

#[test]
fn a_folder_uses_only_those_before_it() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src")).unwrap() {
        let path = entry.unwrap().path();
        if !path.ends_with("lib.rs") && !path.ends_with("tour.md") {
            let layer = LAYERS.iter().position(|&name| path.file_stem().unwrap() == name);
            check(&path, layer.expect("every folder has its place in LAYERS"), 0);
        }
    }
}
