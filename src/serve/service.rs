//! Takes one request through its checks, its wait and its search.

use super::reply::{Reply, of_error, refusal, with_json};
use super::{PATIENCE, Settings};
use crate::api::vroom::{self, document_of};
use crate::error::{Result, invalid};
use crate::outcome::VERSION;
use crate::read::formats::json::MAX_NESTING;
use bytes::Bytes;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Body, Incoming};
use hyper::{Method, Request, StatusCode, header};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

const SOLVING_PATHS: [&str; 3] = ["", "/optimization", "/vroom/v0"];
const OPENAPI: &str = include_str!("openapi.json");
/// A body takes some twenty times its size while it is read, so few are at a time.
const READERS: usize = 2;
/// A client hears a refusal only once it has sent all, so that is taken and dropped for a while.
const DRAINING: Duration = Duration::from_secs(2);

pub(super) struct Service {
    settings: Settings,
    /// For the requests that are taken on, those that are being read, and the searches.
    places: Arc<Semaphore>,
    readers: Arc<Semaphore>,
    workers: Arc<Semaphore>,
}

/// Ends a search when its client has hung up, since hyper then drops the task.
struct Interrupt(Arc<AtomicBool>);

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Waits for a turn, and holds that until the work is done, even if nobody waits for it any more.
async fn in_turn<T: Send + 'static>(
    turns: &Arc<Semaphore>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> std::result::Result<T, Box<Reply>> {
    let turn: Option<OwnedSemaphorePermit> = Arc::clone(turns).acquire_owned().await.ok();
    match tokio::task::spawn_blocking(move || (work(), turn).0).await {
        Ok(done) => done.map_err(|error| of_error(&error).into()),
        Err(_) => Err(refusal(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the solver failed on this request",
        )
        .into()),
    }
}

async fn drain(mut body: Incoming) {
    let _ = timeout(DRAINING, async {
        while let Some(Ok(_)) = body.frame().await {}
    })
    .await;
}

impl Service {
    pub fn new(settings: Settings) -> Self {
        let [places, readers, workers] = [
            settings.workers + settings.waiting,
            READERS,
            settings.workers,
        ];
        let [places, readers, workers] =
            [places, readers, workers].map(|count| Arc::new(Semaphore::new(count)));
        Self {
            settings,
            places,
            readers,
            workers,
        }
    }

    fn limits(&self) -> Value {
        let Settings {
            allowance,
            body_bytes,
            workers,
            waiting,
            ..
        } = &self.settings;
        json!({
            "body_bytes": body_bytes, "nesting": MAX_NESTING, "stops": allowance.stops, "vehicles": allowance.vehicles,
            "seconds": allowance.seconds, "workers": workers, "waiting": waiting,
        })
    }

    fn description(&self) -> String {
        let mut document: Value = serde_json::from_str(OPENAPI).unwrap_or_default();
        (document["info"]["version"], document["info"]["x-limits"]) =
            (json!(VERSION), self.limits());
        for path in &SOLVING_PATHS[1..] {
            document["paths"][path] = document["paths"]["/"].clone();
        }
        document.to_string()
    }

    /// Digests are compared, so that the time tells nothing of the token.
    fn is_authorised(&self, request: &Request<Incoming>) -> bool {
        let given = request
            .headers()
            .get(header::AUTHORIZATION)
            .map_or(&[][..], |own| own.as_bytes());
        let has_scheme = given
            .get(..7)
            .is_some_and(|own| own.eq_ignore_ascii_case(b"bearer "));
        let given = Sha256::digest(if has_scheme { &given[7..] } else { given });
        self.settings
            .token
            .as_ref()
            .is_none_or(|token| Sha256::digest(token) == given)
    }

    pub async fn answer(self: Arc<Self>, request: Request<Incoming>) -> Reply {
        let path = request.uri().path().trim_end_matches('/');
        let is_solving = SOLVING_PATHS.contains(&path);
        let most = self.settings.body_bytes;
        let reply = match *request.method() {
            Method::OPTIONS => with_json(StatusCode::OK, "{}".to_owned()),
            Method::GET | Method::HEAD if path == "/health" => {
                with_json(StatusCode::OK, json!({"limits": self.limits()}).to_string())
            }
            Method::GET | Method::HEAD if path == "/openapi.json" => {
                with_json(StatusCode::OK, self.description())
            }
            _ if !is_solving => refusal(
                StatusCode::NOT_FOUND,
                "there is nothing here; /openapi.json lists the paths",
            ),
            Method::POST if !self.is_authorised(&request) => refusal(
                StatusCode::UNAUTHORIZED,
                "the header Authorization lacks this server's token",
            ),
            Method::POST if request.body().size_hint().lower() > most as u64 => too_large(most),
            Method::POST => match Arc::clone(&self.places).try_acquire_owned() {
                Ok(_place) => {
                    return self
                        .solve(request.into_body())
                        .await
                        .unwrap_or_else(|refusal| *refusal);
                }
                Err(_) => {
                    let cause = format!(
                        "busy: {} requests wait already; try again",
                        self.settings.waiting
                    );
                    refusal(StatusCode::SERVICE_UNAVAILABLE, &cause)
                }
            },
            _ => refusal(StatusCode::METHOD_NOT_ALLOWED, "send the request by POST"),
        };
        if !request.headers().contains_key(header::EXPECT) {
            tokio::spawn(drain(request.into_body()));
        }
        reply
    }

    async fn solve(self: &Arc<Self>, mut body: Incoming) -> std::result::Result<Reply, Box<Reply>> {
        let most = self.settings.body_bytes;
        let bytes = match timeout(PATIENCE, Limited::new(&mut body, most).collect()).await {
            Ok(Ok(whole)) => whole.to_bytes(),
            Ok(Err(error)) if error.is::<LengthLimitError>() => {
                tokio::spawn(drain(body));
                return Ok(too_large(most));
            }
            Ok(Err(_)) => return Ok(refusal(StatusCode::BAD_REQUEST, "the body breaks off")),
            Err(_) => {
                return Ok(refusal(
                    StatusCode::REQUEST_TIMEOUT,
                    &format!("the body takes over {} s", PATIENCE.as_secs()),
                ));
            }
        };
        let service = Arc::clone(self);
        let request = in_turn(&self.readers, move || service.read(&bytes)).await?;
        let interrupt = Interrupt(Arc::default());
        let flag = Arc::clone(&interrupt.0);
        let reply = in_turn(&self.workers, move || {
            Ok(request.answer(&flag)?.to_string())
        })
        .await?;
        Ok(with_json(StatusCode::OK, reply))
    }

    fn read(&self, bytes: &Bytes) -> Result<vroom::Request> {
        let text =
            str::from_utf8(bytes).map_err(|_| invalid!("the request is not JSON in UTF-8"))?;
        vroom::Request::read(
            document_of(text)?,
            &self.settings.options,
            self.settings.allowance,
        )
    }
}

fn too_large(most: usize) -> Reply {
    refusal(
        StatusCode::PAYLOAD_TOO_LARGE,
        &format!("the body is past the limit of {most} bytes"),
    )
}
