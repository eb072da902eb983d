//! Paths that one file gives to another.

use std::path::{Path, PathBuf};

/// Where `path` leads when it is written in `file`.
pub(crate) fn beside(file: &Path, path: &str) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(expand_home(Path::new(path)))
}

/// No shell expands a `~/` in a file or a ROS parameter.
pub(crate) fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}
