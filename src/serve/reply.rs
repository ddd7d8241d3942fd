//! Replies, with the statuses and the error codes of vroom-express.

use crate::error::{Error, ErrorCode, ErrorKind};
use bytes::Bytes;
use http_body_util::Full;
use hyper::header::{self, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::json;

const INTERNAL: u8 = 1;
const INPUT: u8 = 2;
const ROUTING: u8 = 3;
const TOO_LARGE: u8 = 4;

pub(super) type Reply = Response<Full<Bytes>>;

pub(super) fn with_json(status: StatusCode, json: String) -> Reply {
    let mut reply = Response::new(Full::from(json));
    *reply.status_mut() = status;
    let headers = [
        (header::CONTENT_TYPE, "application/json"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
        (
            header::ACCESS_CONTROL_ALLOW_HEADERS,
            "Accept, Authorization, Content-Type, X-Requested-With",
        ),
    ];
    let own = match status {
        StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "1")),
        StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
        _ => None,
    };
    let headers = headers.into_iter().chain(own);
    reply
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    reply
}

fn with_code(status: StatusCode, code: u8, cause: &str) -> Reply {
    with_json(status, json!({"code": code, "error": cause}).to_string())
}

pub(super) fn refusal(status: StatusCode, cause: &str) -> Reply {
    let code = match status {
        StatusCode::PAYLOAD_TOO_LARGE => TOO_LARGE,
        _ if status.is_client_error() => INPUT,
        _ => INTERNAL,
    };
    with_code(status, code, cause)
}

pub(super) fn of_error(error: &Error) -> Reply {
    let cause = error.lines().0.join("; ");
    match (error.code(), error.kind()) {
        (ErrorCode::RoadServer, _) => with_code(StatusCode::INTERNAL_SERVER_ERROR, ROUTING, &cause),
        (ErrorCode::TooLarge, _) => refusal(StatusCode::PAYLOAD_TOO_LARGE, &cause),
        (_, ErrorKind::Input) => refusal(StatusCode::BAD_REQUEST, &cause),
        _ => refusal(StatusCode::INTERNAL_SERVER_ERROR, &cause),
    }
}
