//! Writes files so that none is ever left half written.

use crate::error::{Error, ErrorCode, Result, invalid};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The version that each of our results carries, in whatever format.
pub(crate) const FORMAT_VERSION: u64 = 1;
/// Linux gives up on a chain of links at this length.
const MAX_LINKS: usize = 40;

/// Where a path leads, once its links are followed.
enum Target {
    StandardOutput,
    StandardError,
    /// A pipe, a device or an open descriptor, which a rename would replace.
    Stream(PathBuf),
    /// It need not exist yet.
    File(PathBuf),
}

/// In lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

impl Target {
    /// Follows one link at a time: `canonicalize` fails on a link to a new file, and would go on
    /// from standard output to the file that the shell has opened.
    fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            if let Some(descriptor) = Self::descriptor(&path) {
                return Ok(descriptor);
            }
            match fs::read_link(&path) {
                Ok(next) => path = folder_of(&path).join(next),
                Err(_)
                    if path
                        .metadata()
                        .is_ok_and(|about| !about.is_file() && !about.is_dir()) =>
                {
                    return Ok(Self::Stream(path));
                }
                Err(_) => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::other("its links go round in a circle"))
    }

    fn descriptor(path: &Path) -> Option<Self> {
        let folder = folder_of(path).canonicalize().ok()?;
        (folder == Path::new("/dev/fd").canonicalize().ok()?).then(|| match path.file_name() {
            Some(number) if number == "1" => Self::StandardOutput,
            Some(number) if number == "2" => Self::StandardError,
            _ => Self::Stream(path.to_owned()),
        })
    }
}

fn temporary_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    // The default would leave a new result readable by its owner alone.
    #[cfg(unix)]
    if !path.exists() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    builder
        .prefix(".mtsp-")
        .suffix(".tmp")
        .tempfile_in(folder_of(path))
}

/// As far as we may: only root can give a file away, and some file systems know no permissions.
fn inherit_permissions(new: &File, old: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(new, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new, None, Some(old.gid())));
    }
    let _ = new.set_permissions(old.permissions());
}

/// Fails now if writing `path` would fail later for want of a folder or a permission.
pub(crate) fn ensure_writable(path: &Path) -> Result<()> {
    let refusal =
        |cause: &dyn std::fmt::Display| invalid!("cannot write {}: {cause}", path.display());
    match Target::of(path).map_err(|error| refusal(&error))? {
        Target::File(target) if target.is_dir() => Err(refusal(&"it is a folder")),
        Target::File(target) => {
            temporary_beside(&target)
                .map(drop)
                .map_err(|error| match error.kind() {
                    io::ErrorKind::NotFound => refusal(&"its folder does not exist"),
                    kind => refusal(&kind),
                })
        }
        _ => Ok(()),
    }
}

/// Writes a temporary file and renames it, so that `path` is always whole, old or new.
pub(crate) fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    write_through(path, |out| out.write_all(contents))
}

/// As `write_file`, for contents that are too large to hold at once.
pub(crate) fn write_through(
    path: &Path,
    contents: impl Fn(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let pour = |out: &mut dyn Write| contents(out).and_then(|()| out.flush());
    let write = || match Target::of(path)? {
        Target::StandardOutput => pour(&mut io::stdout().lock()),
        Target::StandardError => pour(&mut io::stderr().lock()),
        Target::Stream(stream) => pour(&mut File::options().append(true).open(stream)?),
        Target::File(target) => {
            let mut file = temporary_beside(&target)?;
            pour(file.as_file_mut())?;
            if let Ok(old) = target.metadata() {
                inherit_permissions(file.as_file(), &old);
            }
            file.as_file().sync_data()?;
            file.persist(&target)
                .map(drop)
                .map_err(|failure| failure.error)
        }
    };
    write().map_err(|error| {
        Error::new(
            ErrorCode::Write,
            format!("cannot write {}: {error}", path.display()),
        )
    })
}

pub(crate) fn make_folder(path: &Path) -> Result<()> {
    let failure = |error| invalid!("cannot make {}: {error}", path.display());
    fs::create_dir_all(path).map_err(|error| failure(error).with_code(ErrorCode::Write))
}

/// Fails if an output would take the place of an input or of another output.
pub(crate) fn ensure_apart<'a>(
    inputs: impl Iterator<Item = &'a PathBuf>,
    outputs: impl Iterator<Item = &'a PathBuf>,
) -> Result<()> {
    let identity = |path: &PathBuf| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_else(|_| path.clone())
    };
    let mut taken: std::collections::HashSet<PathBuf> = inputs.map(identity).collect();
    for path in outputs {
        if !taken.insert(identity(path)) {
            return Err(invalid!(
                "{} is an input or another output, and would be overwritten",
                path.display()
            )
            .with_help("name another file"));
        }
    }
    Ok(())
}
