//! Every option. The command line, job files and Python all read this table.

use super::by_profile::Named;
use super::flag::{Flag, Slot, Topic, flags};
use super::rules::{
    COUNT, Clock, Day, File, INDEX, Long, NON_NEGATIVE, POSITIVE, Pair, Rule, SHARE, Salesmen,
    Switch, THREADS, Text, Tiles, TimeUnit, Url, Whole, Word, Words, Zone,
};

/// Checkpoints list the parameters in this order, so a new one goes after the others.
pub(crate) static FLAGS: &[Flag] = flags! {
    Problem {
        /// Number of salesmen, or auto for the fewest who can do it [default: the fleet's or the file's, else 1]
        salesmen "M" => problem.salesmen, Salesmen;
        /// What to minimise [default: minmax, or a published method's or a benchmark file's own]
        objective "OBJECTIVE" => problem.objective, Word;
        /// Fewest cities for each salesman; 0 lets one stay at home [default: 1]
        min_cities "K" => problem.min_cities, INDEX;
        /// Most cities for each salesman
        max_cities "P" => problem.max_cities, COUNT;
        /// Id, name or coordinates of the depot [default: the one that is marked, else the first node]
        depot "ID" => problem.depot, Text;
        /// Table of depots, apart from the stops
        depots "FILE" => hints.depots, File;
        /// Table with the coordinates and hours of the sites that the orders name
        sites "FILE" => hints.sites, File;
        /// Plan this day alone, such as 2031-05-12, where the tables have dates
        day "DATE" => hints.day, Day;
        /// Table with a row for each salesman: name, start, end, and perhaps capacity, speed, shift and skills
        fleet "FILE" => fleet, File;
        /// Routes end at their last city
        open "" => problem.open, Switch;
        /// Rounding of EUC, MAN and MAX distances [default: none]
        rounding "ROUNDING" => problem.rounding, Word;
        /// Matrix with a priority cost for each arc
        priorities "FILE" => priorities, File;
        /// An arc costs A x distance + B x priority [default: 0.5,0.5]
        weights "A,B" => problem.weights, Pair;
        /// Kilometres or units an hour; lengths become minutes
        speed "V" => problem.speed, POSITIVE;
        /// Costs between the stops, joined by label or else by order; NAME=FILE for one profile
        matrix "FILE" => matrices, Named(File);
        /// OSRM or Valhalla server that gives the travel times and the roads; the stops are sent to it; NAME=URL for one profile
        roads "URL" => roads, Named(Url);
        /// Profile to ask that server for [default: driving]
        roads_profile "NAME" => server.profile, Text, advanced;
        /// Folder for its replies [default: mtsp/roads in the user's cache]
        roads_cache "DIR" => server.cache, File, advanced;
        /// Longest wait for one reply [default: 30]
        roads_timeout "SECONDS" => server.timeout, POSITIVE, advanced;
        /// Most that the demands on a route may add up to
        capacity "Q" => problem.capacity, NON_NEGATIVE;
        /// Longest that a route may be
        max_length "L" => problem.max_length, NON_NEGATIVE;
        /// What a length counts [default: duration, or travel with --vrp]
        measure "MEASURE" => problem.measure, Word;
        /// When those leave who have no shift, such as 08:00; it gives the result clock times
        start "TIME" => problem.start, Clock;
        /// Leave out the fewest stops that do not fit, and do not fail
        allow_unserved "" => problem.allow_unserved, Switch;
        /// Honour the constraints of a VRPLIB or LKH-3 file; min-sum, and salesmen may stay at home
        vrp "" => problem.vrp, Switch;
    }
    Search {
        /// The search to run [default: memetic]
        method "METHOD" => method, Word;
        /// Number of chromosomes [default: the method's own]
        population "N" => parameters.population, Whole(2, usize::MAX);
        /// Where routes are cut: by each chromosome's counts, or where it is best [default: counts]
        decode "HOW" => decode, Word;
        /// Seed of the random choices [default: 1]
        seed "N" => seed, Long(0);
        /// Start from this solution, which the result never falls behind; stops and salesmen may have changed
        initial "SOLUTION" => initial, File;
        /// Leave the stops of that solution with their salesmen
        keep_salesmen "" => keeps_salesmen, Switch;
        /// Stop after this long, reading included
        time "SECONDS" => limits.time, POSITIVE;
        /// Stop after this many generations
        generations "N" => limits.generations, Long(0);
        /// Stop when this many chromosomes have been scored
        evaluations "N" => limits.evaluations, Long(1);
        /// Stop at this value or better
        target "VALUE" => limits.target, NON_NEGATIVE;
        /// Stop after this many generations with no gain
        stall "N" => limits.stall, COUNT;
        /// Count a gain under this share of the value as none; --stall is then 1 unless set
        min_gain "SHARE" => limits.min_gain, SHARE, advanced;
    }
    Hardware {
        /// Where populations are scored [default: auto]
        backend "BACKEND" => hardware.backend, Word;
        /// Index of the adapter, as `mtsp devices` lists it
        device "N" => hardware.device, INDEX;
        /// Number of CPU threads [default: all cores]
        threads "N" => threads, THREADS;
    }
    Parameters {
        /// ga: eax, eax-single, erx, tcx, adaptive, ox, pmx, cx, one-point, greedy or none; adaptive: adaptive, tcx, ox; virtual-depot: pmx, ox, cx; memetic: eax, none; gal: erx
        crossover "NAME" => parameters.crossover, Word;
        /// ga 1, gal 0.4, adaptive 0.85, virtual-depot 0.55, priority 1
        crossover_rate "P" => parameters.crossover_rate, SHARE, advanced;
        /// ga: of each mutation, 0.5; of the random swap: gal 0.3, adaptive 0.2, virtual-depot 0.25, steady-state 0.3, priority 0.1
        mutation_rate "P" => parameters.mutation_rate, SHARE, advanced;
        /// gal: reversal of a stretch, 0.1
        reversal_rate "P" => parameters.reversal_rate, SHARE, advanced;
        /// gal: moving one count between salesmen, 0.2
        count_rate "P" => parameters.count_rate, SHARE, advanced;
        /// gal: size of the pool that the first population comes from, 3000
        candidates "N" => parameters.candidates, COUNT, advanced;
        /// gal: both, cross-elimination, branch-and-bound or none
        local_operators "WHICH" => parameters.local_operators, Word, advanced;
        /// gal, ga: generations between local searches of the best members, 100 for gal
        local_interval "N" => parameters.local_interval, COUNT, advanced;
        /// gal, ga: most rounds of Cross Elimination, 5
        ce_rounds "N" => parameters.ce_rounds, COUNT, advanced;
        /// gal, ga: end Cross Elimination after a round that gains under this share, 0.01
        ce_threshold "SHARE" => parameters.ce_threshold, SHARE, advanced;
        /// gal, ga: share of the genes that Branch and Bound orders, 0.1
        bab_share "SHARE" => parameters.bab_share, SHARE, advanced;
        /// gal, ga: longest stretch that Branch and Bound orders, 5
        bab_length "N" => parameters.bab_length, Whole(2, 10), advanced;
        /// gal: pause Branch and Bound after it gains under this share, 0
        bab_threshold "SHARE" => parameters.bab_threshold, SHARE, advanced;
        /// adaptive, ga: tolerated overshoot at the start and the end, 0.05,0.2
        tolerance "FIRST,LAST" => parameters.tolerance, Pair, advanced;
        /// virtual-depot, ga: the beta of the fitness exp(-beta x Z) [default: from the spread of Z]
        beta "B" => parameters.beta, NON_NEGATIVE, advanced;
        /// Matings in a generation: steady-state 1, ga one for each member
        steps "N" => parameters.steps, COUNT, advanced;
        /// ga: ring, tournament, truncation, roulette, remainder or uniform; priority: truncation or tournament
        selection "NAME" => parameters.selection, Word;
        /// priority, ga: share of the population that truncation keeps, 2/3
        truncation "SHARE" => parameters.truncation, SHARE, advanced;
        /// Size of a tournament: priority 5, ga 2
        tournament "N" => parameters.tournament, Whole(1, 1000), advanced;
        /// ga: greedy, random, random-counts or sweep [default: greedy]
        construction "NAME" => parameters.construction, Word, advanced;
        /// ga: displacement, swap, reverse, move-count, swap-counts, best-swap or none [default: displacement]
        mutation "NAME[,NAME]" => parameters.mutation, Words;
        /// ga: 2-opt, or-opt, inter-route, 3-opt, cross-elimination, branch-and-bound or none [default: 2-opt,or-opt,inter-route]
        local_search "NAME[,NAME]" => parameters.local_search, Words;
        /// ga: share of the children that get the local search, 1, or 0.6 under nsga2
        local_rate "P" => parameters.local_rate, SHARE, advanced;
        /// ga: culling, clearing, crowding, plus, elitist, generational, steady-state or nsga2 [default: culling]
        survival "NAME" => parameters.survival, Word;
        /// ga: children of each pair, of which the best goes on [default: 1]
        brood "K" => parameters.brood, COUNT;
        /// ga: parts of the population that breed apart [default: 1]
        islands "N" => parameters.islands, COUNT;
        /// ga: generations after which each island sends its best to the next [default: 10]
        migrate_every "G" => parameters.migrate_every, COUNT;
        /// ga: first smoothing of the longest route, as a share of the mean route; 0 for none [default: 0.03]
        smoothing "SHARE" => parameters.smoothing, SHARE, advanced;
    }
    Output {
        /// Columns of the input that pages and sheets show [default: all that play no part in the routes]
        columns "HEADER,.." => presentation.columns, Text;
        /// Give each stop an arrival window of this length, to send to the customer
        eta_window "MINUTES" => presentation.eta_window, POSITIVE;
        /// Tile server for the page's base map, such as https://tiles.example/{z}/{x}/{y}.png
        tiles "URL" => presentation.tiles, Tiles, advanced;
        /// Credit that the page shows for those tiles [default: OpenStreetMap's]
        tiles_credit "TEXT" => presentation.tiles_credit, Text, advanced;
    }
    Reading {
        /// TOML file of options, as `mtsp inspect` writes it; flags take precedence
        settings "FILE" => settings, File;
        /// Column with this role, such as service=Standzeit or fleet.name=Plate; may be repeated
        column "ROLE=HEADER" => hints.column, Text;
        /// Unit of a column's bare numbers, such as earliest=hhmm or capacity=tonnes; may be repeated
        unit "ROLE=UNIT" => hints.unit, Text;
        /// Column of ids or names
        id_column "HEADER" => hints.id_column, Text, advanced;
        /// Column of x coordinates
        x_column "HEADER" => hints.x_column, Text, advanced;
        /// Column of y coordinates
        y_column "HEADER" => hints.y_column, Text, advanced;
        /// Column of z coordinates
        z_column "HEADER" => hints.z_column, Text, advanced;
        /// Column of latitudes
        lat_column "HEADER" => hints.lat_column, Text, advanced;
        /// Column of longitudes
        lon_column "HEADER" => hints.lon_column, Text, advanced;
        /// Column of time spent at each stop
        service_column "HEADER" => hints.service_column, Text, advanced;
        /// Column of demands; may be repeated
        demand_column "HEADER" => hints.demand_column, Text, advanced;
        /// Column of the times at which windows open
        earliest_column "HEADER" => hints.earliest_column, Text, advanced;
        /// Column of the times at which they close
        latest_column "HEADER" => hints.latest_column, Text, advanced;
        /// Column of the skills that stops require
        requires_column "HEADER" => hints.requires_column, Text, advanced;
        /// Column of the fleet, such as capacity=Room; may be repeated
        fleet_column "ROLE=HEADER" => hints.fleet_column, Text, advanced;
        /// Column with both coordinates in each cell
        point_column "HEADER" => hints.point_column, Text, advanced;
        /// Order of the two numbers in such a cell [default: lat-lon]
        point_order "ORDER" => hints.point_order, Word, advanced;
        /// Leave this column out of the plan and the outputs; may be repeated
        ignore "COLUMN" => hints.ignore, Text;
        /// Sheet of a workbook [default: the first visible one with stops or costs]
        sheet "NAME" => hints.sheet, Text;
        /// Sheet of the sites, in that file or beside the orders [default: one that is called so]
        sites_sheet "NAME" => hints.sites_sheet, Text, advanced;
        /// Sheet of the depots, likewise
        depots_sheet "NAME" => hints.depots_sheet, Text, advanced;
        /// Sheet of the fleet's workbook
        fleet_sheet "NAME" => hints.fleet_sheet, Text, advanced;
        /// Zone that times with a zone are brought into, such as Europe/Berlin or +02:00 [default: the first time's]
        time_zone "ZONE" => hints.time_zone, Zone, advanced;
        /// Unit of the service times: seconds, minutes or hours [default: the header's, else that of the lengths]
        service_unit "UNIT" => hints.service_unit, TimeUnit, advanced;
        /// Unit of the costs in a matrix [default: the file's]
        matrix_unit "UNIT" => hints.matrix_unit, Word, advanced;
        /// The decimal mark; the other one separates thousands [default: as the numbers show]
        decimal_mark "MARK" => hints.decimal_mark, Word, advanced;
    }
};

/// No option of the first list may be given with one of the second.
pub(super) const CONFLICTS: &[(&[&str], &[&str])] = &[
    (&["roads"], &["matrix", "matrix_unit"]),
    (
        &["x_column", "y_column", "z_column"],
        &["lat_column", "lon_column"],
    ),
    (
        &["point_column"],
        &["x_column", "y_column", "lat_column", "lon_column"],
    ),
];

/// The first option means nothing without the second.
pub(super) const NEEDS: &[(&str, &str)] = &[
    ("weights", "priorities"),
    ("keep_salesmen", "initial"),
    ("fleet_sheet", "fleet"),
    ("tiles_credit", "tiles"),
    ("roads_profile", "roads"),
    ("roads_cache", "roads"),
    ("roads_timeout", "roads"),
];
