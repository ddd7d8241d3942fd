"""The keywords of the functions, for editors and type checkers. A test keeps them in step with the flags."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from datetime import time as time_of_day
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from mtsp._model import Salesman, Skills, Time

FilePath: TypeAlias = str | os.PathLike[str]


class Table(Protocol):
    """A DataFrame of pandas or polars."""

    @property
    def columns(self) -> Any: ...


class ProblemOptions(TypedDict, total=False):
    """What states a problem. None stands for the default."""

    salesmen: int | Literal["auto"] | None
    """Number of salesmen, or auto for the fewest who can do it. Default: the fleet's or the file's, else 1."""
    objective: Literal["minmax", "minsum", "cost"] | None
    """What to minimise. Default: minmax, or a published method's own."""
    min_cities: int | None
    """Fewest cities for each salesman; 0 lets one stay at home. Default: 1."""
    max_cities: int | None
    """Most cities for each salesman."""
    depot: str | int | Sequence[float] | None
    """Id, name or coordinates of the depot. Default: the one that is marked, else the first node."""
    depots: FilePath | None
    """Table of depots, apart from the stops."""
    sites: FilePath | None
    """Table with the coordinates and hours of the sites that the orders name."""
    day: str | date | None
    """Plan this day alone, such as 2031-05-12, where the tables have dates."""
    fleet: FilePath | Sequence[Salesman] | Table | None
    """A table with a row for each salesman, or a list of `Salesman`."""
    open: bool | None
    """Routes end at their last city."""
    rounding: Literal["none", "tsplib", "dimacs"] | None
    """Rounding of EUC, MAN and MAX distances. Default: none."""
    priorities: FilePath | ArrayLike | None
    """A priority cost for each arc: a file, or a square array in the order of the stops."""
    weights: Sequence[float] | str | None
    """An arc costs A x distance + B x priority. Default: 0.5,0.5."""
    speed: float | None
    """Kilometres or units an hour; lengths become minutes."""
    roads: str | Mapping[str, str] | None
    """OSRM or Valhalla server that gives the travel times and the roads, or one for each profile; it gets the stops."""
    roads_profile: str | None
    """Profile to ask that server for. Default: driving."""
    roads_cache: FilePath | None
    """Folder for its replies. Default: mtsp/roads in the user's cache."""
    roads_timeout: float | None
    """Longest wait for one reply. Default: 30."""
    capacity: float | None
    """Most that the demands on a route may add up to."""
    max_length: float | None
    """Longest that a route may be."""
    measure: Literal["duration", "travel"] | None
    """What a length counts. Default: duration, or travel with `vrp`."""
    start: str | time_of_day | None
    """When those leave who have no shift, such as 08:00; it gives the result clock times."""
    allow_unserved: bool | None
    """Leave out the fewest stops that do not fit, and do not fail."""
    vrp: bool | None
    """Honour the constraints of a VRPLIB or LKH-3 file; min-sum, and salesmen may stay at home."""
    columns: str | Sequence[str] | None
    """Columns of the input that pages and sheets show. Default: all that play no part in the routes."""
    eta_window: float | None
    """Give each stop an arrival window of so many minutes, to send to the customer."""
    tiles: str | None
    """Tile server for the page's base map, such as https://tiles.example/{z}/{x}/{y}.png."""
    tiles_credit: str | None
    """Credit that the page shows for those tiles. Default: OpenStreetMap's."""
    settings: FilePath | None
    """TOML file of options, as `mtsp inspect` writes it; keywords take precedence."""
    column: str | Sequence[str] | None
    """Column with this role, such as service=Standzeit or fleet.name=Plate; may be a list."""
    unit: str | Sequence[str] | None
    """Unit of a column's bare numbers, such as earliest=hhmm or capacity=tonnes; may be a list."""
    id_column: str | None
    """Column of ids or names."""
    x_column: str | None
    """Column of x coordinates."""
    y_column: str | None
    """Column of y coordinates."""
    z_column: str | None
    """Column of z coordinates."""
    lat_column: str | None
    """Column of latitudes."""
    lon_column: str | None
    """Column of longitudes."""
    service_column: str | None
    """Column of time spent at each stop."""
    demand_column: str | Sequence[str] | None
    """Column of demands; may be a list."""
    earliest_column: str | None
    """Column of the times at which windows open."""
    latest_column: str | None
    """Column of the times at which they close."""
    requires_column: str | None
    """Column of the skills that stops require."""
    fleet_column: str | Sequence[str] | None
    """Column of the fleet, such as capacity=Room; may be a list."""
    point_column: str | None
    """Column with both coordinates in each cell."""
    point_order: Literal["lat-lon", "lon-lat", "x-y"] | None
    """Order of the two numbers in such a cell. Default: lat-lon."""
    ignore: str | Sequence[str] | None
    """Leave this column out of the plan and the outputs; may be a list."""
    sheet: str | int | None
    """Sheet of a workbook. Default: the first visible one with stops or costs."""
    sites_sheet: str | None
    """Sheet of the sites, in that file or beside the orders. Default: one that is called so."""
    depots_sheet: str | None
    """Sheet of the depots, likewise."""
    fleet_sheet: str | None
    """Sheet of the fleet's workbook."""
    time_zone: str | None
    """Zone that times with a zone are brought into, such as Europe/Berlin or +02:00. Default: the first time's."""
    service_unit: str | None
    """Unit of the service times: seconds, minutes or hours. Default: the header's, else that of the lengths."""
    matrix_unit: str | None
    """Unit of the costs in a matrix. Default: the file's."""
    decimal_mark: Literal["point", "comma"] | None
    """The decimal mark; the other one parts thousands. Default: as the numbers show."""
    latlon: bool | None
    """The columns of an array are degrees of latitude and longitude."""
    service: Iterable[float] | None
    """The time spent at each stop."""
    demand: Iterable[float] | Mapping[str, Iterable[float]] | None
    """What each stop takes of the capacity, perhaps for several kinds of load."""
    earliest: Iterable[Time | None] | None
    """When each stop's window opens."""
    latest: Iterable[Time | None] | None
    """When it closes."""
    requires: Iterable[Skills | None] | None
    """The skills that each stop requires."""


class BoundOptions(ProblemOptions, total=False):
    """A problem, and what may be spent on it."""

    time: float | None
    """Stop after this long, reading included."""
    threads: int | None
    """Number of CPU threads. Default: all cores."""


class Options(BoundOptions, total=False):
    """A problem, and how to search."""

    method: Literal["memetic", "ga", "gal", "adaptive", "virtual-depot", "steady-state", "priority"] | None
    """The search to run. Default: memetic."""
    population: int | None
    """Number of chromosomes. Default: the method's own."""
    decode: Literal["counts", "split"] | None
    """Where routes are cut: by each chromosome's counts, or where it is best. Default: counts."""
    seed: int | None
    """Seed of the random choices. Default: 1."""
    keep_salesmen: bool | None
    """Leave the stops of that solution with their salesmen."""
    generations: int | None
    """Stop after this many generations."""
    evaluations: int | None
    """Stop when this many chromosomes have been scored."""
    target: float | None
    """Stop at this value or better."""
    stall: int | None
    """Stop after this many generations with no gain."""
    min_gain: float | None
    """Count a gain under this share of the value as none; `stall` is then 1 unless set."""
    backend: Literal["auto", "cpu", "gpu"] | None
    """Where populations are scored. Default: auto."""
    device: int | None
    """Index of the adapter, as `mtsp devices` lists it."""
    crossover: (
        Literal["eax", "eax-single", "erx", "tcx", "adaptive", "ox", "pmx", "cx", "one-point", "greedy", "none"] | None
    )
    """For ga: any; adaptive: adaptive, tcx, ox; virtual-depot: pmx, ox, cx; memetic: eax, none; gal: erx."""
    crossover_rate: float | None
    """For ga 1, gal 0.4, adaptive 0.85, virtual-depot 0.55, priority 1."""
    mutation_rate: float | None
    """For ga 0.5. Random swap: gal 0.3, adaptive 0.2, virtual-depot 0.25, steady-state 0.3, priority 0.1."""
    reversal_rate: float | None
    """For gal: reversal of a stretch, 0.1."""
    count_rate: float | None
    """For gal: moving one count between salesmen, 0.2."""
    candidates: int | None
    """For gal: size of the pool that the first population comes from, 3000."""
    local_operators: Literal["both", "cross-elimination", "branch-and-bound", "none"] | None
    """For gal: both, cross-elimination, branch-and-bound or none."""
    local_interval: int | None
    """For gal and ga: generations between local searches of the best members, 100 for gal."""
    ce_rounds: int | None
    """For gal and ga: most rounds of Cross Elimination, 5."""
    ce_threshold: float | None
    """For gal and ga: end Cross Elimination after a round that gains under this share, 0.01."""
    bab_share: float | None
    """For gal and ga: share of the genes that Branch and Bound orders, 0.1."""
    bab_length: int | None
    """For gal and ga: longest stretch that Branch and Bound orders, 5."""
    bab_threshold: float | None
    """For gal: pause Branch and Bound after it gains under this share, 0."""
    tolerance: Sequence[float] | str | None
    """For adaptive and ga: tolerated overshoot at the start and the end, 0.05,0.2."""
    beta: float | None
    """For virtual-depot and ga: the beta of the fitness exp(-beta x Z). Default: from the spread of Z."""
    steps: int | None
    """Matings in a generation: steady-state 1, ga one for each member."""
    selection: Literal["ring", "tournament", "truncation", "roulette", "remainder", "uniform"] | None
    """For ga: any; priority: truncation or tournament."""
    truncation: float | None
    """For priority and ga: share of the population that truncation keeps, 2/3."""
    tournament: int | None
    """Size of a tournament: priority 5, ga 2."""
    construction: Literal["greedy", "random", "random-counts", "sweep"] | None
    """For ga: how the first population is built. Default: greedy."""
    mutation: str | Sequence[str] | None
    """For ga: displacement, swap, reverse, move-count, swap-counts, best-swap or none; may be a list."""
    local_search: str | Sequence[str] | None
    """For ga: 2-opt, or-opt, inter-route, 3-opt, cross-elimination, branch-and-bound or none; may be a list."""
    local_rate: float | None
    """For ga: share of the children that get the local search, 1, or 0.6 under nsga2."""
    survival: (
        Literal["culling", "crowding", "clearing", "plus", "elitist", "generational", "steady-state", "nsga2"] | None
    )
    """For ga: who makes up the next generation. Default: culling."""
    brood: int | None
    """For ga: children of each pair, of which the best goes on, 1."""
    islands: int | None
    """For ga: parts of the population that breed apart, 1."""
    migrate_every: int | None
    """For ga: generations after which each island sends its best to the next, 10."""
    smoothing: float | None
    """For ga: first smoothing of the longest route, as a share of the mean route; 0 for none. Default: 0.03."""
