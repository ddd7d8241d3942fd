//! One object of VROOM's input. Each of its keys is read or refused, and none is dropped.

use crate::error::{Error, Result, counted, invalid};
use crate::model::rules::Window;
use crate::read::source::excerpt;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// VROOM's own value for "no limit", and the largest that it takes.
const UNLIMITED: f64 = u32::MAX as f64;

#[derive(Clone)]
pub(super) struct Entry<'a> {
    /// Such as "plan.json, job 7".
    place: String,
    value: &'a Value,
}

impl<'a> Entry<'a> {
    /// Fails if it has a key that is not among `known`.
    pub fn new(place: String, value: &'a Value, known: &[&str]) -> Result<Self> {
        let entry = Self { place, value };
        let members = value
            .as_object()
            .ok_or_else(|| entry.error("this is not an object"))?;
        if let Some(key) = members.keys().find(|key| !known.contains(&key.as_str())) {
            let cause = format!("the key `{}` is not known here", excerpt(key));
            let help = format!("the keys that are read are {}", known.join(", "));
            return Err(entry.error(cause).with_help(help));
        }
        Ok(entry)
    }

    /// The object under `key`, if there is one.
    pub fn part(&self, key: &str, known: &[&str]) -> Result<Option<Self>> {
        let value = Some(self.raw(key)).filter(|value| !value.is_null());
        value
            .map(|value| Self::new(format!("{}, `{key}`", self.place), value, known))
            .transpose()
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        invalid!("{}: {cause}", self.place)
    }

    pub fn raw(&self, key: &str) -> &'a Value {
        &self.value[key]
    }

    /// `kind` says what the value should be.
    pub fn get<T: DeserializeOwned>(&self, key: &str, kind: &str) -> Result<Option<T>> {
        serde::Deserialize::deserialize(self.raw(key))
            .map_err(|_| self.error(format!("`{key}` is not {kind}")))
    }

    pub fn whole(&self, key: &str) -> Result<Option<u64>> {
        self.get(key, "a whole number of 0 or more")
    }

    pub fn wholes(&self, key: &str) -> Result<Vec<u64>> {
        let list = self.get(key, "a list of whole numbers of 0 or more")?;
        Ok(list.unwrap_or_default())
    }

    pub fn text(&self, key: &str) -> Result<String> {
        Ok(self.get(key, "text")?.unwrap_or_default())
    }

    pub fn id(&self) -> Result<u64> {
        self.whole("id")?
            .ok_or_else(|| self.error("there is no `id`"))
    }

    /// A limit, which is infinite if it is not given.
    pub fn limit(&self, key: &str) -> Result<f64> {
        let limit = self.whole(key)?.map(|limit| limit as f64);
        Ok(limit
            .filter(|&limit| limit < UNLIMITED)
            .unwrap_or(f64::INFINITY))
    }

    /// In seconds.
    pub fn window(&self, key: &str, [earliest, latest]: [u64; 2]) -> Result<Window> {
        if latest < earliest {
            return Err(self.error(format!(
                "`{key}` ends at {latest}, before it begins at {earliest}"
            )));
        }
        Ok(match latest as f64 {
            UNLIMITED => [earliest as f64, f64::INFINITY],
            latest => [earliest as f64, latest],
        })
    }

    pub fn time_windows(&self) -> Result<Vec<Window>> {
        let windows: Option<Vec<_>> = self.get("time_windows", "a list of pairs of seconds")?;
        windows
            .into_iter()
            .flatten()
            .map(|own| self.window("time_windows", own))
            .collect()
    }

    /// A bare number would be taken for the name of a vehicle.
    pub fn skills(&self) -> Result<Vec<String>> {
        Ok(self
            .wholes("skills")?
            .iter()
            .map(|skill| format!("#{skill}"))
            .collect())
    }

    /// The amounts under `key`: one for each of so many dimensions, or none if they may lack.
    pub fn amounts(&self, key: &str, size: usize, may_lack: bool) -> Result<Vec<f64>> {
        match self.wholes(key)? {
            own if own.len() == size || (may_lack && own.is_empty()) => {
                Ok(own.into_iter().map(|own| own as f64).collect())
            }
            own => Err(self.error(format!(
                "`{key}` has {}, and the first vehicle's `capacity` has {size}",
                counted(own.len(), "number", "numbers")
            ))),
        }
    }

    /// The objects under `key`, each of which messages call `word`.
    pub fn list(&self, key: &str, word: &str, known: &[&str]) -> Result<Vec<Self>> {
        let items = match self.raw(key) {
            Value::Null => &[][..],
            Value::Array(items) => items,
            _ => return Err(self.error(format!("`{key}` is not a list with a {word} in it"))),
        };
        let entry = |(index, item): (usize, &'a Value)| match item["id"].as_u64() {
            Some(id) => Self::new(format!("{}, {word} {id}", self.place), item, known),
            None => Self::new(format!("{}, `{key}[{index}]`", self.place), item, known),
        };
        items.iter().enumerate().map(entry).collect()
    }
}
