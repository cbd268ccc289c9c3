mod flags;
mod points;

use std::path::Path;

fn with_file<T>(name: &str, bytes: impl AsRef<[u8]>, job: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    job(&path)
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: crate::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause) && !message.contains('\n'), "{message}");
}
