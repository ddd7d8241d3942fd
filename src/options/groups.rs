//! The options by topic. The command line, job files and Python all parse these definitions.

use super::choices::{
    Backend, Crossover, DecimalMark, LocalOperators, Method, Objective, PointOrder, Rounding, Selection, Unit,
};
use super::values::{count, non_negative, pair, positive, share, threads, time_unit, whole_between};
use clap::Args;
use serde::Serialize;
use std::path::PathBuf;

#[derive(Args, Clone, Debug, Default, Serialize)]
#[command(next_help_heading = "Problem")]
pub(crate) struct ProblemOptions {
    /// Number of salesmen [default: the fleet's or the file's, else 1]
    #[arg(short = 'm', long, value_name = "M", value_parser = count)]
    pub salesmen: Option<usize>,
    /// What to minimise [default: minmax, or a published method's own]
    #[arg(long)]
    pub objective: Option<Objective>,
    /// Fewest cities for each salesman; 0 lets one stay at home [default: 1]
    #[arg(long, value_name = "K")]
    pub min_cities: Option<usize>,
    /// Most cities for each salesman
    #[arg(long, value_name = "P", value_parser = count)]
    pub max_cities: Option<usize>,
    /// Id or name of the depot [default: the file's own, else the first node]
    #[arg(long, value_name = "ID", conflicts_with = "fleet")]
    pub depot: Option<String>,
    /// CSV of name,start,end with a row for each salesman
    #[arg(long, value_name = "FILE")]
    pub fleet: Option<PathBuf>,
    /// Routes end at their last city
    #[arg(long)]
    pub open: bool,
    /// Rounding of EUC, MAN and MAX distances [default: none]
    #[arg(long)]
    pub rounding: Option<Rounding>,
    /// Matrix with a priority cost for each arc
    #[arg(long, value_name = "FILE")]
    pub priorities: Option<PathBuf>,
    /// An arc costs A x distance + B x priority [default: 0.5,0.5]
    #[arg(long, value_name = "A,B", value_parser = pair, requires = "priorities")]
    pub weights: Option<[f64; 2]>,
    /// Kilometres or units an hour; lengths become minutes
    #[arg(long, value_name = "V", value_parser = positive)]
    pub speed: Option<f64>,
}

#[derive(Args, Clone, Debug, Default, Serialize)]
#[command(next_help_heading = "Reading, when the file does not tell")]
pub(crate) struct ColumnOptions {
    /// Column of ids or names
    #[arg(long, value_name = "HEADER", hide_short_help = true)]
    pub id_column: Option<String>,
    /// Column of x coordinates
    #[arg(long, value_name = "HEADER", hide_short_help = true, conflicts_with_all = ["lat_column", "lon_column"])]
    pub x_column: Option<String>,
    /// Column of y coordinates
    #[arg(long, value_name = "HEADER", hide_short_help = true, conflicts_with_all = ["lat_column", "lon_column"])]
    pub y_column: Option<String>,
    /// Column of z coordinates
    #[arg(long, value_name = "HEADER", hide_short_help = true, conflicts_with_all = ["lat_column", "lon_column"])]
    pub z_column: Option<String>,
    /// Column of latitudes
    #[arg(long, value_name = "HEADER", hide_short_help = true)]
    pub lat_column: Option<String>,
    /// Column of longitudes
    #[arg(long, value_name = "HEADER", hide_short_help = true)]
    pub lon_column: Option<String>,
    /// Column of time spent at each stop
    #[arg(long, value_name = "HEADER", hide_short_help = true)]
    pub service_column: Option<String>,
    /// Column with both coordinates in each cell
    #[arg(long, value_name = "HEADER", hide_short_help = true, conflicts_with_all = ["x_column", "y_column", "lat_column", "lon_column"])]
    pub point_column: Option<String>,
    /// Order of the two numbers in such a cell [default: lat-lon]
    #[arg(long, value_name = "ORDER", hide_short_help = true)]
    pub point_order: Option<PointOrder>,
    /// Leave this column out; may be repeated
    #[arg(long, value_name = "COLUMN")]
    pub ignore: Vec<String>,
    /// Sheet of a workbook [default: the first visible one with stops or costs]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// Unit of the service times: seconds, minutes or hours [default: the header's, else that of the lengths]
    #[arg(long, value_name = "UNIT", hide_short_help = true, value_parser = time_unit)]
    pub service_unit: Option<Unit>,
    /// Unit of the costs in a matrix [default: the file's]
    #[arg(long, value_name = "UNIT", hide_short_help = true)]
    pub matrix_unit: Option<Unit>,
    /// The decimal mark; the other one parts thousands [default: as the numbers show]
    #[arg(long, value_name = "MARK", hide_short_help = true)]
    pub decimal_mark: Option<DecimalMark>,
    /// The problem's speed, which decides between a file's distances and its durations.
    #[arg(skip)]
    #[serde(skip)]
    pub speed: Option<f64>,
}

#[derive(Args, Clone, Debug, Default, Serialize)]
#[command(next_help_heading = "Search")]
pub(crate) struct SearchOptions {
    /// The search to run [default: memetic]
    #[arg(long)]
    pub method: Option<Method>,
    /// Number of chromosomes [default: the method's own]
    #[arg(long, value_name = "N", value_parser = |text: &str| whole_between(text, 2, usize::MAX))]
    pub population: Option<usize>,
    /// Seed of the random choices [default: 1]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Start from this solution; the result is never worse
    #[arg(long, value_name = "SOLUTION")]
    pub initial: Option<PathBuf>,
    /// Stop after this long, reading included
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    pub time: Option<f64>,
    /// Stop after this many generations
    #[arg(long, value_name = "N")]
    pub generations: Option<u64>,
    /// Stop at this value or better
    #[arg(long, value_name = "VALUE", value_parser = non_negative)]
    pub target: Option<f64>,
    /// Stop after this many generations with no gain
    #[arg(long, value_name = "N", value_parser = count)]
    pub stall: Option<usize>,
    /// Count a gain under this share of the value as none; --stall is then 1 unless set
    #[arg(long, value_name = "SHARE", value_parser = share, hide_short_help = true)]
    pub min_gain: Option<f64>,
}

#[derive(Args, Clone, Debug, Default, Serialize)]
#[command(next_help_heading = "Hardware")]
pub(crate) struct HardwareOptions {
    /// Where populations are scored [default: auto]
    #[arg(long)]
    pub backend: Option<Backend>,
    /// Index of the adapter, as `mtsp devices` lists it
    #[arg(long, value_name = "N")]
    pub device: Option<usize>,
    /// Number of CPU threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<usize>,
}

/// Each of these belongs to some methods only, and is an error with the others.
#[derive(Args, Clone, Debug, Default, Serialize)]
#[command(next_help_heading = "Parameters of the methods")]
pub(crate) struct MethodOptions {
    /// adaptive: adaptive, tcx, ox; virtual-depot: pmx, ox, cx; memetic: eax, none
    #[arg(long, value_name = "NAME", hide_possible_values = true)]
    pub crossover: Option<Crossover>,
    /// gal 0.4, adaptive 0.85, virtual-depot 0.55, priority 1
    #[arg(long, value_name = "P", value_parser = share, hide_short_help = true)]
    pub crossover_rate: Option<f64>,
    /// Random swap: gal 0.3, adaptive 0.2, virtual-depot 0.25, steady-state 0.3, priority 0.1
    #[arg(long, value_name = "P", value_parser = share, hide_short_help = true)]
    pub mutation_rate: Option<f64>,
    /// gal: reversal of a stretch, 0.1
    #[arg(long, value_name = "P", value_parser = share, hide_short_help = true)]
    pub reversal_rate: Option<f64>,
    /// gal: moving one count between salesmen, 0.2
    #[arg(long, value_name = "P", value_parser = share, hide_short_help = true)]
    pub count_rate: Option<f64>,
    /// gal: size of the pool that the first population comes from, 3000
    #[arg(long, value_name = "N", value_parser = count, hide_short_help = true)]
    pub candidates: Option<usize>,
    /// gal: both, cross-elimination, branch-and-bound or none
    #[arg(long, value_name = "WHICH", hide_possible_values = true, hide_short_help = true)]
    pub local_operators: Option<LocalOperators>,
    /// gal: generations between runs of the local operators, 100
    #[arg(long, value_name = "N", value_parser = count, hide_short_help = true)]
    pub local_interval: Option<usize>,
    /// gal: most rounds of Cross Elimination, 5
    #[arg(long, value_name = "N", value_parser = count, hide_short_help = true)]
    pub ce_rounds: Option<usize>,
    /// gal: end Cross Elimination after a round that gains under this share, 0.01
    #[arg(long, value_name = "SHARE", value_parser = share, hide_short_help = true)]
    pub ce_threshold: Option<f64>,
    /// gal: share of the genes that Branch and Bound orders, 0.1
    #[arg(long, value_name = "SHARE", value_parser = share, hide_short_help = true)]
    pub bab_share: Option<f64>,
    /// gal: longest stretch that Branch and Bound orders, 5
    #[arg(long, value_name = "N", value_parser = |text: &str| whole_between(text, 2, 10), hide_short_help = true)]
    pub bab_length: Option<usize>,
    /// gal: pause Branch and Bound after it gains under this share, 0
    #[arg(long, value_name = "SHARE", value_parser = share, hide_short_help = true)]
    pub bab_threshold: Option<f64>,
    /// adaptive: tolerated overshoot at the start and the end, 0.05,0.2
    #[arg(long, value_name = "FIRST,LAST", value_parser = pair, hide_short_help = true)]
    pub tolerance: Option<[f64; 2]>,
    /// virtual-depot: the beta of the fitness exp(-beta x Z) [default: from the spread of Z]
    #[arg(long, value_name = "B", value_parser = non_negative, hide_short_help = true)]
    pub beta: Option<f64>,
    /// steady-state: children in a generation, 1
    #[arg(long, value_name = "N", value_parser = count, hide_short_help = true)]
    pub steps: Option<usize>,
    /// priority: truncation or tournament
    #[arg(long, value_name = "NAME", hide_possible_values = true, hide_short_help = true)]
    pub selection: Option<Selection>,
    /// priority: share of the population that truncation keeps, 2/3
    #[arg(long, value_name = "SHARE", value_parser = share, hide_short_help = true)]
    pub truncation: Option<f64>,
    /// priority: size of a tournament, 5
    #[arg(long, value_name = "N", value_parser = |text: &str| whole_between(text, 1, 1000), hide_short_help = true)]
    pub tournament: Option<usize>,
}
