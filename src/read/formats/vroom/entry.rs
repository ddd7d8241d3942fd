//! One object of VROOM's input. Each of its keys is read or refused, and none is dropped.

use crate::error::{Error, Result, invalid};
use crate::read::source::excerpt;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// VROOM's own value for "no limit", and the largest that it takes.
pub(super) const UNLIMITED: f64 = u32::MAX as f64;

/// Keys that ask for what is not modelled, each with what it asks for.
const UNMODELLED: &[(&str, &str)] = &[
    ("shipments", "pickup and delivery pairs"),
    ("setup", "setup times"),
    ("setup_per_type", "setup times"),
    ("service_per_type", "service times by vehicle"),
    ("priority", "priorities among jobs"),
    ("breaks", "breaks"),
    ("steps", "given steps"),
    ("max_distance", "limits on distance beside times"),
    ("max_travel_time", "limits on travel apart from service"),
    ("costs", "costs apart from times"),
];

pub(super) struct Entry<'a> {
    /// Such as "plan.json, job 7".
    place: String,
    value: &'a Value,
}

/// Whether a key with this value asks for nothing.
fn is_idle(key: &str, value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Array(items) => items.is_empty(),
        Value::Object(members) => members.iter().all(|(key, value)| is_idle(key, value)),
        _ if key == "per_hour" => value == 3600,
        _ if key.starts_with("max_") => value.as_f64().is_some_and(|limit| limit >= UNLIMITED),
        _ => value == 0,
    }
}

impl<'a> Entry<'a> {
    /// Fails if it has a key that is not among `known`, and that asks for something.
    pub fn new(place: String, value: &'a Value, known: &[&str]) -> Result<Self> {
        let entry = Self { place, value };
        let members = value
            .as_object()
            .ok_or_else(|| entry.error("this is not an object"))?;
        let is_known = |key: &str| known.contains(&key);
        for (key, value) in members.iter().filter(|(key, _)| !is_known(key)) {
            match UNMODELLED.iter().find(|(other, _)| other == key) {
                Some(_) if is_idle(key, value) => {}
                Some((_, what)) => return Err(entry.unmodelled(key, what)),
                None => {
                    let cause = format!("the key `{}` is not known here", excerpt(key));
                    let help = format!("the keys that are read are {}", known.join(", "));
                    return Err(entry.error(cause).with_help(help));
                }
            }
        }
        Ok(entry)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        invalid!("{}: {cause}", self.place)
    }

    pub fn unmodelled(&self, key: &str, what: &str) -> Error {
        self.error(format!("`{key}` asks for {what}, which are not modelled"))
            .with_help("take it out to solve without it")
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

    pub fn id(&self) -> Result<String> {
        let id = self.whole("id")?.map(|id| id.to_string());
        id.ok_or_else(|| self.error("there is no `id`"))
    }

    /// The objects under `key`, each of which messages call `word`.
    pub fn list(&self, key: &str, word: &str, known: &[&str]) -> Result<Vec<Self>> {
        let items = self.raw(key).as_array().filter(|items| !items.is_empty());
        let items = items
            .ok_or_else(|| self.error(format!("`{key}` is not a list with a {word} in it")))?;
        let entry = |(index, item): (usize, &'a Value)| match item["id"].as_u64() {
            Some(id) => Self::new(format!("{}, {word} {id}", self.place), item, known),
            None => Self::new(format!("{}, `{key}[{index}]`", self.place), item, known),
        };
        items.iter().enumerate().map(entry).collect()
    }
}
