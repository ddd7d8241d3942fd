//! The HTML page, in a real browser.

use crate::support::*;
use serde_json::{Value, json};

crate::tests! {
    the_page_zooms_pans_names_a_stop_and_picks_a_route needs Chromium,
    each_route_is_printed_on_a_page_of_its_own needs Chromium,
    the_stops_are_listed_with_links_or_without_coordinates,
}

pub fn chromium(desk: &Desk, flags: &str) -> Ran {
    desk.shell(&format!(
        "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=profile \
         $([ \"$(id -u)\" = 0 ] && echo --no-sandbox) {flags}"
    ))
}

fn the_page_zooms_pans_names_a_stop_and_picks_a_route() {
    let desk = Desk::new();
    desk.write("h.csv", crate::outputs::HOSTILE)
        .ok("solve h.csv -m 2 --plot r.html");
    let script = format!("<script>{}</script></body>", include_str!("page_probe.js"));
    desk.write(
        "probed.html",
        desk.read("r.html").replace("</body>", &script),
    );
    // The browser makes no window narrower than this phone.
    for size in ["1200,800", "500,900"] {
        let ran = chromium(
            &desk,
            &format!("--window-size={size} --dump-dom \"file://$PWD/probed.html\""),
        );
        let report = ran
            .out
            .split("<output>")
            .nth(1)
            .and_then(|rest| rest.split("</output>").next());
        let expected = json!({
            "title": "h", "painted": true, "fits": true, "tip": "=1+1", "picked": 1, "listed": 1, "unpicked": 0, "zoomed": true,
            "panned": [30, 20], "reset": true, "pinched": 2, "requests": 0,
        });
        assert_eq!(
            serde_json::from_str::<Value>(report.expect(&ran.err)).unwrap(),
            expected,
            "{size}"
        );
    }
}

fn each_route_is_printed_on_a_page_of_its_own() {
    let desk = Desk::new();
    desk.ok("solve 60.tsp -m 6 --max-cities 10 --generations 2 --plot r.html");
    chromium(&desk, "--print-to-pdf=r.pdf \"file://$PWD/r.html\"");
    let printed = String::from_utf8_lossy(&std::fs::read(desk.path("r.pdf")).unwrap()).into_owned();
    // The first page has the whole plan.
    assert_eq!(printed.matches("/Type /Page\n").count(), 1 + 6);
}

fn the_stops_are_listed_with_links_or_without_coordinates() {
    let desk = Desk::new();
    desk.write(
        "m.csv",
        ",Yard,Mill,Dock\nYard,0,1,9\nMill,9,0,1\nDock,1,9,0\n",
    )
    .ok("solve m.csv --plot r.html");
    let page = desk.read("r.html");
    assert!(
        ["Yard", "Mill", "Dock", "Yard"]
            .iter()
            .enumerate()
            .all(|(order, name)| page.contains(&format!("<b>{order}</b> <h3><bdi>{name}")))
            && !page.contains("https:")
    );
    desk.write("t.csv", "id,lat,lon\nd,1,2\na,-3.5,4\n")
        .ok("solve t.csv --plot r.html");
    assert!(
        desk.read("r.html")
            .contains("destination=-3.500000,4.000000")
    );
}
