//! Reads files as people save them.

use crate::error::{Error, Result, bail, invalid};
use crate::memory;
use encoding_rs::Encoding;
use std::io::{self, Read};
use std::path::Path;

/// What the cells of a table and their values take, for each byte of its file.
const BYTES_PER_BYTE: f64 = 16.0;

/// The bytes of a file, unpacked, and what to call it in a message.
pub(crate) struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin {
            "standard input".to_owned()
        } else {
            path.display().to_string()
        };
        let bytes = match is_stdin {
            true => read_within_memory(io::stdin().lock(), &name),
            false => std::fs::File::open(path)
                .map_err(|error| unreadable(&name, &error))
                .and_then(|file| {
                    let size = file.metadata().map_or(0, |own| own.len()) as f64;
                    memory::ensure_within_limits(BYTES_PER_BYTE * size, || {
                        format!("reading {name}")
                    })?;
                    read_within_memory(file, &name)
                }),
        };
        Self::new(name, bytes?)
    }

    pub fn new(name: String, bytes: Vec<u8>) -> Result<Self> {
        let bytes = match bytes.starts_with(&[0x1f, 0x8b]) {
            true => {
                let limit = unpacked_limit(bytes.len());
                let decoder = flate2::read::MultiGzDecoder::new(&bytes[..]);
                let unpacked = read_within_memory(decoder.take(limit + 1), &name)?;
                if unpacked.len() as u64 > limit {
                    return Err(too_large(&name, limit));
                }
                unpacked
            }
            false => bytes,
        };
        let needed = BYTES_PER_BYTE * bytes.len() as f64;
        memory::ensure_within_limits(needed, || format!("reading {name}"))?;
        Ok(Self { name, bytes })
    }

    /// The file's name without folders and extensions.
    pub fn stem(&self) -> String {
        let stem = Path::new(self.name.trim_end_matches(".gz")).file_stem();
        stem.map_or_else(
            || self.name.clone(),
            |stem| stem.to_string_lossy().into_owned(),
        )
    }

    fn encoding(&self) -> &'static Encoding {
        let zeros_at = |parity: usize| {
            let alternate = self.bytes.iter().take(512).skip(parity).step_by(2);
            alternate.filter(|&&byte| byte == 0).count()
        };
        let is_wide = |parity: usize| 4 * zeros_at(parity) > self.bytes.len().min(512);
        match Encoding::for_bom(&self.bytes) {
            Some((marked, _)) => marked,
            None if is_wide(1) => encoding_rs::UTF_16LE,
            None if is_wide(0) => encoding_rs::UTF_16BE,
            None if std::str::from_utf8(&self.bytes).is_ok() => encoding_rs::UTF_8,
            None => encoding_rs::WINDOWS_1252,
        }
    }

    /// Nothing in a file tells one legacy code page from another.
    pub fn encoding_warning(&self) -> Option<String> {
        let advice = "if names look wrong, save it as UTF-8";
        (self.encoding() == encoding_rs::WINDOWS_1252)
            .then(|| format!("{} is read as Windows-1252; {advice}", self.name))
    }

    /// UTF-8, UTF-16 or Windows-1252, with any line ends, as UTF-8 with `\n`.
    pub fn text(&self) -> Result<std::borrow::Cow<'_, str>> {
        let (text, _, _) = self.encoding().decode(&self.bytes);
        if text.contains('\0') {
            bail!("{} is not a text file", self.name);
        }
        if text.trim().is_empty() {
            bail!("{} is empty", self.name);
        }
        Ok(if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            text
        })
    }
}

/// What an archive of this size may unpack to. Real tables pack far less well.
pub(super) fn unpacked_limit(packed: usize) -> u64 {
    (50 * packed as u64).max(256 << 20)
}

pub(super) fn too_large(name: &str, limit: u64) -> Error {
    invalid!(
        "{name} unpacks to more than the limit of {} for its size",
        memory::in_units(limit as f64)
    )
    .with_help("if it really is that large, unpack it or save it as CSV")
}

fn unreadable(name: &str, error: &io::Error) -> Error {
    invalid!("cannot read {name}: {error}")
}

/// A pipe may bring more than the memory holds.
fn read_within_memory(mut reader: impl Read, name: &str) -> Result<Vec<u8>> {
    const PORTION: u64 = 1 << 28;
    let mut bytes = Vec::new();
    while reader
        .by_ref()
        .take(PORTION)
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(name, &error))? as u64
        == PORTION
    {
        memory::ensure_free(2.0 * bytes.len() as f64, || format!("reading {name}"))?;
    }
    Ok(bytes)
}

/// A piece of a user's file, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
