//! `--roads`, against the real OSRM, and against a stand-in for its faults.

use crate::servers::*;
use crate::support::*;
use serde_json::Value;
use std::time::{Duration, Instant};

crate::tests! {
    times_kilometres_and_shapes_are_the_servers_own needs Osrm,
    smaller_limits_are_found needs Osrm,
    a_stop_off_the_roads_or_off_the_map_is_named needs Osrm,
    one_more_stop_costs_its_row_and_column,
    a_damaged_cache_is_asked_again,
    a_cache_with_changed_digits_is_asked_again,
    another_profile_at_one_address_gets_its_own_times,
    a_sound_cache_of_101_stops_is_used needs Osrm,
    a_table_that_cannot_be_true_is_refused,
    a_pasted_request_loses_its_own_options,
    an_unreachable_stop_is_named,
    a_busy_server_is_given_its_pause,
    each_fault_of_a_server_is_explained,
    a_key_is_sent_and_never_shown,
    no_proxy_is_used,
    https_needs_a_trusted_certificate needs Openssl,
}

const THREE: &str = "id,lat,lon\nd,0,10\na,0,11\nb,0,13\n";

pub fn monaco(stops: usize) -> String {
    let mut random = mtsp::Random::new(4, 0, 0);
    let row = |stop| {
        let along = random.unit();
        format!(
            "s{stop},{:.6},{:.6}\n",
            43.731 + 0.015 * along + 0.001 * random.unit(),
            7.414 + 0.016 * along + 0.001 * random.unit()
        )
    };
    "id,lat,lon\n".to_owned() + &(0..stops).map(row).collect::<String>()
}

fn flags(url: &str) -> String {
    format!("--roads {url} --roads-cache cache")
}

fn solved(desk: &Desk, url: &str) -> Ran {
    desk.write("t.csv", THREE)
        .run(&format!("solve t.csv {}", flags(url)))
}

fn times_kilometres_and_shapes_are_the_servers_own() {
    let (desk, server) = (Desk::new(), Osrm::start(""));
    let (stops, roads) = (monaco(130), flags(&server.url()));
    desk.write("m.csv", &stops);
    let line = format!(
        "solve m.csv -m 3 --generations 3 {roads} -o r.json -o r.geojson -o r.gpx --plot r.html"
    );
    let result = desk.json(&line);
    assert_eq!(result["unit"], "minutes");
    let place = |id: &Value| {
        let row = stops
            .lines()
            .find(|row| row.split(',').next() == id.as_str())
            .unwrap();
        row.rsplit(',').take(2).collect::<Vec<_>>().join(",")
    };
    for route in result["routes"].as_array().unwrap() {
        let places: Vec<String> = route["stops"]
            .as_array()
            .unwrap()
            .iter()
            .map(place)
            .collect();
        let own = &server.ask(&format!(
            "/route/v1/driving/{}?overview=false&continue_straight=false",
            places.join(";")
        ))["routes"][0];
        assert!(
            (60.0 * number(&route["length"]) / number(&own["duration"]) - 1.0).abs() < 0.01,
            "{own}"
        );
        assert!(
            (1000.0 * number(&route["km"]) / number(&own["distance"]) - 1.0).abs() < 0.01,
            "{own}"
        );
    }
    let shapes = desk.read("r.geojson");
    assert!(
        shapes.matches("],[").count() > 1000 && desk.read("r.gpx").matches("<trkpt").count() > 1000
    );
    assert!(desk.read("r.html").contains("OpenStreetMap contributors"));

    drop(server);
    assert_eq!(desk.json(&line)["routes"], result["routes"]);
    assert_eq!(desk.read("r.geojson").len(), shapes.len());
    assert_eq!(
        desk.json(&format!("check m.csv r.json {roads}"))["total"],
        result["total"]
    );
    let plotted = desk.run(&format!("plot m.csv r.json {roads} -o r.svg"));
    assert!(
        plotted.code == Some(0) && !plotted.err.contains("straight"),
        "{}",
        plotted.err
    );
}

fn smaller_limits_are_found() {
    let results = ["", "--max-table-size 7 --max-viaroute-size 4"].map(|limits| {
        let (desk, server) = (Desk::new(), Osrm::start(limits));
        desk.write("m.csv", monaco(25));
        let ran = desk.run(&format!(
            "solve m.csv -m 2 --generations 3 --json {}",
            flags(&server.url())
        ));
        assert!(!ran.err.contains("straight"), "{}", ran.err);
        serde_json::from_str::<Value>(&ran.out).expect(&ran.err)["routes"].clone()
    });
    assert_eq!(results[0], results[1]);
}

fn a_stop_off_the_roads_or_off_the_map_is_named() {
    let (desk, server) = (Desk::new(), Osrm::start(""));
    desk.write("sea.csv", monaco(5) + "buoy,43.71,7.45\n")
        .write("swapped.csv", monaco(5).replace("lat,lon", "lon,lat"));
    let ran = desk.run(&format!("solve sea.csv {}", flags(&server.url())));
    assert!(
        ran.code == Some(0) && ran.err.contains("snapped `buoy`"),
        "{}",
        ran.err
    );
    desk.refuses(
        &format!("solve swapped.csv {}", flags(&server.url())),
        &["`s0`", "right way round"],
    );
}

fn one_more_stop_costs_its_row_and_column() {
    let (desk, server) = (Desk::new(), StandIn::start(None, equator));
    let stops: String = (0..150)
        .map(|stop| format!("s{stop},0,{}\n", f64::from(stop) / 2.0))
        .collect();
    let cells = |content: String| {
        let before = server.requests().len();
        desk.write("t.csv", format!("id,lat,lon\n{content}"))
            .ok(&format!(
                "solve t.csv --generations 0 {}",
                flags(&server.url)
            ));
        let requests = server.requests();
        let sizes = requests[before..]
            .iter()
            .filter(|path| path.starts_with("/table"))
            .map(|path| longitudes(path).map(|side| side.len()));
        sizes
            .inspect(|sides| assert!(sides[0].max(sides[1]) <= 100))
            .map(|sides| sides[0] * sides[1])
            .sum::<usize>()
    };
    assert_eq!(cells(stops.clone()), 150 * 150);
    // One way of each of the four replies is asked for again.
    assert_eq!(cells(stops.clone()), 4 * 4);
    assert_eq!(cells(format!("new,0,80\n{stops}")), 4 * 4 + 2 * 150 + 1);
}

fn a_damaged_cache_is_asked_again() {
    let (desk, server) = (Desk::new(), StandIn::start(None, equator));
    assert!(solved(&desk, &server.url).out.contains("over 6.0 km"));
    let folder = std::fs::read_dir(desk.path("cache"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    for file in std::fs::read_dir(folder)
        .unwrap()
        .map(|file| file.unwrap().path())
    {
        let whole = std::fs::read(&file).unwrap();
        std::fs::write(file, &whole[..whole.len() - 9]).unwrap();
    }
    assert!(solved(&desk, &server.url).out.contains("over 6.0 km"));
    assert_eq!(server.requests().len(), 4);
}

fn a_cache_with_changed_digits_is_asked_again() {
    let (desk, server) = (Desk::new(), StandIn::start(None, equator));
    assert!(solved(&desk, &server.url).out.contains("over 6.0 km"));
    let folder = std::fs::read_dir(desk.path("cache")).unwrap().next();
    let mut changed = 0;
    for file in std::fs::read_dir(folder.unwrap().unwrap().path()).unwrap() {
        let path = file.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        changed += text.matches("1000.0").count();
        std::fs::write(path, text.replace("1000.0", "7000.0")).unwrap();
    }
    assert!(changed > 0 && solved(&desk, &server.url).out.contains("over 6.0 km"));
}

/// A reply of `equator` with another value under this key.
fn altered(path: &str, key: &str, change: fn(f64) -> Value) -> Reply {
    let mut reply: Value = serde_json::from_str(&equator(0, path).1).unwrap();
    for row in reply[key].as_array_mut().unwrap() {
        for cell in row.as_array_mut().unwrap() {
            *cell = change(number(cell));
        }
    }
    ("200 OK", reply.to_string())
}

fn another_profile_at_one_address_gets_its_own_times() {
    let server = StandIn::start(None, |count, path| match count {
        0..2 => equator(count, path),
        _ => altered(path, "durations", |seconds| (5.0 * seconds).into()),
    });
    let (desk, roads) = (Desk::new(), flags(&server.url));
    desk.solves(THREE, &roads, 6.0, &[]);
    desk.solves(THREE, &roads, 30.0, &[]);
}

fn a_sound_cache_of_101_stops_is_used() {
    let (desk, server) = (Desk::new(), Osrm::start(""));
    let line = format!(
        "solve m.csv --generations 1 --json {}",
        flags(&server.url())
    );
    let first = desk.write("m.csv", monaco(101)).run(&line);
    let again = desk.run(&line);
    for ran in [&first, &again] {
        assert!(
            ran.code == Some(0) && !ran.err.contains("delete"),
            "{}",
            ran.err
        );
    }
    assert!(!again.err.contains(" request"), "{}", again.err);
}

fn a_table_that_cannot_be_true_is_refused() {
    type Fault = (fn(usize, &str) -> Reply, &'static str);
    let faults: [Fault; 3] = [
        (
            |_, path| altered(path, "durations", |_| 0.into()),
            "above zero",
        ),
        (
            |_, path| altered(path, "durations", |own| (-own).into()),
            "negative",
        ),
        (
            |_, path| altered(path, "distances", |_| Value::Null),
            "no distance",
        ),
    ];
    for (answer, cause) in faults {
        let ran = solved(&Desk::new(), &StandIn::start(None, answer).url);
        assert!(
            ran.code == Some(1) && ran.err.contains(cause),
            "{}",
            ran.err
        );
    }
}

fn a_pasted_request_loses_its_own_options() {
    let (desk, server) = (Desk::new(), StandIn::start(None, equator));
    let pasted = format!("{}/table/v1/driving/1,2;3,4?sources=0&key=k", server.url);
    desk.solves(THREE, &flags(&pasted), 6.0, &[]);
    let asked = &server.requests()[0];
    assert!(
        asked.matches("sources=").count() == 1 && asked.ends_with("&key=k"),
        "{asked}"
    );
}

fn an_unreachable_stop_is_named() {
    let (desk, server) = (Desk::new(), StandIn::start(None, equator));
    desk.write("t.csv", format!("{THREE}island,0,100\n"));
    let line = format!("solve t.csv {}", flags(&server.url));
    let ran = desk.run(&line);
    assert!(
        ran.code == Some(1) && ran.err.contains("`island` is unreachable"),
        "{}",
        ran.err
    );
    assert_eq!(
        desk.json(&format!("{line} --allow-unserved"))["unserved"][0],
        "island"
    );
}

fn a_busy_server_is_given_its_pause() {
    let server = StandIn::start(None, |count, path| match count {
        0 => ("503 Unavailable", String::new()),
        1 => ("429 Too Many Requests\r\nRetry-After: 2", String::new()),
        _ => equator(count, path),
    });
    let start = Instant::now();
    let ran = solved(&Desk::new(), &server.url);
    assert!(
        ran.code == Some(0) && ran.err.contains("trying again in 2 s"),
        "{}",
        ran.err
    );
    assert!(start.elapsed() >= Duration::from_secs(2));
}

fn each_fault_of_a_server_is_explained() {
    type Fault = (fn(usize, &str) -> Reply, &'static str);
    let faults: [Fault; 7] = [
        (
            |_, _| ("200 OK", "<html>Welcome</html>".to_owned()),
            "does not answer as OSRM does",
        ),
        (|_, _| ("404 Not Found", String::new()), "status 404"),
        (
            |_, _| ("200 OK", r#"{"code":"Ok"}"#.to_owned()),
            "lacks what was asked for",
        ),
        (|_, _| equator(0, "/1,0;2,0?"), "wrong size"),
        (
            |_, _| ("302 Found\r\nLocation: /elsewhere", String::new()),
            "not followed",
        ),
        (
            |_, _| ("429 Too Many Requests\r\nRetry-After: 9999", String::new()),
            "pause of 9999 s",
        ),
        (
            |_, _| ("400 Bad Request", r#"{"code":"TooBig"}"#.to_owned()),
            "even one pair",
        ),
    ];
    let desk = Desk::new();
    for (answer, cause) in faults {
        let server = StandIn::start(None, answer);
        let ran = solved(&desk, &server.url);
        assert!(
            ran.code == Some(1) && ran.err.contains(cause),
            "{cause}: {}",
            ran.err
        );
        assert!(
            server
                .requests()
                .iter()
                .all(|path| path.starts_with("/table/v1/driving/"))
        );
    }
    let mute = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", mute.local_addr().unwrap());
    assert!(
        solved(&desk, &format!("{url} --roads-timeout 0.2"))
            .err
            .contains("timed out after 0.2 s")
    );
    drop(mute);
    assert!(solved(&desk, &url).err.contains("cannot be reached"));
    desk.refuses("solve t.csv --roads 127.0.0.1", &["http://"]);
    desk.refuses(&format!("solve 60.tsp {}", flags(&url)), &["latitudes"]);
}

fn a_key_is_sent_and_never_shown() {
    let desk = Desk::new();
    let good = StandIn::start(None, equator);
    let echo = StandIn::start(None, |_, path| {
        (
            "400 Bad Request",
            format!(r#"{{"code":"InvalidUrl","message":"{path}"}}"#),
        )
    });
    for url in [
        format!("{}/SECRET?key=SECRET", good.url),
        format!("{}?key=SECRET", echo.url),
        "htp://u:SECRET@x".to_owned(),
    ] {
        let ran = solved(&desk, &format!("{url} -o r.json --plot r.html"));
        let all = [ran.out, ran.err, desk.read("r.json"), desk.read("r.html")].concat();
        assert!(!all.contains("SECRET"), "{url}");
    }
    assert!(
        good.requests()
            .iter()
            .all(|path| path.starts_with("/SECRET/") && path.ends_with("&key=SECRET"))
    );
}

fn no_proxy_is_used() {
    let (desk, [server, proxy]) = (Desk::new(), [(); 2].map(|()| StandIn::start(None, equator)));
    let mut command = desk
        .write("t.csv", THREE)
        .command(&format!("solve t.csv {}", flags(&server.url)));
    command
        .envs(["ALL_PROXY", "HTTP_PROXY", "http_proxy"].map(|name| (name, &proxy.url)))
        .env_remove("NO_PROXY")
        .env_remove("no_proxy");
    assert!(command.output().unwrap().status.success() && proxy.requests().is_empty());
}

fn https_needs_a_trusted_certificate() {
    let desk = Desk::new();
    desk.shell(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem \
         -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    );
    let server = StandIn::start(Some(&desk.path("")), equator);
    assert!(
        solved(&desk, &server.url)
            .err
            .contains("no secure connection")
    );
    let mut command = desk.command(&format!("solve t.csv {}", flags(&server.url)));
    let ran = Ran::from(command.env("SSL_CERT_FILE", "cert.pem").output().unwrap());
    assert!(ran.out.contains("over 6.0 km"), "{}", ran.err);
}
