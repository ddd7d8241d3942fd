//! Writes files so that none is ever left half written.

use crate::error::{Error, Result};
use std::io::{self, Write};
use std::path::Path;

fn temporary_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    // The default would leave the result readable by its owner alone.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(".mtsp-").suffix(".tmp").tempfile_in(folder)
}

/// A pipe or a device, which a rename would replace.
fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir())
}

/// Fails now if writing `path` would fail later for want of a folder or a permission.
pub(crate) fn ensure_writable(path: &Path) -> Result<()> {
    let refusal = |cause: &dyn std::fmt::Display| Error::input(format!("cannot write {}: {cause}", path.display()));
    match () {
        () if path.is_dir() => Err(refusal(&"it is a folder")),
        () if is_stream(path) => Ok(()),
        () => temporary_beside(path).map(drop).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => refusal(&"its folder does not exist"),
            kind => refusal(&kind),
        }),
    }
}

/// Writes a temporary file and renames it, so that `path` is always whole, old or new.
pub(crate) fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    write_parts(path, &[contents])
}

pub(crate) fn write_parts(path: &Path, parts: &[&[u8]]) -> Result<()> {
    let write = || {
        if is_stream(path) {
            return std::fs::write(path, parts.concat());
        }
        // Through a link, the file that it names is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut file = temporary_beside(&target)?;
        parts.iter().try_for_each(|part| file.as_file_mut().write_all(part))?;
        file.as_file().sync_data()?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Error::runtime(format!("cannot write {}: {error}", path.display())))
}
