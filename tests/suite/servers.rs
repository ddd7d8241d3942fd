//! Routing servers on loopback: the real OSRM and Valhalla, and a stand-in for their faults.

use crate::support::{Desk, wait_until};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

fn listener() -> TcpListener {
    TcpListener::bind("127.0.0.1:0").unwrap()
}

pub fn free_port() -> u16 {
    listener().local_addr().unwrap().port()
}

/// OSRM on the map of Monaco.
pub struct Osrm {
    process: Child,
    port: u16,
    _map: tempfile::TempDir,
}

impl Osrm {
    pub fn start(flags: &str) -> Self {
        let [home, maps] =
            ["MTSP_OSRM", "MTSP_MAPS"].map(|name| PathBuf::from(std::env::var_os(name).unwrap()));
        let map = tempfile::tempdir().unwrap();
        std::fs::copy(maps.join("monaco.osm.pbf"), map.path().join("m.osm.pbf")).unwrap();
        let program = |name: &str| {
            let mut command = Command::new(home.join("bin").join(name));
            command
                .current_dir(map.path())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            command
        };
        let profile = home.join("share/profiles/car.lua");
        assert!(
            program("osrm-extract")
                .arg("-p")
                .arg(profile)
                .arg("m.osm.pbf")
                .status()
                .unwrap()
                .success()
        );
        assert!(
            program("osrm-contract")
                .arg("m.osrm")
                .status()
                .unwrap()
                .success()
        );
        let port = free_port();
        let line = format!("-i 127.0.0.1 -p {port} {flags} m.osrm");
        let process = program("osrm-routed")
            .args(line.split_whitespace())
            .spawn()
            .unwrap();
        wait_until("OSRM listens", || {
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        Self {
            process,
            port,
            _map: map,
        }
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// Its own reply to a request, without our client.
    pub fn ask(&self, path: &str) -> Value {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream
            .write_all(format!("GET {path} HTTP/1.0\r\nConnection: close\r\n\r\n").as_bytes())
            .unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
    }
}

impl Drop for Osrm {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// Valhalla on the same map, with its usual limits.
pub struct Valhalla {
    process: Child,
    port: u16,
    _map: Desk,
}

impl Valhalla {
    pub fn start() -> Self {
        let (map, port) = (Desk::new(), free_port());
        let built = map.shell(&format!(
            "python3 \"$MTSP_VALHALLA/valhalla_build_config.py\" --mjolnir-tile-dir \"$PWD/tiles\" \
             --mjolnir-tile-extract '' --mjolnir-traffic-extract '' --httpd-service-listen tcp://127.0.0.1:{port} \
             | sed \"s|ipc:///tmp|ipc://$PWD|\" > config.json && \
             \"$MTSP_VALHALLA/bin/valhalla_build_tiles\" -c config.json \"$MTSP_MAPS/monaco.osm.pbf\""
        ));
        assert_eq!(built.code, Some(0), "{}", built.err);
        let home = PathBuf::from(std::env::var_os("MTSP_VALHALLA").unwrap());
        let mut command = Command::new(home.join("bin/valhalla_service"));
        command.arg(map.path("config.json")).arg("1");
        let process = command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until("Valhalla listens", || {
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        Self {
            process,
            port,
            _map: map,
        }
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }
}

impl Drop for Valhalla {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// The status with any further headers, and the body.
pub type Reply = (&'static str, String);

pub struct StandIn {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl StandIn {
    /// `answer` gets the number of the request, from 0, and its path. With a folder that has
    /// `cert.pem` and `key.pem` it speaks HTTPS.
    pub fn start(keys: Option<&Path>, answer: fn(usize, &str) -> Reply) -> Self {
        let listener = listener();
        let url = format!(
            "http{}://{}",
            if keys.is_some() { "s" } else { "" },
            listener.local_addr().unwrap()
        );
        let tls = keys.map(|keys| {
            let chain = vec![CertificateDer::from_pem_file(keys.join("cert.pem")).unwrap()];
            let key = PrivateKeyDer::from_pem_file(keys.join("key.pem")).unwrap();
            #[allow(deprecated)]
            let cryptography = Arc::new(rustls::crypto::ring::default_provider());
            Arc::new(
                rustls::ServerConfig::builder_with_provider(cryptography)
                    .with_safe_default_protocol_versions()
                    .unwrap()
                    .with_no_client_auth()
                    .with_single_cert(chain, key)
                    .unwrap(),
            )
        });
        let requests = Arc::new(Mutex::new(Vec::new()));
        let seen = requests.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let _ = match &tls {
                    Some(tls) => serve(
                        rustls::StreamOwned::new(
                            rustls::ServerConnection::new(tls.clone()).unwrap(),
                            stream,
                        ),
                        &seen,
                        answer,
                    ),
                    None => serve(stream, &seen, answer),
                };
            }
        });
        Self { url, requests }
    }

    /// Their paths.
    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

fn serve(
    mut stream: impl Read + Write,
    seen: &Mutex<Vec<String>>,
    answer: fn(usize, &str) -> Reply,
) -> Option<()> {
    let lines = BufReader::new(&mut stream).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let path = head.first()?.split(' ').nth(1)?;
    seen.lock().unwrap().push(path.to_owned());
    let count = seen.lock().unwrap().len();
    let (status, body) = answer(count - 1, path);
    write!(
        stream,
        "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    )
    .ok()?;
    stream.flush().ok()
}

/// The longitudes of a request's sources and destinations, or twice those of its route.
pub fn longitudes(path: &str) -> [Vec<f64>; 2] {
    let (places, options) = path.split_once('?').unwrap();
    let places = places.rsplit('/').next().unwrap().split(';');
    let all: Vec<f64> = places
        .map(|place| place.split(',').next().unwrap().parse().unwrap())
        .collect();
    ["sources=", "destinations="].map(|key| {
        match options
            .split('&')
            .find_map(|option| option.strip_prefix(key))
        {
            Some(indices) => indices
                .split(';')
                .map(|index| all[index.parse::<usize>().unwrap()])
                .collect(),
            None => all.clone(),
        }
    })
}

/// A road along the equator, where a degree is a minute and a kilometre. None leads past 90° east.
pub fn equator(_: usize, path: &str) -> Reply {
    let [from, to] = longitudes(path);
    let table = |scale: f64| -> Vec<Vec<Option<f64>>> {
        let cell = |a: f64, b: f64| (a.max(b) < 90.0 || a == b).then_some(scale * (a - b).abs());
        from.iter()
            .map(|&a| to.iter().map(|&b| cell(a, b)).collect())
            .collect()
    };
    let snapped = |places: &[f64]| -> Vec<Value> {
        places
            .iter()
            .map(|east| json!({"location": [east, 0], "distance": 1}))
            .collect()
    };
    let legs: Vec<Value> = from
        .windows(2)
        .map(|leg| json!({"steps": [{"geometry": {"coordinates": [[leg[0], 0], [leg[1], 0]]}}]}))
        .collect();
    let reply = json!({
        "code": "Ok", "routes": [{"legs": legs}],
        "durations": table(60.0), "distances": table(1000.0), "sources": snapped(&from), "destinations": snapped(&to),
    });
    ("200 OK", reply.to_string())
}
