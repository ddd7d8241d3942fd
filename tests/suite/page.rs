//! The HTML page, in a real browser.

use crate::support::*;

crate::tests! {
    the_page_zooms_pans_names_a_stop_and_picks_a_route needs Chromium,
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
    let ran = desk.shell(
        "chromium --headless --disable-gpu --disable-quic --no-first-run \
         --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=profile --window-size=1200,800 \
         $([ \"$(id -u)\" = 0 ] && echo --no-sandbox) --dump-dom \"file://$PWD/probed.html\"",
    );
    let report = ran
        .out
        .split("<output>")
        .nth(1)
        .and_then(|rest| rest.split("</output>").next());
    let expected = serde_json::json!({
        "title": "h",
        "painted": true,
        "tip": "=1+1",
        "picked": 1,
        "unpicked": 0,
        "zoomed": true,
        "panned": [30, 20],
        "reset": true,
        "requests": 0,
    });
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(report.expect(&ran.err)).unwrap(),
        expected
    );
}
