//! Settings that take one of a few words.

use crate::error::{Result, invalid};

/// An enum whose values are words.
pub(crate) trait Choice: Copy + 'static {
    /// Each value, its word, and what it means.
    const ALL: &'static [(Self, &'static str, &'static str)];
}

/// The value with this word. `what` is its kind, for the error.
pub(crate) fn parse<T: Choice>(what: &str, word: &str) -> Result<T> {
    let found = T::ALL.iter().find(|&&(_, own, _)| own == word);
    found.map(|&(value, ..)| value).ok_or_else(|| {
        let words = Vec::from_iter(T::ALL.iter().map(|&(_, word, _)| word));
        invalid!("there is no {what} `{word}`").with_help(format!("there are {}", words.join(", ")))
    })
}

/// Several words in a row, with commas between them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List<T>(pub Vec<T>);

macro_rules! choice {
    (
        $(#[$about:meta])*
        $name:ident { $($(#[doc = $meaning:literal])? $variant:ident = $word:literal,)+ }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
        #[non_exhaustive]
        pub enum $name {
            $(
                $(#[doc = $meaning])?
                #[cfg_attr(feature = "cli", value(name = $word))]
                #[serde(rename = $word)]
                $variant,
            )+
        }

        impl $crate::choice::Choice for $name {
            const ALL: &'static [(Self, &'static str, &'static str)] =
                &[$((Self::$variant, $word, concat!("" $(, $meaning)?)),)+];
        }

        impl $name {
            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $word,)+ }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.pad(self.name())
            }
        }
    };
}

pub(crate) use choice;
