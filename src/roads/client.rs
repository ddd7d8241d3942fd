//! Requests to a routing server. It is taken for OSRM, with version 1 of its interface, until it
//! answers as Valhalla does.

use super::valhalla;
use crate::error::{Error, ErrorCode, Result, bail, invalid};
use crate::instance::roads::Coordinate;
use crate::instance::server::{Address, Event, Server};
use crate::read::source::excerpt;
use base64::prelude::{BASE64_STANDARD, Engine};
use itertools::Itertools;
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

const USUAL_TIMEOUT: f64 = 30.0;
/// In seconds. It doubles with each attempt.
const FIRST_PAUSE: f64 = 0.25;
const ATTEMPTS: usize = 5;
/// A server that is only busy gets this many attempts, and may ask for pauses up to this long.
const ATTEMPTS_WHEN_BUSY: usize = 10;
const LONGEST_PAUSE: f64 = 300.0;
const MOST_REPLY_BYTES: u64 = 200 << 20;
const SERVICES: [&str; 5] = ["table", "route", "nearest", "trip", "match"];
/// The options of a request that was pasted whole. They would clash with ours, or with our places.
const REQUEST_OPTIONS: &str = "alternatives annotations approaches bearings continue_straight \
    destination destinations fallback_coordinate gaps generate_hints geometries hints number \
    overview radiuses roundtrip skip_waypoints source sources steps tidy timestamps waypoints";
/// Seconds for a request that the run can do without.
const BRIEF_TIMEOUT: f64 = 5.0;
const URL_HELP: &str = "give the server's root, such as http://localhost:5000";

pub(super) enum Failure {
    /// The request was past a limit of the server.
    TooBig,
    /// The place with this index in the request is near no road.
    OffRoad(usize),
    /// It is Valhalla, and must be asked in its own way.
    Valhalla,
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// What every reply of OSRM has.
#[derive(Deserialize)]
struct Status {
    code: String,
    #[serde(default)]
    message: String,
}

/// An attempt that is worth repeating.
struct Retry {
    cause: String,
    is_busy: bool,
    pause: Option<f64>,
    /// A request that ran out of time is repeated once only.
    is_slow: bool,
}

#[derive(Clone)]
pub(super) struct Client<'a> {
    pub server: &'a Server,
    pub address: Address,
    root: String,
    pub profile: String,
    /// The user's own, such as a key.
    query: String,
    is_impatient: bool,
    is_valhalla: Rc<Cell<bool>>,
    agent: std::cell::OnceCell<ureq::Agent>,
}

impl<'a> Client<'a> {
    pub fn new(server: &'a Server) -> Result<Self> {
        let address = server.address.clone().unwrap_or_default();
        let url = address.reveal().split('#').next().unwrap_or_default();
        let is_web = |uri: ureq::http::Uri| {
            let has_port = |authority: &str| {
                let host = authority.rsplit('@').next().unwrap_or_default();
                !host.ends_with(']') && host.contains(':')
            };
            matches!(uri.scheme_str(), Some("http" | "https"))
                && uri.host().is_some_and(|host| !host.is_empty())
                && (uri.port_u16().is_some()
                    || !uri.authority().is_some_and(|host| has_port(host.as_str())))
        };
        if !url.parse().is_ok_and(is_web) {
            return Err(invalid!(
                "--roads takes a URL that begins with http:// or https:// and names a host"
            )
            .with_help(URL_HELP));
        }
        let (root, query) = url.split_once('?').unwrap_or((url, ""));
        // People paste the URL of a request.
        let pasted = SERVICES
            .iter()
            .find_map(|service| root.split_once(&format!("/{service}/v1")));
        let (root, rest) = pasted.unwrap_or((root, ""));
        let own = rest.split('/').nth(1).filter(|profile| !profile.is_empty());
        let profile = server.profile.as_deref().or(own).unwrap_or("driving");
        let is_plain = |sign: u8| sign.is_ascii_alphanumeric() || b"-_.".contains(&sign);
        if profile.is_empty() || !profile.bytes().all(is_plain) {
            bail!("--roads-profile takes a name such as driving, bike or foot");
        }
        let is_own = |option: &&str| {
            let name = option.split('=').next().unwrap_or_default();
            !name.is_empty() && !REQUEST_OPTIONS.split(' ').contains(&name)
        };
        let query = query.split('&').filter(is_own);
        Ok(Self {
            server,
            root: root.trim_end_matches('/').to_owned(),
            profile: profile.to_owned(),
            query: query.flat_map(|option| ["&", option]).collect(),
            address,
            is_impatient: false,
            is_valhalla: Rc::default(),
            agent: Default::default(),
        })
    }

    /// Tells servers and profiles apart. It may hold a key.
    pub fn identity(&self) -> String {
        let serves = self
            .server
            .serves
            .as_ref()
            .map_or(String::new(), |own| format!(" {own}"));
        format!("{} {} {}{serves}", self.root, self.profile, self.query)
    }

    pub fn is_valhalla(&self) -> bool {
        self.is_valhalla.get()
    }

    /// With no proxy and no redirect, it reaches the given host alone.
    fn agent(&self) -> &ureq::Agent {
        self.agent.get_or_init(|| {
            let is_secure = self.root.starts_with("https");
            let trusted = is_secure.then(rustls_native_certs::load_native_certs);
            let trusted = trusted.iter().flat_map(|found| &found.certs);
            let roots = trusted.map(|root| Certificate::from_der(root).to_owned());
            // The newer provider adds post-quantum key exchange, and minutes of C to the build.
            #[allow(deprecated)]
            let cryptography = Arc::new(rustls::crypto::ring::default_provider());
            let tls = TlsConfig::builder()
                .root_certs(RootCerts::from(roots))
                .unversioned_rustls_crypto_provider(cryptography);
            ureq::Agent::config_builder()
                .proxy(None)
                .max_redirects(0)
                .http_status_as_error(false)
                .timeout_global(Some(Duration::from_secs_f64(self.timeout())))
                .user_agent(concat!("mtsp/", env!("CARGO_PKG_VERSION")))
                .tls_config(tls.build())
                .build()
                .into()
        })
    }

    fn timeout(&self) -> f64 {
        let longest = if self.is_impatient {
            BRIEF_TIMEOUT
        } else {
            86_400.0
        };
        self.server.timeout.unwrap_or(USUAL_TIMEOUT).min(longest)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        invalid!("the server at {} {cause}", self.address).with_code(ErrorCode::RoadServer)
    }

    pub fn misfit(&self, cause: impl std::fmt::Display) -> Error {
        let kind = if self.is_valhalla() {
            "Valhalla"
        } else {
            "OSRM"
        };
        self.error(format!("does not answer as {kind} does: {cause}"))
            .with_help(URL_HELP)
    }

    /// The same client for requests that are tried once, and briefly.
    pub fn impatient(&self) -> Self {
        Self {
            is_impatient: true,
            agent: Default::default(),
            ..self.clone()
        }
    }

    /// The user and the password of the URL, in which a sign such as `@` is written as `%40`.
    fn authorization(&self) -> Option<String> {
        let uri: ureq::http::Uri = self.root.parse().ok()?;
        let (user, _) = uri.authority()?.as_str().rsplit_once('@')?;
        let mut decoded = Vec::from_iter(percent_decode_str(user));
        decoded.extend((!user.contains(':')).then_some(b':'));
        Some(format!("Basic {}", BASE64_STANDARD.encode(decoded)))
    }

    pub fn ask<T: DeserializeOwned>(
        &self,
        service: &str,
        places: &[Coordinate],
        options: &str,
    ) -> std::result::Result<T, Failure> {
        if self.is_valhalla() {
            return Err(Failure::Valhalla);
        }
        let text = |place: &Coordinate| {
            let [east, north] = place.map(|millionths| f64::from(millionths) / 1e6);
            format!("{east:.6},{north:.6}")
        };
        let places = places.iter().map(text).join(";");
        let url = format!(
            "{}/{service}/v1/{}/{places}?{options}&generate_hints=false{}",
            self.root, self.profile, self.query
        );
        let (status, body) = self.exchange(&url, None)?;
        match serde_json::from_slice::<Status>(&body) {
            Ok(Status { code, .. }) if code == "Ok" => serde_json::from_slice(&body)
                .map_err(|_| self.misfit("its reply lacks what was asked for").into()),
            Ok(status) => Err(self.refusal(&status)),
            Err(_) if serde_json::from_slice::<valhalla::Refusal>(&body).is_ok() => {
                self.is_valhalla.set(true);
                Err(Failure::Valhalla)
            }
            Err(_) => Err(self
                .misfit(format!("it answered with status {status} and no `code`"))
                .into()),
        }
    }

    /// Sends JSON to a path under the root. Returns the status and the body.
    pub fn post(&self, path: &str, body: &str) -> std::result::Result<(u16, Vec<u8>), Failure> {
        self.exchange(
            &format!("{}/{path}{}", self.root, self.query.replacen('&', "?", 1)),
            Some(body),
        )
    }

    /// Tries again while that may help.
    fn exchange(
        &self,
        url: &str,
        body: Option<&str>,
    ) -> std::result::Result<(u16, Vec<u8>), Failure> {
        let mut attempts = 0;
        loop {
            let retry = match self.attempt(url, body)? {
                Ok(reply) => return Ok(reply),
                Err(retry) => retry,
            };
            let pause = retry
                .pause
                .unwrap_or(FIRST_PAUSE * 2f64.powi(attempts as i32).min(120.0));
            attempts += 1;
            let (most, help) = match retry {
                Retry { is_busy: true, .. } => (
                    ATTEMPTS_WHEN_BUSY,
                    "try again later; what has come so far is in the cache",
                ),
                Retry { is_slow: true, .. } => (2, "--roads-timeout gives it longer"),
                _ => (ATTEMPTS, "is it running, and is the URL right?"),
            };
            let give_up = |reason: String| {
                self.error(format!("{}, {reason}", retry.cause))
                    .with_help(help)
            };
            if pause > LONGEST_PAUSE {
                return Err(give_up(format!("and asks for a pause of {pause:.0} s")).into());
            }
            if attempts >= most || self.is_impatient {
                return Err(give_up(format!("after {attempts} attempts")).into());
            }
            if pause >= 1.0 || retry.is_slow {
                self.server.tell(Event::Note(&format!(
                    "the server at {} {}; trying again in {pause:.0} s",
                    self.address, retry.cause
                )));
            }
            std::thread::sleep(Duration::from_secs_f64(pause));
        }
    }

    fn attempt(
        &self,
        url: &str,
        body: Option<&str>,
    ) -> std::result::Result<std::result::Result<(u16, Vec<u8>), Retry>, Failure> {
        let credentials = self.authorization();
        let sent = match body {
            None => authorized(self.agent().get(url), credentials).call(),
            Some(json) => authorized(self.agent().post(url), credentials)
                .content_type("application/json")
                .send(json),
        };
        let fetched = sent.and_then(|mut reply| {
            let reader = reply.body_mut().with_config().limit(MOST_REPLY_BYTES);
            let body = reader.read_to_vec()?;
            let pause = reply.headers().get("retry-after");
            let pause = pause.and_then(|value| seconds_in(value.to_str().ok()?));
            Ok((reply.status().as_u16(), pause, body))
        });
        let (status, pause, body) = match fetched {
            Ok(fetched) => fetched,
            Err(error) => return Ok(Err(self.retry(error)?)),
        };
        let answered = format!("answered with status {status}");
        let failure = match status {
            408 | 429 | 500 | 502..=504 => {
                return Ok(Err(Retry {
                    cause: answered,
                    is_busy: status == 429 || pause.is_some(),
                    pause,
                    is_slow: false,
                }));
            }
            413 | 414 | 431 => Failure::TooBig,
            300..=399 => self
                .error("redirects to another address, which is not followed")
                .with_help("give that address to --roads")
                .into(),
            401 | 403 => self
                .error(answered)
                .with_help("does it need a key in the URL?")
                .into(),
            _ => return Ok(Ok((status, body))),
        };
        Err(failure)
    }

    fn refusal(&self, Status { code, message }: &Status) -> Failure {
        let last_word = message.rsplit(' ').next();
        let index = last_word.and_then(|word| word.parse().ok());
        match (code.as_str(), index) {
            ("TooBig", _) => Failure::TooBig,
            ("NoSegment", Some(index)) => Failure::OffRoad(index),
            _ => {
                // A server may quote the URL.
                let is_safe = !self.address.has_secret();
                let is_known =
                    code.len() < 20 && (code.starts_with("Invalid") || code.starts_with("No"));
                let cause = match (is_safe, is_known) {
                    (true, _) => format!("{}: {message:.200}", excerpt(code)),
                    (false, true) => excerpt(code),
                    (false, false) => "an error".to_owned(),
                };
                let error = self.error(format!("answered {cause}").trim_end_matches([':', ' ']));
                Failure::Other(match cause.starts_with("Invalid") {
                    true => error.with_help(format!("{URL_HELP}, of OSRM 5.18 or later")),
                    false => error,
                })
            }
        }
    }

    /// The library's own words are used only where they cannot quote the URL.
    fn retry(&self, error: ureq::Error) -> Result<Retry> {
        use std::io::ErrorKind::InvalidData;
        let retry = |cause: String, is_slow: bool| {
            Ok(Retry {
                cause,
                is_busy: false,
                pause: None,
                is_slow,
            })
        };
        let insecure = |cause: &dyn std::fmt::Display| {
            Err(self
                .error(format!("gave no secure connection: {cause}"))
                .with_help("does it speak HTTPS? SSL_CERT_FILE names an authority of your own"))
        };
        match error {
            ureq::Error::Timeout(_) => retry(format!("timed out after {} s", self.timeout()), true),
            ureq::Error::Rustls(cause) => insecure(&cause),
            ureq::Error::Io(cause)
                if cause.kind() == InvalidData && self.root.starts_with("https") =>
            {
                insecure(&cause)
            }
            ureq::Error::Io(cause) => retry(format!("cannot be reached: {cause}"), false),
            ureq::Error::HostNotFound => Err(self
                .error("cannot be reached: its name is not known")
                .with_help("is the URL right?")),
            ureq::Error::ConnectionFailed => retry("cannot be reached".to_owned(), false),
            ureq::Error::BodyExceedsLimit(_) => Err(self.misfit("its reply has no end")),
            _ => Err(self.misfit("its reply is not HTTP")),
        }
    }
}

fn authorized<B>(
    request: ureq::RequestBuilder<B>,
    credentials: Option<String>,
) -> ureq::RequestBuilder<B> {
    credentials
        .into_iter()
        .fold(request, |request, own| request.header("authorization", own))
}

/// Retry-After gives seconds or a date.
fn seconds_in(header: &str) -> Option<f64> {
    let by_date = || {
        let date = httpdate::parse_http_date(header).ok()?;
        Some(date.duration_since(SystemTime::now()).unwrap_or_default())
    };
    let seconds = header.trim().parse().ok().map(Duration::from_secs);
    seconds.or_else(by_date).map(|pause| pause.as_secs_f64())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_decoded() {
        // The example of RFC 7617.
        let server = Server {
            address: Some(Address::new("http://Aladdin:open%20sesame@localhost")),
            ..Server::default()
        };
        assert_eq!(
            Client::new(&server).unwrap().authorization().unwrap(),
            "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="
        );
    }
}
