//! Parsers for the values of flags. Each says what it expected.

type Parsed<T> = Result<T, String>;

fn number(text: &str, allowed: impl Fn(f64) -> bool, expected: &str) -> Parsed<f64> {
    let value = text.trim().parse::<f64>().ok().filter(|value| value.is_finite() && allowed(*value));
    value.ok_or_else(|| format!("expected {expected}"))
}

pub(crate) fn positive(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0, "a number above 0")
}

pub(crate) fn non_negative(text: &str) -> Parsed<f64> {
    number(text, |value| value >= 0.0, "a number, 0 or more")
}

pub(crate) fn share(text: &str) -> Parsed<f64> {
    number(text, |value| (0.0..=1.0).contains(&value), "a number from 0 to 1")
}

pub(crate) fn whole_between(text: &str, low: usize, high: usize) -> Parsed<usize> {
    let value = text.trim().parse::<usize>().ok().filter(|value| (low..=high).contains(value));
    value.ok_or_else(|| match high {
        usize::MAX => format!("expected a whole number, {low} or more"),
        _ => format!("expected a whole number from {low} to {high}"),
    })
}

pub(crate) fn count(text: &str) -> Parsed<usize> {
    whole_between(text, 1, usize::MAX)
}

pub(crate) fn threads(text: &str) -> Parsed<usize> {
    whole_between(text, 1, 1024)
}

/// Two numbers with a comma between them.
pub(crate) fn pair(text: &str) -> Parsed<[f64; 2]> {
    let parse = |(first, second)| Some([non_negative(first).ok()?, non_negative(second).ok()?]);
    text.split_once(',').and_then(parse).ok_or_else(|| "expected two numbers, 0 or more, such as 0.75,0.25".to_owned())
}

pub(crate) fn time_unit(text: &str) -> Parsed<super::Unit> {
    let unit: Option<super::Unit> = clap::ValueEnum::from_str(text, false).ok();
    unit.filter(|unit| unit.is_time()).ok_or_else(|| "expected seconds, minutes or hours".to_owned())
}
