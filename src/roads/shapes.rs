//! The shapes of the roads that a solution takes.

use super::cache::{Cache, Question};
use super::client::{Client, Failure};
use crate::error::counted;
use crate::instance::roads::{Coordinate, Roads, Shapes, coordinate_of};
use itertools::Itertools;
use serde::Deserialize;
use std::collections::HashSet;

const SERVICE: &str = "route";
/// OSRM takes 500 by default, but a proxy before it may not take so long a URL.
const USUAL_LEGS: usize = 200;
/// A salesman may turn round at a stop, as the table assumes.
const OPTIONS: &str = "overview=false&steps=true&geometries=geojson&continue_straight=false";

#[derive(Deserialize)]
struct Reply {
    routes: Vec<Route>,
}

#[derive(Deserialize)]
struct Route {
    legs: Vec<Leg>,
}

#[derive(Deserialize)]
struct Leg {
    steps: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    geometry: Line,
}

#[derive(Deserialize)]
struct Line {
    coordinates: Vec<[f64; 2]>,
}

impl Leg {
    fn shape(&self) -> Vec<Coordinate> {
        let lines = self.steps.iter().map(|step| &step.geometry.coordinates);
        let place = |&[longitude, latitude]: &[f64; 2]| coordinate_of([latitude, longitude]);
        lines.flatten().map(place).dedup().collect()
    }
}

fn legs_of(Question { from, to, .. }: &Question) -> impl Iterator<Item = [Coordinate; 2]> {
    from.iter().zip(to).map(|(&from, &to)| [from, to])
}

/// Empties the cache of shapes, once the server is found to have changed.
pub(super) fn forget(cache: &Cache) {
    for (question, _) in cache.replies::<()>(SERVICE) {
        cache.forget(SERVICE, &question);
    }
}

/// Asks for each leg once. Returns a warning if some stay straight.
pub(super) fn trace<'a>(
    roads: &Roads,
    routes: impl Iterator<Item = &'a crate::model::Route>,
) -> Option<String> {
    let shapes = &mut *roads.shapes();
    let routes = routes.map(|route| {
        let places = route.stops().iter().map(|&node| roads.places[node]);
        places.dedup().collect()
    });
    let routes: Vec<Vec<Coordinate>> = routes.collect();
    let legs = routes.iter().flat_map(|places| places.windows(2));
    let legs = legs.map(|leg| [leg[0], leg[1]]);
    let mut wanted: HashSet<[Coordinate; 2]> =
        legs.filter(|leg| !shapes.contains_key(leg)).collect();
    if wanted.is_empty() {
        return None;
    }
    let client = Client::new(&roads.server).ok()?;
    let cache = Cache::new(&roads.server, &client.identity()).ok()?;
    for (question, answer) in cache.replies::<Vec<Vec<Coordinate>>>(SERVICE) {
        let is_of_use = legs_of(&question).any(|leg| wanted.contains(&leg));
        let known = legs_of(&question).zip(is_of_use.then(answer).flatten().into_iter().flatten());
        shapes.extend(known.filter(|(leg, _)| wanted.remove(leg)));
    }
    let fetch = |places: &Vec<Coordinate>| fetch(&client, &cache, places, shapes);
    let failure = routes.iter().try_for_each(fetch).err()?;
    wanted.retain(|leg| !shapes.contains_key(leg));
    shapes.extend(wanted.iter().map(|&leg| (leg, Vec::new())));
    let cause = match failure {
        Failure::Other(error) => error,
        _ => client.error("refuses to give their shapes"),
    };
    Some(format!(
        "{} drawn straight, though the times are by road: {}",
        counted(wanted.len(), "leg is", "legs are"),
        cause.message()
    ))
}

fn fetch(
    client: &Client<'_>,
    cache: &Cache,
    mut places: &[Coordinate],
    shapes: &mut Shapes,
) -> Result<(), Failure> {
    let mut most = USUAL_LEGS;
    while let Some(first) = places.windows(2).position(|leg| !shapes.contains_key(leg)) {
        places = &places[first..];
        let count = most.min(places.len() - 1);
        let legs = match client.ask::<Reply>(SERVICE, &places[..=count], OPTIONS) {
            Err(Failure::Valhalla) => super::valhalla::shapes(client, &places[..=count]),
            reply => reply.map(|own| {
                Vec::from_iter(
                    own.routes
                        .iter()
                        .take(1)
                        .flat_map(|own| &own.legs)
                        .map(Leg::shape),
                )
            }),
        };
        match legs {
            Ok(answer) if answer.len() != count => {
                return Err(client
                    .misfit("its route has the wrong number of legs")
                    .into());
            }
            Ok(answer) => {
                let question = Question::new(places[..count].to_vec(), places[1..=count].to_vec());
                // A folder that cannot be written was told of with the table.
                cache.store(SERVICE, &question, &answer);
                shapes.extend(legs_of(&question).zip(answer));
            }
            Err(Failure::TooBig) if count > 1 => most = count.div_ceil(2),
            Err(failure) => return Err(failure),
        }
    }
    Ok(())
}
