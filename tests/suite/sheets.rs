//! Pages and workbooks of a wide and untidy export: on a phone, on a laptop and on paper.

use crate::page::chromium;
use crate::support::*;
use itertools::Itertools;
use serde_json::{Value, json};

crate::tests! {
    the_pages_fit_a_phone_and_a_laptop needs Chromium,
    the_base_map_keeps_to_the_tile_policy needs Chromium,
    a_large_plan_is_searched_and_unfolded needs Chromium,
    the_pages_print_whole_and_large_enough needs Office,
    the_workbook_prints_whole_and_large_enough needs Office,
}

const STOPS: usize = 14;
const EXTRA_COLUMNS: usize = 22;
const DRIVER: &str = "Maximiliane von Hohenzollern-Sigmaringen";

/// A word that no other cell has.
fn mark(stop: usize, column: usize) -> String {
    format!("q{stop}z{column}q")
}

/// With `plan.html`, `plan.xlsx` and `routes/`.
fn with_wide_plan(flags: &str) -> Desk {
    let desk = Desk::new();
    let names = [
        "Bäckerei Müller & Söhne <Filiale Nord>",
        "Καφενείο Η Ωραία Ελλάς",
        "Продукты у дома",
        "مخبز النور",
        "東京ラーメン横丁",
    ];
    let titles = (0..EXTRA_COLUMNS)
        .map(|column| format!("Shop field {column}"))
        .join(";");
    let mut text = format!(
        "Order No;Customer;Address;Phone;Latitude;Longitude;Weight (kg);Requires;Notes;{titles}\r\n"
    );
    text += "W;Warehouse;;;52,09;5,12;;;\r\n";
    for stop in 0..STOPS {
        let extras = (0..EXTRA_COLUMNS)
            .map(|column| format!("{} {}", "lorem ".repeat(column % 4), mark(stop, column)))
            .join(";");
        text += &format!(
            "SO-2031-{stop:06};{};Burgemeester van Tuyll van Serooskerkenlaan {stop}, 3581 XL Utrecht;+31 30 555 01{stop:02};52,{};5,{};{};{};\
             \"Ring twice.\nUse_the_side_door_behind_the_green_container_next_to_the_loading_bay {}\";{extras}\r\n",
            names[stop % names.len()],
            101 + stop * 37 % 50,
            101 + stop * 53 % 70,
            if stop == 3 { 900 } else { 10 + stop },
            if stop == 5 { "cold" } else { "" },
            mark(stop, EXTRA_COLUMNS)
        );
    }
    let fleet = format!(
        "name,start,end,speed,capacity_kg,shift,skills\n{DRIVER},Warehouse,Warehouse,30,200,08:00-16:00,cold\nΝίκος,Warehouse,Warehouse,30,200,08:00-16:00,\n"
    );
    desk.write("s.csv", text).write("f.csv", fleet);
    let outputs = "-o plan.html -o plan.xlsx -o routes/{salesman}.html";
    desk.ok(&format!(
        "solve s.csv --fleet f.csv --allow-unserved --generations 2 {outputs} {flags}"
    ));
    desk
}

/// What the script returns in a page of this width. A frame can be narrower than any window.
fn probed(desk: &Desk, file: &str, width: usize, script: &str) -> Value {
    let probe = format!(
        "<script>onload = () => parent.postMessage(JSON.stringify((() => {{ {script} }})()), '*')</script></body>"
    );
    let listener =
        "onmessage = (event) => (document.querySelector('output').textContent = event.data)";
    desk.write("probed.html", desk.read(file).replace("</body>", &probe));
    desk.write("frame.html", format!("<output></output><script>{listener}</script><iframe src=probed.html width={width} height=800></iframe>"));
    let ran = chromium(
        desk,
        "--virtual-time-budget=5000 --dump-dom \"file://$PWD/frame.html\"",
    );
    let report = ran
        .out
        .split("<output>")
        .nth(1)
        .and_then(|rest| rest.split("</output>").next());
    serde_json::from_str(report.expect(&ran.err)).expect(&ran.out)
}

const SEARCH: &str = "const find = (words) => {
    search.value = words;
    search.dispatchEvent(new Event('input'));
    return document.querySelectorAll('#found li').length;
};";

fn the_pages_fit_a_phone_and_a_laptop() {
    let desk = with_wide_plan("");
    let measures = "const all = [...document.querySelectorAll('body *')].filter((own) => own.checkVisibility() && !own.closest('svg, .axis'));
        const edge = document.documentElement.clientWidth + 1;
        const isCut = (own) => own.getBoundingClientRect().right > edge || (own.clientWidth && own.scrollWidth > own.clientWidth + 1 && own.id != 'choice');
        const seen = { cut: all.filter(isCut).map((own) => own.tagName + own.className), small: all.filter((own) => parseFloat(getComputedStyle(own).fontSize) < 12).length };
        const has = (words) => words.every((own) => document.body.innerText.includes(own));";
    for width in [370, 1280] {
        let wanted = format!(
            "['{DRIVER}', 'SO-2031-000005', 'cold', '% full', 'ends 08:', 'capacity for it']"
        );
        let script = format!(
            "{measures} {SEARCH} return {{ ...seen, has: has({wanted}), folded: !has(['seed']), found: [find('000007'), find('MULLER söhne'), find('Navigate')] }};"
        );
        let expected =
            json!({"cut": [], "small": 0, "has": true, "folded": true, "found": [1, 3, 0]});
        assert_eq!(
            probed(&desk, "plan.html", width, &script),
            expected,
            "{width}"
        );
        let links = "['tel:+3130555', 'https://www.google'].every((own) => document.querySelector(`a[href^='${own}']`))";
        let script = format!(
            "{measures} return {{ ...seen, has: has(['Serooskerkenlaan 5', 'Ring twice']), links: {links} }};"
        );
        let expected = json!({"cut": [], "small": 0, "has": true, "links": true});
        assert_eq!(
            probed(&desk, &format!("routes/{DRIVER}.html"), width, &script),
            expected,
            "{width}"
        );
    }
}

fn the_base_map_keeps_to_the_tile_policy() {
    let script = "baseSwitch.click(); draw(); return [baseSwitch.checked, [...tiles.keys()][0]?.split('/')[2] ?? null];";
    assert_eq!(
        probed(&with_wide_plan(""), "plan.html", 1280, script),
        json!([false, null])
    );
    let server = crate::servers::StandIn::start(None, |_, _| ("404 Not Found", String::new()));
    let desk = with_wide_plan(&format!("--tiles {}/{{z}}/{{x}}/{{y}}.png", server.url));
    let host = server.url.trim_start_matches("http://");
    assert_eq!(
        probed(&desk, "plan.html", 1280, script),
        json!([true, host])
    );
    desk.refuses("solve s.csv --tiles https://a;b/{z}/{x}/{y}", &["--tiles"]);
}

fn a_large_plan_is_searched_and_unfolded() {
    let desk = Desk::new();
    desk.ok("generate uniform 2000 -o l.tsp");
    desk.ok("solve l.tsp -m 60 --speed 900000 --start 08:00 --generations 0 -o l.html");
    let script = format!(
        "{SEARCH} const cards = () => document.querySelectorAll('.route li').length;
        const seen = [cards(), document.querySelectorAll('.track').length, find('1999')];
        document.querySelector('#found button').click();
        return [...seen, cards() > 2];"
    );
    let seen = probed(&desk, "l.html", 1280, &script);
    assert_eq!(json!([seen[0], seen[1], seen[3]]), json!([0, 60, true]));
    assert!(number(&seen[2]) >= 1.0);
}

/// Each mark of these stops is on some page, and no text is under 9 pt or over an edge.
fn assert_printed(desk: &Desk, file: &str, stops: impl Iterator<Item = usize>) {
    let xml = desk
        .shell(&format!("pdftohtml -xml -zoom 10 -i -stdout {file}"))
        .out;
    let attribute = |line: &str, name: &str| -> f64 {
        let rest = line.split(&format!(" {name}=\"")).nth(1).unwrap();
        rest.split('"').next().unwrap().parse().unwrap()
    };
    let lines = |opening: &'static str| {
        xml.lines()
            .map(str::trim)
            .filter(move |line| line.starts_with(opening))
    };
    let page = lines("<page").next().unwrap();
    // That program enlarges at most three times.
    let [short, width] = [
        attribute(page, "height").min(attribute(page, "width")),
        attribute(page, "width"),
    ];
    let zoom = (short / 600.0).round();
    lines("<fontspec")
        .for_each(|font| assert!(attribute(font, "size") >= 9.0 * zoom, "{file}: {font}"));
    lines("<text").for_each(|text| {
        assert!(
            attribute(text, "left") + attribute(text, "width") <= width,
            "{file}: {text}"
        )
    });
    for (stop, column) in stops.cartesian_product(0..=EXTRA_COLUMNS) {
        assert!(
            xml.contains(&mark(stop, column)),
            "{file} lacks {}",
            mark(stop, column)
        );
    }
}

fn the_pages_print_whole_and_large_enough() {
    let desk = with_wide_plan("");
    desk.write("driver.html", desk.read(&format!("routes/{DRIVER}.html")));
    for name in ["plan", "driver"] {
        chromium(
            &desk,
            &format!(
                "--no-pdf-header-footer --print-to-pdf={name}.pdf \"file://$PWD/{name}.html\""
            ),
        );
    }
    assert_printed(&desk, "plan.pdf", 0..STOPS);
    assert_printed(&desk, "driver.pdf", 5..6);
}

fn the_workbook_prints_whole_and_large_enough() {
    let desk = with_wide_plan("");
    let office = "soffice --headless \"-env:UserInstallation=file://$PWD/office\"";
    desk.shell(&format!(
        "{office} --convert-to pdf plan.xlsx && {office} --convert-to xlsx --outdir again plan.xlsx"
    ));
    assert_printed(&desk, "plan.pdf", 0..STOPS);
    assert_eq!(
        desk.json("check again/plan.xlsx"),
        desk.json("check plan.xlsx")
    );
}
