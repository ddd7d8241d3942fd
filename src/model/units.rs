//! Units of time and of distance.

use crate::choice::choice;

choice! {
    /// A unit of time or of distance.
    Unit {
        Milliseconds = "milliseconds",
        Seconds = "seconds",
        Minutes = "minutes",
        Hours = "hours",
        Days = "days",
        Metres = "metres",
        Km = "km",
        Miles = "miles",
        Feet = "feet",
    }
}

impl Unit {
    pub fn is_time(self) -> bool {
        matches!(
            self,
            Self::Milliseconds | Self::Seconds | Self::Minutes | Self::Hours | Self::Days
        )
    }

    /// In milliseconds or in tenths of a millimetre, so that each is a whole number.
    fn size(self) -> f64 {
        match self {
            Self::Milliseconds => 1.0,
            Self::Seconds => 1e3,
            Self::Minutes => 60e3,
            Self::Hours => 3600e3,
            Self::Days => 86_400e3,
            Self::Feet => 3048.0,
            Self::Metres => 1e4,
            Self::Km => 1e7,
            Self::Miles => 16_093_440.0,
        }
    }

    /// An amount of this unit in another of the same kind.
    pub fn convert(self, amount: f64, into: Self) -> f64 {
        if self == into {
            amount
        } else {
            amount * self.size() / into.size()
        }
    }
}

/// Seconds from midnight as `08:30`, or if wanted and needed as `08:30:15`. The hours go on past
/// 24.
pub(crate) fn clock(seconds: f64, with_seconds: bool) -> String {
    let whole = seconds.round() as u64;
    if with_seconds && !whole.is_multiple_of(60) {
        return format!(
            "{:02}:{:02}:{:02}",
            whole / 3600,
            whole / 60 % 60,
            whole % 60
        );
    }
    let minutes = (seconds / 60.0).round() as u64;
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// Minutes from midnight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeOfDay(pub f64);
