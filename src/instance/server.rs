//! Which routing server to ask, and how.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

/// A URL, which may hold a key anywhere after its host. It shows as its scheme and host alone.
#[derive(Clone, Default)]
pub(crate) struct Address(String);

impl Address {
    pub fn new(url: &str) -> Self {
        Self(url.trim().to_owned())
    }

    /// For the request and for hashes, and never for a message.
    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// Whether some of it is not shown.
    pub fn has_secret(&self) -> bool {
        self.to_string().ends_with('…')
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_scheme =
            |(scheme, _): &(&str, &str)| scheme.bytes().all(|sign| sign.is_ascii_alphabetic());
        let Some((scheme, rest)) = self.0.split_once("://").filter(is_scheme) else {
            return out.write_str("…");
        };
        // A password may hold any sign, so the host is what follows the last `@`. An `@` after the
        // first slash leaves it unclear where the host is.
        let (authority, tail) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        let host = authority.rsplit('@').next().unwrap_or_default();
        match tail {
            _ if tail.contains('@') => write!(out, "{scheme}://…"),
            "" | "/" if host == authority => write!(out, "{scheme}://{host}"),
            _ => write!(out, "{scheme}://{host}/…"),
        }
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// What happens while a server is asked.
pub(crate) enum Event<'a> {
    /// The travel times that have come, and those that are wanted.
    Progress(usize, usize),
    /// Such as a pause before another attempt.
    Note(&'a str),
}

#[derive(Clone)]
pub(crate) struct Watcher(pub Arc<dyn Fn(Event<'_>) + Send + Sync + std::panic::RefUnwindSafe>);

impl fmt::Debug for Watcher {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Watcher")
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Server {
    pub address: Option<Address>,
    pub profile: Option<String>,
    /// The profile of the salesmen that it serves, if it does not serve all.
    pub serves: Option<String>,
    pub cache: Option<PathBuf>,
    pub skips_cache: bool,
    /// Seconds for one request.
    pub timeout: Option<f64>,
    pub watcher: Option<Watcher>,
}

impl Server {
    /// The one at this address, for the salesmen with this profile. That is empty for all.
    pub fn of(&self, profile: &str, address: &Address) -> Self {
        Self {
            address: Some(address.clone()),
            serves: (!profile.is_empty()).then(|| profile.to_owned()),
            ..self.clone()
        }
    }

    pub fn tell(&self, event: Event<'_>) {
        self.watcher
            .iter()
            .zip([event])
            .for_each(|(watcher, event)| watcher.0(event));
    }
}
