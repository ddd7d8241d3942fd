//! `mtsp serve` on loopback. `python/tests/test_server.py` has VROOM's and openrouteservice's own code.

use crate::servers::{StandIn, Valhalla, equator};
use crate::support::*;
use mtsp::Random;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

crate::tests! {
    each_path_answers_as_the_command_does,
    one_key_asks_for_a_balanced_plan,
    a_bad_request_gets_its_status_and_its_code,
    a_token_is_required_if_one_is_set,
    given_routes_are_checked,
    profiles_go_to_their_own_servers_alone,
    a_client_that_hangs_up_frees_its_place,
    on_sigterm_it_answers_what_it_has_begun needs Unix,
    valhalla_serves_each_profile needs Valhalla,
    two_serve_behind_the_manuals_nginx needs Nginx,
}

struct Server {
    process: Child,
    address: String,
}

fn send(address: &str, opening: &str, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(address).unwrap();
    let (line, headers) = opening
        .split_once('\n')
        .map_or((opening, String::new()), |own| {
            (own.0, format!("{}\r\n", own.1))
        });
    let length = body.len();
    write!(stream, "{line} HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n{body}").unwrap();
    stream
}

/// Valhalla keeps the connection open, so this reads no further than the JSON.
fn reply_on(stream: TcpStream) -> (u16, Value) {
    let mut reader = BufReader::new(stream);
    let lines = reader.by_ref().lines().map(Result::unwrap);
    let head = String::from_iter(lines.take_while(|line| !line.is_empty()));
    let body = serde_json::Deserializer::from_reader(reader)
        .into_iter()
        .next();
    (head[9..12].parse().unwrap(), body.expect(&head).unwrap())
}

impl Server {
    fn start(flags: &str) -> Self {
        let mut command = std::process::Command::new(BINARY);
        command
            .args(["serve", "--port", "0"])
            .args(flags.split_whitespace());
        let mut process = command
            .stdout(std::process::Stdio::piped())
            .spawn()
            .unwrap();
        let line = BufReader::new(process.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        let address = line
            .strip_prefix("listening on http://")
            .unwrap()
            .to_owned();
        assert!(address.starts_with("127.0.0.1:"));
        Self { process, address }
    }

    fn ask(&self, opening: &str, body: &str) -> (u16, Value) {
        reply_on(send(&self.address, opening, body))
    }

    #[track_caller]
    fn solve(&self, request: &Value) -> Value {
        let (status, reply) = self.ask("POST /", &request.to_string());
        assert_eq!((status, &reply["code"]), (200, &json!(0)), "{reply}");
        reply
    }

    /// Sends a request that takes so long, and waits until the server has no place for another.
    fn occupy(&self, seconds: f64) -> TcpStream {
        let places = crate::support::points(80, &mut Random::new(1, 0, 0));
        let jobs = (1..80).map(|id| json!({"id": id, "location_index": id}));
        let matrix = Vec::from_iter(euclidean(&places).into_iter().map(|own| own as u64));
        let request = json!({
            "vehicles": [{"id": 1, "start_index": 0, "costs": {"fixed": 1}}], "jobs": Vec::from_iter(jobs),
            "matrix": Vec::from_iter(matrix.chunks(80)), "options": {"l": seconds},
        });
        // The question may itself hold the one place, and then the long request is sent again.
        loop {
            let stream = send(&self.address, "POST /", &request.to_string());
            std::thread::sleep(std::time::Duration::from_millis(100));
            if self.ask("POST /", "").0 == 503 {
                return stream;
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// Two vans, and jobs 100 s to each side of their depot. A third is too heavy.
fn request(options: Value) -> Value {
    let van = |id| json!({"id": id, "start_index": 0, "end_index": 0, "capacity": [5], "costs": {"fixed": 1000}});
    let job = |id, place, amount| json!({"id": id, "location_index": place, "delivery": [amount]});
    json!({
        "vehicles": [van(1), van(2)],
        "jobs": [job(1, 1, 1), job(2, 2, 1), job(3, 1, 9)],
        "matrices": {"car": {"durations": [[0, 100, 100], [100, 0, 200], [100, 200, 0]]}},
        "options": options,
    })
}

fn each_path_answers_as_the_command_does() {
    let (server, desk) = (Server::start(""), Desk::new());
    let mut own = request(json!({"x": 5, "t": 4, "g": false, "l": 0.1}));
    own["jobs"][0]["customer"] = json!("Ada");
    desk.write("in.json", own.to_string());
    let printed: Value = serde_json::from_str(&desk.ok("solve in.json -o -")).unwrap();
    assert_eq!(
        (&printed["summary"]["cost"], &printed["unassigned"][0]["id"]),
        (&json!(1400), &json!(3))
    );
    assert!(
        printed["warnings"][0]
            .as_str()
            .unwrap()
            .contains("`customer`")
    );
    let (_, description) = server.ask("GET /openapi.json", "");
    for path in ["/", "/optimization", "/vroom/v0"] {
        assert_eq!(
            server.ask(&format!("POST {path}?"), &own.to_string()).1["routes"],
            printed["routes"]
        );
        assert!(description["paths"][path]["post"].is_object());
    }
    assert_eq!(
        server.ask("GET /health", "").1["limits"],
        description["info"]["x-limits"]
    );
}

fn one_key_asks_for_a_balanced_plan() {
    let reply = Server::start("").solve(&request(json!({"objective": "minmax"})));
    assert_eq!(
        [0, 1].map(|own| number(&reply["routes"][own]["duration"])),
        [200.0; 2]
    );
}

fn a_bad_request_gets_its_status_and_its_code() {
    let server = Server::start("--max-body 1 --max-stops 3 --max-vehicles 2 --max-time 5");
    let with = |place: &str, value: Value| {
        let mut own = request(json!({}));
        *own.pointer_mut(place).unwrap() = value;
        own.to_string()
    };
    let many = |count: usize| json!(vec![json!({}); count]);
    for (opening, body, status, code, told) in [
        ("POST /", "{".to_owned(), 400, 2, "JSON"),
        ("POST /", "[".repeat(100_000), 400, 2, "nested"),
        ("POST /", "id,x,y".to_owned(), 400, 2, "JSON"),
        ("POST /", "{}".to_owned(), 400, 2, "`vehicles`"),
        (
            "POST /",
            with("/jobs/1/location_index", json!(7)),
            400,
            2,
            "job 2",
        ),
        (
            "POST /",
            with(
                "/jobs/0",
                json!({"id": 1, "location_index": 1, "time_window": [0, 1]}),
            ),
            400,
            2,
            "`time_window`",
        ),
        (
            "POST /",
            with("/options", json!({"objective": "best"})),
            400,
            2,
            "minmax",
        ),
        (
            "POST /",
            with("/options", json!({"l": 6})),
            400,
            2,
            "limit is 5",
        ),
        ("POST /", with("/jobs", many(4)), 413, 4, "limit is 3"),
        ("POST /", with("/vehicles", many(3)), 413, 4, "limit is 2"),
        ("POST /", " ".repeat(3 << 20), 413, 4, "1048576"),
        ("GET /", String::new(), 405, 2, "POST"),
        ("GET /../Cargo.toml", String::new(), 404, 2, "/openapi.json"),
    ] {
        let (got, reply) = server.ask(opening, &body);
        assert_eq!((got, &reply["code"]), (status, &json!(code)), "{reply}");
        assert!(reply["error"].as_str().unwrap().contains(told), "{reply}");
    }
    server.solve(&request(json!({})));
}

fn a_token_is_required_if_one_is_set() {
    let desk = Desk::new();
    let server = Server::start(&format!(
        "--token-file {}",
        desk.write("token", "sesame\n").path("token").display()
    ));
    let headers = [
        "X: y",
        "Authorization: sesam",
        "Authorization: sesame",
        "Authorization: Bearer sesame",
    ];
    let status = |header| {
        server
            .ask(
                &format!("POST /\n{header}"),
                &request(json!({})).to_string(),
            )
            .0
    };
    assert_eq!(headers.map(status), [401, 401, 200, 200]);
    assert_eq!(server.ask("GET /health", "").0, 200);
}

fn given_routes_are_checked() {
    let mut own = request(json!({"c": true}));
    own["jobs"][1]["time_windows"] = json!([[0, 250]]);
    own["vehicles"][1]["steps"] = json!([{"type": "start"}, {"type": "job", "id": 3}, {"type": "job", "id": 2}, {"type": "end"}]);
    let reply = Server::start("").solve(&own);
    let violations = json!([{"cause": "load"}, {"cause": "delay", "duration": 50}]);
    assert_eq!(
        (
            &reply["summary"]["violations"],
            &reply["routes"][0]["vehicle"]
        ),
        (&violations, &json!(2))
    );
    assert_eq!(reply["unassigned"][0]["id"], 1);
}

fn profiles_go_to_their_own_servers_alone() {
    let [cars, bikes] = [(); 2].map(|()| StandIn::start(None, equator));
    let broken = StandIn::start(None, |_, _| ("403 Forbidden", String::new()));
    let server = Server::start(&format!(
        "--roads car={} --roads bike={} --roads ship={}",
        cars.url, bikes.url, broken.url
    ));
    let by = |profile: &str, options: Value| json!({"vehicles": [{"id": 1, "profile": profile, "start": [10, 0]}], "jobs": [{"id": 5, "location": [12, 0]}], "options": options});
    let plain = server.solve(&by("driving-car", json!({"roads": bikes.url})));
    assert_eq!(
        (
            &plain["summary"]["distance"],
            &plain["routes"][0]["geometry"]
        ),
        (&json!(2000), &Value::Null)
    );
    assert_eq!([cars.requests().len(), bikes.requests().len()], [1, 0]);
    assert!(server.solve(&by("bike", json!({"g": true})))["routes"][0]["geometry"].is_string());
    for (profile, status, code) in [(&cars.url[..], 400, 2), ("ship", 500, 3)] {
        let (got, reply) = server.ask("POST /", &by(profile, json!({})).to_string());
        assert_eq!((got, &reply["code"]), (status, &json!(code)), "{reply}");
    }
    assert_eq!(cars.requests().len(), 1);
}

fn a_client_that_hangs_up_frees_its_place() {
    let server = Server::start("--workers 1 --max-waiting 0 --max-time 1000");
    let stream = server.occupy(1000.0);
    assert_eq!(server.ask("GET /health", "").0, 200);
    drop(stream);
    wait_until("the search has ended", || {
        server.ask("POST /", &request(json!({})).to_string()).0 == 200
    });
}

fn on_sigterm_it_answers_what_it_has_begun() {
    let mut server = Server::start("--workers 1 --max-waiting 0");
    let stream = server.occupy(2.0);
    signal(&server.process, "TERM");
    let (status, reply) = reply_on(stream);
    assert_eq!((status, &reply["summary"]["unassigned"]), (200, &json!(0)));
    assert!(server.process.wait().unwrap().success());
}

fn valhalla_serves_each_profile() {
    let (desk, valhalla) = (Desk::new(), Valhalla::start());
    let (stops, url) = (crate::roads::monaco(70), valhalla.url());
    let fleet = "name,start,end,profile\nT,s0,s0,truck\nB,s0,s0,bike\nP,s0,s0,pedestrian\n";
    desk.write("m.csv", &stops).write("f.csv", fleet);
    let roads = format!("--roads {url} --roads-cache cache");
    let ran = desk.run(&format!(
        "solve m.csv --fleet f.csv {roads} --generations 3 -o r.gpx --json"
    ));
    let result: Value = serde_json::from_str(&ran.out).expect(&ran.err);
    assert!(
        !ran.err.contains("straight") && desk.read("r.gpx").matches("<trkpt").count() > 1000,
        "{}",
        ran.err
    );
    let place = |id: &Value| {
        let cells = stops
            .lines()
            .map(|row| Vec::from_iter(row.split(',')))
            .find(|own| id == own[0])
            .unwrap();
        json!({"lat": cells[1].parse::<f64>().unwrap(), "lon": cells[2].parse::<f64>().unwrap()})
    };
    for (route, costing) in
        result["routes"]
            .as_array()
            .unwrap()
            .iter()
            .zip(["truck", "bicycle", "pedestrian"])
    {
        let question = json!({"sources": [place(&route["stops"][0])], "targets": [place(&route["stops"][1])], "costing": costing});
        let (_, own) = reply_on(send(
            &url["http://".len()..],
            "POST /sources_to_targets",
            &question.to_string(),
        ));
        let [theirs, ours] = [
            number(&own["sources_to_targets"][0][0]["time"]),
            60.0 * number(&route["visits"][1]["arrival"]),
        ];
        assert!(
            (ours - theirs).abs() <= 1.0 + 0.05 * theirs,
            "{costing}: {ours}, {theirs}"
        );
    }
    desk.write("far.csv", crate::roads::monaco(3) + "peak,44.7,7.4\n");
    desk.refuses(&format!("solve far.csv {roads}"), &["no road near `peak`"]);
    let ran = desk.run(&format!("solve far.csv {roads} --roads-profile rocket"));
    assert!(
        ran.code == Some(1) && ran.err.contains("pedestrian"),
        "{}",
        ran.err
    );

    let server = Server::start(&format!("--roads {url}"));
    let [truck, foot] = ["truck", "foot-walking"].map(|profile| {
        let vehicle = json!({"id": 1, "profile": profile, "start": [7.418, 43.735]});
        server.solve(&json!({"vehicles": [vehicle], "jobs": [{"id": 1, "location": [7.425, 43.74]}], "options": {"g": true}}))
    });
    assert!(number(&foot["summary"]["duration"]) > 2.0 * number(&truck["summary"]["duration"]));
    assert!(truck["routes"][0]["geometry"].as_str().unwrap().len() > 100);
}

fn two_serve_behind_the_manuals_nginx() {
    let (desk, mut servers) = (Desk::new(), vec![Server::start(""), Server::start("")]);
    let page = std::fs::read_to_string(in_project("docs/server.md")).unwrap();
    let manual = page
        .split("```nginx\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let address = format!("127.0.0.1:{}", crate::servers::free_port());
    let own = manual
        .replace("127.0.0.1:3001", &servers[0].address)
        .replace("127.0.0.1:3002", &servers[1].address);
    let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|own| format!("{own}_temp_path .;"))
        .concat();
    let opening = "daemon off; master_process off; pid pid; events {}";
    desk.write(
        "nginx.conf",
        format!(
            "{opening} http {{ access_log off; {folders} {} }}",
            own.replace("127.0.0.1:3000", &address)
        ),
    );
    let mut command = std::process::Command::new("nginx");
    let process = command
        .args(["-e", "stderr", "-c", "nginx.conf", "-p"])
        .arg(desk.path(""))
        .spawn()
        .unwrap();
    let front = Server { process, address };
    wait_until("nginx listens", || {
        TcpStream::connect(&front.address).is_ok()
    });
    while !servers.is_empty() {
        (0..4).for_each(|_| assert_eq!(front.solve(&request(json!({})))["summary"]["cost"], 1400));
        servers.pop();
    }
}
