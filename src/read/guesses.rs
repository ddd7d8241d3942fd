//! Takes back a reader's guess at a column, once it turns out that it cannot be counted.

use crate::error::Error;
use crate::instance::Instance;
use crate::instance::resolve::units::{service_mismatch, window_mismatch};
use crate::model::rules::ALWAYS;
use crate::model::units::Unit;

/// For lengths in this unit of distance, to which no time can be added.
pub(crate) fn withdraw_times(instance: &mut Instance, distance: Unit) {
    let told = |error: Error| format!("{}; {}", error.message(), error.help().unwrap_or_default());
    if instance.input.guessed.contains(&"service") && instance.needs.service.take().is_some() {
        let cause = told(service_mismatch(instance, distance));
        let left = instance.input.leave(|role, _| role == "service").concat();
        instance
            .warnings
            .push(format!("`{left}` is not used: {cause}"));
    }
    let windows = &mut instance.needs.windows;
    if instance.input.guessed.contains(&"window") && windows.iter().any(|own| *own != ALWAYS) {
        windows.clear();
        let is_window = |role: &str, _: &str| ["earliest", "latest", "window"].contains(&role);
        let left = instance.input.leave(is_window).join("` and `");
        let cause = told(window_mismatch(distance));
        let warning = format!("`{left}` may matter, but cannot be used: {cause}");
        instance.warnings.push(warning);
    }
}
