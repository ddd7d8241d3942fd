//! How each route is drawn.

/// From the colour-blind-safe sets of Okabe and Ito and of Paul Tol, and two darker shades.
const COLOURS: [&str; 20] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e6a800", "#56b4e9", "#332288", "#882255",
    "#222222", "#999933", "#6699cc", "#ee8866", "#117733", "#aa4499", "#997700", "#44bb99",
    "#004488", "#cc3311", "#888888", "#663333",
];

pub(crate) fn colour(route: usize) -> &'static str {
    COLOURS[route % COLOURS.len()]
}

/// No twenty colours stay apart for every reader, so each ten routes get another kind of line.
pub(crate) fn dashes(route: usize) -> &'static [u8] {
    [&[][..], &[6, 3], &[1, 3], &[8, 3, 1, 3]][route / 10 % 4]
}

/// The SVG attributes of a route's line.
pub(crate) fn stroke(route: usize) -> String {
    let pattern: Vec<String> = dashes(route).iter().map(u8::to_string).collect();
    let pattern = if pattern.is_empty() {
        String::new()
    } else {
        format!(r#" stroke-dasharray="{}""#, pattern.join(" "))
    };
    format!(r#"fill="none" stroke="{}"{pattern}"#, colour(route))
}
