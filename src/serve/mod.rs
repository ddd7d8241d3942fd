//! An HTTP server that speaks vroom-express's protocol. It keeps nothing from one request to the next.

mod reply;
mod service;

use crate::api::vroom::Allowance;
use crate::error::{Error, Result};
use crate::options::Options;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use service::Service;
use std::convert::Infallible;
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// For a request's head, and for its body.
const PATIENCE: Duration = Duration::from_secs(30);
/// Between two looks at the flag that ends the server, and after a failure to accept.
const PAUSE: Duration = Duration::from_millis(50);

pub(crate) struct Settings {
    /// Its routing servers, and the most threads of one search.
    pub options: Options,
    pub token: Option<String>,
    pub allowance: Allowance,
    pub body_bytes: usize,
    /// The searches at a time, and the requests that may wait for their turn.
    pub workers: usize,
    pub waiting: usize,
}

/// Serves until the flag is set, and then answers what it has taken on.
pub(crate) fn run(listener: TcpListener, settings: Settings, end: &AtomicBool) -> Result<()> {
    let failure = |error: std::io::Error| Error::runtime(format!("cannot serve: {error}"));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    listener.set_nonblocking(true).map_err(failure)?;
    runtime
        .map_err(failure)?
        .block_on(accept(listener, settings, end))
        .map_err(failure)
}

async fn accept(
    listener: TcpListener,
    settings: Settings,
    end: &AtomicBool,
) -> std::io::Result<()> {
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let (service, connections) = (Arc::new(Service::new(settings)), GracefulShutdown::new());
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    while !end.load(Ordering::Relaxed) {
        let stream = match tokio::time::timeout(PAUSE, listener.accept()).await {
            Ok(Ok((stream, _))) => stream,
            // There may be no descriptor left, for now.
            Ok(Err(_)) => {
                tokio::time::sleep(PAUSE).await;
                continue;
            }
            Err(_) => continue,
        };
        let _ = stream.set_nodelay(true);
        let service = Arc::clone(&service);
        let answer = service_fn(move |request| {
            let service = Arc::clone(&service);
            async move { Ok::<_, Infallible>(service.answer(request).await) }
        });
        tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(stream), answer)));
    }
    drop(listener);
    connections.shutdown().await;
    Ok(())
}
