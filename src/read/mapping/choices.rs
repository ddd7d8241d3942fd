//! What `--column` and `--unit` say, and the older flags that each name one column.

use super::headers::words;
use super::roles::{Role, Subject};
use crate::choice::{self, choice};
use crate::error::{Result, invalid};
use crate::read::Hints;
use itertools::{Itertools, chain};

choice! {
    /// The tables of one problem.
    Part { Stops = "stops", Sites = "sites", Depots = "depots", Fleet = "fleet", }
}

/// `[PART.]ROLE=VALUE`. With no part it holds for each table that has the role.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub flag: &'static str,
    pub part: Option<Part>,
    pub role: String,
    pub value: String,
}

impl Choice {
    /// A job file and Python put commas between several, and a header may hold commas too.
    fn list(flag: &'static str, texts: &[String], part: Option<Part>) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (index, piece) in texts.iter().flat_map(|text| text.split(',').enumerate()) {
            let (role, value) = piece.split_once('=').unwrap_or((piece, ""));
            let stated = role.split_once('.');
            let stated = stated.and_then(|(own, role)| Some((choice::parse("", own).ok()?, role)));
            let (part, role) = stated.map_or((part, role), |(part, role)| (Some(part), role));
            let (role, value) = (role.trim().to_owned(), value.to_owned());
            let own = Self {
                flag,
                part,
                role,
                value,
            };
            match all.last_mut().filter(|_| index > 0 && !own.is_known()) {
                Some(last) => last.value += &format!(",{piece}"),
                None => all.push(own),
            }
        }
        all
    }

    fn is_known(&self) -> bool {
        !self.value.is_empty() && self.role_anywhere().is_some()
    }

    pub fn role_anywhere(&self) -> Option<Role> {
        let subjects = match self.part {
            None => &[Subject::Orders, Subject::Fleet, Subject::Arcs][..],
            Some(Part::Fleet) => &[Subject::Fleet],
            Some(_) => &[Subject::Orders, Subject::Arcs],
        };
        subjects
            .iter()
            .find_map(|&own| Some(Role::named(&self.role, own)?.0))
    }

    pub fn may_be_of_fleet(&self) -> bool {
        self.role_in(Part::Fleet, Subject::Fleet).is_some()
    }

    /// Its role in such a table, and the name that goes with it.
    pub fn role_in(&self, part: Part, subject: Subject) -> Option<(Role, String)> {
        // What holds for the stops holds for their sites and depots, unless those have their own.
        let is_meant = |own| match own {
            Part::Stops => part != Part::Fleet,
            Part::Sites if subject == Subject::Orders => self.role != "id",
            _ => own == part,
        };
        Role::named(&self.role, subject).filter(|_| self.part.is_none_or(is_meant))
    }
}

impl Hints {
    /// Of two choices for one role or one header, the later holds.
    pub fn chosen_columns(&self) -> Vec<Choice> {
        let single = [
            ("--id-column", &self.id_column),
            ("--x-column", &self.x_column),
            ("--y-column", &self.y_column),
            ("--z-column", &self.z_column),
            ("--lat-column", &self.lat_column),
            ("--lon-column", &self.lon_column),
            ("--point-column", &self.point_column),
            ("--service-column", &self.service_column),
            ("--earliest-column", &self.earliest_column),
            ("--latest-column", &self.latest_column),
            ("--requires-column", &self.requires_column),
        ];
        let single = single
            .into_iter()
            .filter_map(|(flag, own)| Some((flag, own.as_ref()?)));
        let demands = self
            .demand_column
            .iter()
            .map(|own| ("--demand-column", own));
        let older = chain(single, demands).map(|(flag, header)| Choice {
            flag,
            part: Some(Part::Stops),
            role: words(flag).swap_remove(0),
            value: header.clone(),
        });
        let of_fleet = Choice::list("--fleet-column", &self.fleet_column, Some(Part::Fleet));
        chain!(
            Choice::list("--column", &self.column, None),
            older,
            of_fleet
        )
        .collect()
    }

    pub fn chosen_units(&self) -> Vec<Choice> {
        let service = Vec::from_iter(self.service_unit.map(|unit| format!("service={unit}")));
        let older = Choice::list("--service-unit", &service, None);
        [Choice::list("--unit", &self.unit, None), older].concat()
    }

    pub fn ensure_known_roles(&self) -> Result<()> {
        let mut all = chain(self.chosen_columns(), self.chosen_units());
        let Some(Choice {
            flag, role, part, ..
        }) = all.find(|own| !own.is_known())
        else {
            return Ok(());
        };
        let names = |subject| Role::all_of(subject).map(Role::name).join(", ");
        let value = if flag == "--unit" { "UNIT" } else { "HEADER" };
        let fleet = format!(
            "the roles of a fleet are {}, and capacity_NAME",
            names(Subject::Fleet)
        );
        let help = match part {
            Some(Part::Fleet) => fleet,
            _ => format!(
                "the roles of stops are {}, and demand_NAME; {fleet}",
                names(Subject::Orders)
            ),
        };
        Err(invalid!("{flag} takes ROLE={value}, not `{role}`").with_help(help))
    }
}
