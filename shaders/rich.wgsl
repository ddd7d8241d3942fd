// Scores a population of a rich problem. It follows constrained.wgsl, and its twins on the CPU are
// src/evaluate/rich.rs, src/rules/rich.rs and src/rules/schedule.rs.
//
// Breaks and several windows have no segments that could be joined, so each lane walks the whole route
// of one salesman.

// src/evaluate/gpu/rich_terms.rs lays out `terms`, and sets all of these. A name that ends in _AT is a
// column with a place in `terms`.
override SETUP_IN_WINDOW: bool = false;
override HAS_PAIRS: bool = false;
override HAS_RELEASES: bool = false;
override NODES: u32 = 0u;
override ANY_TIME: u32 = 0u;
// The columns of the stops. HANDLING has a setup and a service for each type of vehicle, and DEMANDS a
// demand and a change for each kind of load.
override IS_CITY: u32 = 0u;
override IS_REQUIRED: u32 = 0u;
override WINDOWS_AT: u32 = 0u;
override PLACE: u32 = 0u;
override RELEASE: u32 = 0u;
override POSITION: u32 = 0u;
override TARGET: u32 = 0u;
override SENDERS: u32 = 0u;
override PRIORITY: u32 = 0u;
override PRIZE: u32 = 0u;
override HANDLING: u32 = 0u;
// The columns of the salesmen. TABLES_AT has those of travel, distance and toll, or 0 for none.
override MAX_CITIES: u32 = 0u;
override TABLES_AT: u32 = 0u;
override VEHICLE_TYPE: u32 = 0u;
override RETURNS_AT: u32 = 0u;
override BREAKS_AT: u32 = 0u;
override RELOADS_AT: u32 = 0u;
override RELOAD_TIME: u32 = 0u;
override MAY_RELOAD_FIRST: u32 = 0u;
override MAX_DISTANCE: u32 = 0u;
override MAX_TRAVEL: u32 = 0u;
override MAX_DURATION: u32 = 0u;
override FIXED_COST: u32 = 0u;
override RATES: u32 = 0u;
override HEEDS_DURATION: u32 = 0u;
override TRIES_LATER: u32 = 0u;
// The places of what follows the violations of constrained.wgsl.
override MISPLACED: u32 = 0u;
override OVERDISTANCE: u32 = 0u;
override OVERTRAVEL: u32 = 0u;
override LOST_PRIORITY: u32 = 0u;
override COST: u32 = 0u;
override MOST_DEPARTURES: u32 = 0u;

// A list in `terms` is its length and then its items. A window has two words, and a reload its depot and
// the place of its hours. A break has these.
const BREAK_DURATION = 0u;
const SKIPPED_FROM = 1u;
const NEEDLESS_UNTIL = 2u;
const BREAK_WINDOWS_AT = 3u;
const MAX_LOADS_AT = 4u;
const BREAK_PITCH = 5u;
// One more than a salesman can have breaks.
const LABELS = 13u;
const FIRST = 1u;
const LAST = 2u;
const NO_TARGET = 0xffffffffu;
const FOREVER = Wide(0u, 0x20000000u);
const ONE = Wide(1u, 0u);

struct Stay {
    travel: Wide,
    lead: Wide,
    duration: Wide,
    release: Wide,
    windows: u32,
}

struct Label {
    time_warp: Wide,
    time: Wide,
    busy: Wide,
    latest: Wide,
}

// The lane's route.
var<private> own_row: u32;
var<private> own_salesman: u32;
var<private> own_first: u32;
var<private> own_count: u32;

// Times are signed.
fn is_before(a: Wide, b: Wide) -> bool {
    return minus(a, b).y >= 0x80000000u;
}

fn later(a: Wide, b: Wide) -> Wide {
    return select(a, b, is_before(a, b));
}

fn sooner(a: Wide, b: Wide) -> Wide {
    return select(b, a, is_before(a, b));
}

fn own(column: u32) -> Wide {
    return of_salesman(column, own_salesman);
}

// Place 0 is the start, and the one after the genes is the end.
fn node_on_route(place: u32) -> u32 {
    if place == 0u {
        return terminals[own_salesman].x;
    }
    if place > own_count {
        return terminals[own_salesman].y;
    }
    return gene_at(own_row, own_first + place - 1u);
}

fn is_city_at(place: u32) -> bool {
    return of_stop(IS_CITY, node_on_route(place)).x == 1u;
}

// Two cells of a table share a word.
fn cell(table_index: u32, origin: u32, goal: u32, usual: u32) -> u32 {
    let first = own(TABLES_AT + table_index).x;
    if first == 0u {
        return usual;
    }
    let index = origin * NODES + goal;
    let word = terms[first + index / 2u];
    return select(word.x, word.y, index % 2u == 1u);
}

fn weight_into(place: u32) -> u32 {
    let origin = node_on_route(place - 1u);
    let goal = node_on_route(place);
    return cell(0u, origin, goal, cost(origin, goal).x);
}

// When the trip that begins at this depot may leave.
fn release_from(depot: u32) -> Wide {
    var release = Wide();
    for (var place = depot + 1u; HAS_RELEASES && is_city_at(place); place++) {
        release = later(release, of_stop(RELEASE, node_on_route(place)));
    }
    return release;
}

// The place of its hours, or 0 where he may not reload.
fn reload_hours(depot: u32) -> u32 {
    let list = own(RELOADS_AT).x;
    for (var index = 0u; index < terms[list].x; index++) {
        if terms[list + 1u + 2u * index].x == depot {
            return terms[list + 2u + 2u * index].x;
        }
    }
    return 0u;
}

fn stay_at(place: u32) -> Stay {
    let node = node_on_route(place);
    let handling = HANDLING + 2u * own(VEHICLE_TYPE).x;
    let has_moved = of_stop(PLACE, node).x != of_stop(PLACE, node_on_route(place - 1u)).x;
    let setup = select(Wide(), of_stop(handling, node), has_moved);
    var stay = Stay();
    stay.travel = product(weight_into(place), own(PACE).x);
    stay.lead = select(setup, Wide(), SETUP_IN_WINDOW);
    stay.duration = add(minus(setup, stay.lead), of_stop(handling + 1u, node));
    stay.windows = of_stop(WINDOWS_AT, node).x;
    if place > own_count {
        stay.windows = own(RETURNS_AT).x;
    } else if !is_city_at(place) {
        let hours = reload_hours(node);
        stay.windows = select(hours, ANY_TIME, hours == 0u);
        stay.duration = select(own(RELOAD_TIME), Wide(), hours == 0u);
        stay.release = minus(release_from(place), stay.duration);
    }
    return stay;
}

// The place of the first window that is not over, or else of the last.
fn window_at(list: u32, time: Wide) -> u32 {
    var index = 0u;
    while index + 1u < terms[list].x && is_before(terms[list + 2u + 2u * index], time) {
        index++;
    }
    return list + 1u + 2u * index;
}

fn passed(label: Label, ticks: Wide) -> Label {
    return Label(label.time_warp, add(label.time, ticks), add(label.busy, ticks), label.latest);
}

fn entered(label: Label, opens: Wide, closes: Wide) -> Label {
    let time = later(label.time, opens);
    let time_warp = excess(time, closes);
    let latest = sooner(label.latest, minus(closes, label.busy));
    return Label(add(label.time_warp, time_warp), minus(time, time_warp), label.busy, latest);
}

fn stayed(label: Label, stay: Stay) -> Label {
    let ready = passed(label, stay.lead);
    let window = window_at(stay.windows, ready.time);
    return passed(entered(ready, later(terms[window], stay.release), terms[window + 1u]), stay.duration);
}

fn beats(a: Label, b: Label) -> bool {
    if any(a.time_warp != b.time_warp) {
        return is_before(a.time_warp, b.time_warp);
    }
    if any(a.time != b.time) {
        return is_before(a.time, b.time);
    }
    return is_before(b.latest, a.latest);
}

fn of_break(index: u32, field: u32) -> Wide {
    return terms[own(BREAKS_AT).x + 1u + BREAK_PITCH * index + field];
}

// He who serves nobody takes none.
fn break_count(cities: u32) -> u32 {
    return select(0u, terms[own(BREAKS_AT).x].x, cities > 0u);
}

// On the way to this place.
fn on_board(kind: u32, goal: u32) -> Wide {
    var load = Wide();
    for (var place = goal; is_city_at(place); place++) {
        load = add(load, of_stop(DEMANDS + 2u * kind, node_on_route(place)));
    }
    for (var place = goal - 1u; is_city_at(place); place--) {
        let node = node_on_route(place);
        load = add(load, add(of_stop(DEMANDS + 2u * kind, node), of_stop(DEMANDS + 2u * kind + 1u, node)));
    }
    return load;
}

fn is_barred(index: u32, goal: u32) -> bool {
    let list = of_break(index, MAX_LOADS_AT).x;
    for (var kind = 0u; kind < terms[list].x; kind++) {
        if is_before(terms[list + 1u + kind], on_board(kind, goal)) {
            return true;
        }
    }
    return false;
}

fn soonest_end(start: Label, due: u32, breaks: u32) -> Label {
    var has_max_loads = false;
    for (var index = 0u; index < breaks; index++) {
        has_max_loads = has_max_loads || terms[of_break(index, MAX_LOADS_AT).x].x > 0u;
    }
    var labels: array<Label, LABELS>;
    labels[due] = start;
    var fewest = due;
    var most = due;
    for (var place = 1u; place <= own_count + 1u; place++) {
        let stay = stay_at(place);
        let may_put_off = place <= own_count && !has_max_loads;
        for (var after = most + 1u; after > fewest; after--) {
            let taken = after - 1u;
            var resting = labels[taken];
            var arriving = passed(resting, stay.travel);
            var leaving = stayed(arriving, stay);
            labels[taken] = leaving;
            for (var index = taken; index < breaks; index++) {
                let windows = of_break(index, BREAK_WINDOWS_AT).x;
                if may_put_off && !is_before(terms[windows + 1u], leaving.time) {
                    break;
                }
                let window = window_at(windows, resting.time);
                let duration = of_break(index, BREAK_DURATION);
                let before = resting.time_warp;
                resting = passed(entered(resting, terms[window], terms[window + 1u]), duration);
                let time = later(minus(arriving.time, minus(resting.time_warp, before)), terms[window]);
                resting.time_warp = add(resting.time_warp, Wide(u32(is_barred(index, place)), 0u));
                arriving = Label(resting.time_warp, add(time, duration), add(resting.busy, stay.travel), resting.latest);
                leaving = stayed(arriving, stay);
                if index == most || beats(leaving, labels[index + 1u]) {
                    labels[index + 1u] = leaving;
                    most = max(most, index + 1u);
                }
            }
        }
        while fewest < most {
            let closes = terms[window_at(of_break(fewest, BREAK_WINDOWS_AT).x, FOREVER) + 1u];
            let label = labels[fewest];
            if !is_before(closes, label.time) && !is_before(labels[fewest + 1u].time_warp, label.time_warp) {
                break;
            }
            fewest++;
        }
    }
    var best = labels[most];
    for (var taken = fewest; taken < most; taken++) {
        if !is_before(of_break(taken, NEEDLESS_UNTIL), labels[taken].time) && beats(labels[taken], best) {
            best = labels[taken];
        }
    }
    return best;
}

// Its time warp and its duration.
fn shortest_day(cities: u32) -> array<Wide, 2> {
    let earliest = later(own(LEAVES), release_from(0u));
    let latest = own(LEAVES_BY);
    let breaks = break_count(cities);
    var leaves = sooner(earliest, latest);
    // Labels serve as keys here: the time warp, the day with the breaks skipped, and the end negated.
    var best = Label(FOREVER, Wide(), Wide(), Wide());
    var shortest = Wide();
    for (var turn = 0u; turn < MOST_DEPARTURES; turn++) {
        var due = 0u;
        var saved = Wide();
        while due < breaks && !is_before(leaves, of_break(due, SKIPPED_FROM)) {
            saved = add(saved, of_break(due, BREAK_DURATION));
            due++;
        }
        let end = soonest_end(Label(excess(earliest, latest), leaves, Wide(), latest), due, breaks);
        let is_in_time = all(end.time_warp == Wide());
        let unhurried = minus(end.time, end.busy);
        let departure = select(leaves, sooner(end.latest, unhurried), is_in_time);
        let duration = minus(add(end.time, end.time_warp), departure);
        let key = Label(end.time_warp, add(duration, saved), Wide(), minus(Wide(), end.time));
        if !beats(best, key) {
            best = key;
            shortest = duration;
        }
        leaves = FOREVER;
        if due < breaks {
            leaves = of_break(due, SKIPPED_FROM);
        }
        if own(TRIES_LATER).x == 1u && is_in_time && is_before(departure, unhurried) {
            leaves = sooner(leaves, add(departure, ONE));
        }
        if is_before(latest, leaves) || all(leaves == FOREVER) {
            break;
        }
    }
    return array(best.time_warp, shortest);
}

// What is out of order at one place: a position, an end of a pair, or a reload.
fn misplaced_at(place: u32) -> u32 {
    let node = node_on_route(place);
    var count = 0u;
    if place > 1u && place <= own_count {
        count += u32(of_stop(POSITION, node).x == FIRST || of_stop(POSITION, node_on_route(place - 1u)).x == LAST);
    }
    if !is_city_at(place) {
        let may_follow_depot = own_count == 0u || (place == 1u && own(MAY_RELOAD_FIRST).x != 0u);
        count += u32(!may_follow_depot && !is_city_at(place - 1u));
        return count + u32(place <= own_count && reload_hours(node) == 0u);
    }
    let goal = of_stop(TARGET, node).x;
    if HAS_PAIRS && goal != NO_TARGET {
        var ahead = place + 1u;
        while is_city_at(ahead) && node_on_route(ahead) != goal {
            ahead++;
        }
        // The sum over a trip is never negative, so it may wrap on the way.
        count += select(1u, 0xffffffffu, is_city_at(ahead));
    }
    return count + of_stop(SENDERS, node).x;
}

fn weigh_trips(kind: u32) {
    var place = 1u;
    while place <= own_count + 1u {
        var load = on_board(kind, place);
        var peak = load;
        for (; is_city_at(place); place++) {
            load = add(load, of_stop(DEMANDS + 2u * kind + 1u, node_on_route(place)));
            peak = later(peak, load);
        }
        violate(OVERLOADS + kind, excess(peak, own(CAPACITIES + kind)));
        place++;
    }
}

// An amount times a rate that has 32 bits after the point.
fn paid(part: u32, amount: Wide) -> Wide {
    let rate = own(RATES + part);
    let middle = add(product(rate.x, amount.y), product(rate.y, amount.x));
    return add(middle, Wide(product(rate.x, amount.x).y, rate.y * amount.y));
}

// Counts its violations and its cost, and returns its length.
fn walk_route() -> Wide {
    var travel = Wide();
    var distance = Wide();
    var toll = Wide();
    var handling = Wide();
    var cities = 0u;
    var misplaced = 0u;
    for (var place = 1u; place <= own_count + 1u; place++) {
        let origin = node_on_route(place - 1u);
        let node = node_on_route(place);
        let weight = weight_into(place);
        violate(FORBIDDEN_ARCS, Wide(u32(weight == FORBIDDEN), 0u));
        travel = add(travel, product(weight, own(PACE).x));
        distance = add(distance, Wide(cell(1u, origin, node, weight), 0u));
        toll = add(toll, Wide(cell(2u, origin, node, 0u), 0u));
        misplaced += misplaced_at(place);
        if is_city_at(place) {
            let stay = stay_at(place);
            handling = add(handling, add(stay.lead, stay.duration));
            cities++;
            check_skills(own_salesman, node);
        }
    }
    for (var kind = 0u; kind < LOADS; kind++) {
        weigh_trips(kind);
    }
    let day = shortest_day(cities);
    let duration = select(Wide(), day[1], own(HEEDS_DURATION).x == 1u);
    let route_length = select(travel, duration, COUNTS_DURATION);
    let most = own(MAX_CITIES).x;
    violate(SIZE, Wide(max(shape.min_cities, cities) - cities + max(cities, most) - most, 0u));
    violate(MISPLACED, Wide(misplaced, 0u));
    violate(LATENESS, day[0]);
    violate(OVERLENGTH, excess(route_length, own(MAX_LENGTH)));
    if cities > 0u {
        violate(OVERLENGTH, excess(duration, own(MAX_DURATION)));
        violate(OVERDISTANCE, excess(distance, own(MAX_DISTANCE)));
        violate(OVERTRAVEL, excess(travel, own(MAX_TRAVEL)));
        let of_ways = add(add(paid(0u, travel), paid(1u, distance)), paid(2u, toll));
        violate(COST, add(add(own(FIXED_COST), of_ways), add(paid(3u, handling), paid(4u, duration))));
    }
    return route_length;
}

// Some drivers end every loop once a lane has made 65,535 turns. `first_row` is 0, which they cannot know.
fn are_loops_cut() -> bool {
    var turns = 0u;
    for (var turn = shape.first_row; turn < 3u; turn++) {
        turns += turn;
    }
    return turns != 3u;
}

@compute @workgroup_size(LANES)
fn rich(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    own_row = group.x;
    let out = scores_of(own_row);
    var first_gene = 0u;
    var longest = Wide();
    var total = Wide();
    clear(FEW_LANES + lane);

    for (var first_salesman = 0u; first_salesman < shape.salesmen; first_salesman += LANES) {
        own_salesman = first_salesman + lane;
        let genes = decode(own_row, lane, own_salesman, first_gene);
        first_gene = min(ends[LANES - 1u], shape.cities);
        if own_salesman < shape.salesmen {
            own_first = genes.x;
            own_count = genes.y - genes.x;
            let route_length = walk_route();
            scores[out + own_salesman] = route_length;
            longest = larger(longest, route_length);
            total = add(total, route_length);
        }
        workgroupBarrier();
    }
    for (var gene = first_gene + lane; gene < shape.cities; gene += LANES) {
        let node = gene_at(own_row, gene);
        violate(UNSERVED, of_stop(IS_REQUIRED, node));
        violate(LOST_PRIORITY, of_stop(PRIORITY, node));
        violate(COST, of_stop(PRIZE, node));
    }

    write_figures(out, lane, longest, total);
    violate(COST + 1u, Wide(u32(are_loops_cut()), 0u));
    workgroupBarrier();
    // A score of zeros ranks first, so the host checks it and moves to the CPU.
    let is_void = any(sum_in(FEW_LANES + COST + 1u) != Wide());
    if lane <= COST {
        scores[out + shape.salesmen + 2u + lane] = select(sum_in(FEW_LANES + lane), Wide(), is_void);
    }
    if is_void && lane == 0u {
        scores[out + shape.salesmen] = Wide();
        scores[out + shape.salesmen + 1u] = Wide();
    }
}
