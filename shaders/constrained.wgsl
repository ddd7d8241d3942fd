// Scores a population under constraints. It follows score.wgsl, and its twin on the CPU is
// src/evaluate/constrained.rs.
//
// Each lane sums up a run of neighbouring genes as segments. Those join associatively, so each
// salesman's lane then joins the few that make up his route.

// src/evaluate/gpu/terms.rs lays out `terms`, and sets all of these.
override LOADS: u32 = 0u;
override TIMED: bool = false;
override HAS_SKILLS: bool = false;
override COUNTS_DURATION: bool = true;
// The columns of the stops.
override STOP_PITCH: u32 = 0u;
override SERVICE: u32 = 0u;
override OPENS: u32 = 0u;
override CLOSES: u32 = 0u;
override PINNED_TO: u32 = 0u;
override REQUIRED: u32 = 0u;
override DEMANDS: u32 = 0u;
// The columns of the salesmen.
override SALESMAN_PITCH: u32 = 0u;
override PACE: u32 = 0u;
override MAX_LENGTH: u32 = 0u;
override LEAVES: u32 = 0u;
override LEAVES_BY: u32 = 0u;
override RETURNS: u32 = 0u;
override PIN: u32 = 0u;
override SKILLS: u32 = 0u;
override CAPACITIES: u32 = 0u;
// The bits of who is able to serve whom.
override ABLE: u32 = 0u;
// The places of the violations. They are summed in the slots after those of the routes.
override UNSERVED: u32 = 0u;
override SIZE: u32 = 0u;
override UNSKILLED: u32 = 0u;
override FORBIDDEN_ARCS: u32 = 0u;
override LATENESS: u32 = 0u;
override OVERLENGTH: u32 = 0u;
override OVERLOADS: u32 = 0u;

// With more lanes the segments would not fit a workgroup's memory.
const FEW_LANES = 64u;
const FORBIDDEN = 0xffffffffu;
const UNPINNED = 0xffffffffu;

// As in src/rules/time_windows.rs, with signed numbers; and the travel alone.
struct DurationSegment {
    duration: Wide,
    time_warp: Wide,
    earliest: Wide,
    latest: Wide,
    travel: Wide,
}

@group(0) @binding(3) var<storage, read> terms: array<Wide>;

// For each route, its part in the run where it begins. For each lane, the part of its run that
// belongs to a route which began earlier.
var<workgroup> openings: array<DurationSegment, FEW_LANES>;
var<workgroup> sequels: array<DurationSegment, FEW_LANES>;

// a - b, or 0 if that is negative.
fn excess(a: Wide, b: Wide) -> Wide {
    let difference = minus(a, b);
    return select(difference, Wide(), difference.y >= 0x80000000u);
}

fn product(a: u32, b: u32) -> Wide {
    let one = (a & 0xffffu) * (b >> 16u);
    let other = (a >> 16u) * (b & 0xffffu);
    let outer = Wide((a & 0xffffu) * (b & 0xffffu), (a >> 16u) * (b >> 16u));
    return add(outer, add(Wide(one << 16u, one >> 16u), Wide(other << 16u, other >> 16u)));
}

fn joined(a: DurationSegment, travel: Wide, b: DurationSegment) -> DurationSegment {
    var sum = a;
    sum.travel = add(add(a.travel, travel), b.travel);
    sum.duration = add(add(a.duration, travel), b.duration);
    if TIMED {
        let lead = add(minus(a.duration, a.time_warp), travel);
        let opens = minus(b.earliest, lead);
        let closes = minus(b.latest, lead);
        let wait = excess(opens, a.latest);
        let time_warp = excess(a.earliest, closes);
        sum.duration = add(sum.duration, wait);
        sum.time_warp = add(add(a.time_warp, time_warp), b.time_warp);
        sum.earliest = minus(add(a.earliest, excess(opens, a.earliest)), wait);
        sum.latest = add(minus(a.latest, excess(a.latest, closes)), time_warp);
    }
    return sum;
}

fn of_stop(column: u32, city: u32) -> Wide {
    return terms[column + STOP_PITCH * city];
}

fn of_salesman(column: u32, salesman: u32) -> Wide {
    return terms[column + SALESMAN_PITCH * salesman];
}

fn violate(kind: u32, amount: Wide) {
    if any(amount != Wide()) {
        credit(FEW_LANES + kind, amount);
    }
}

fn ticks(salesman: u32, origin: u32, goal: u32) -> Wide {
    let arc = cost(origin, goal).x;
    violate(FORBIDDEN_ARCS, Wide(u32(arc == FORBIDDEN), 0u));
    return product(arc, of_salesman(PACE, salesman).x);
}

fn check_skills(salesman: u32, city: u32) {
    if HAS_SKILLS {
        let pin = of_stop(PINNED_TO, city).x;
        let bit = of_stop(REQUIRED, city).x + of_salesman(SKILLS, salesman).x;
        let is_able = ((terms[ABLE + bit / 32u].x >> (bit % 32u)) & 1u) == 1u;
        let is_free = pin == UNPINNED || pin == of_salesman(PIN, salesman).x;
        violate(UNSKILLED, Wide(u32(!(is_able && is_free)), 0u));
    }
}

fn visit(salesman: u32, city: u32) -> DurationSegment {
    check_skills(salesman, city);
    var stay = DurationSegment();
    stay.duration = of_stop(SERVICE, city);
    if TIMED {
        stay.earliest = of_stop(OPENS, city);
        stay.latest = of_stop(CLOSES, city);
    }
    return stay;
}

fn sum_up_run(row: u32, lane: u32, first_salesman: u32, first_gene: u32, run: vec2<u32>) {
    var slot = 0u;
    var slot_end = 0u;
    var is_sequel = false;
    var sum = DurationSegment();
    for (var gene = run.x; gene < run.y; gene++) {
        let city = gene_at(row, gene);
        if gene >= slot_end {
            slot = slot_of(gene);
            slot_end = ends[slot];
            is_sequel = gene > select(ends[max(slot, 1u) - 1u], first_gene, slot == 0u);
            sum = visit(first_salesman + slot, city);
        } else {
            let travel = ticks(first_salesman + slot, gene_at(row, gene - 1u), city);
            sum = joined(sum, travel, visit(first_salesman + slot, city));
        }
        if gene + 1u == min(slot_end, run.y) {
            if is_sequel {
                sequels[lane] = sum;
            } else {
                openings[slot] = sum;
            }
        }
    }
}

// `genes` are the route's own, and the runs are `width` long from `first_gene` on.
fn whole_route(row: u32, lane: u32, salesman: u32, genes: vec2<u32>, first_gene: u32, width: u32) -> DurationSegment {
    var shift = DurationSegment();
    if TIMED {
        shift.earliest = of_salesman(LEAVES, salesman);
        shift.latest = of_salesman(RETURNS, salesman);
    }
    var sum = shift;
    if TIMED {
        sum.latest = of_salesman(LEAVES_BY, salesman);
    }
    var here = terminals[salesman].x;
    if genes.y > genes.x {
        sum = joined(sum, ticks(salesman, here, gene_at(row, genes.x)), openings[lane]);
        for (var run = (genes.x - first_gene) / width + 1u; first_gene + run * width < genes.y; run++) {
            let gene = first_gene + run * width;
            sum = joined(sum, ticks(salesman, gene_at(row, gene - 1u), gene_at(row, gene)), sequels[run]);
        }
        here = gene_at(row, genes.y - 1u);
    }
    return joined(sum, ticks(salesman, here, terminals[salesman].y), shift);
}

fn weigh_run(row: u32, kind: u32, run: vec2<u32>) {
    var slot = 0u;
    var slot_end = 0u;
    var sum = Wide();
    for (var gene = run.x; gene < run.y; gene++) {
        if gene >= slot_end {
            credit(slot, sum);
            sum = Wide();
            slot = slot_of(gene);
            slot_end = ends[slot];
        }
        sum = add(sum, of_stop(DEMANDS + kind, gene_at(row, gene)));
    }
    credit(slot, sum);
}

@compute @workgroup_size(LANES)
fn constrained(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let row = group.x;
    let out = scores_of(row);
    var first_gene = 0u;
    var longest = Wide();
    var total = Wide();
    clear(FEW_LANES + lane);

    for (var first_salesman = 0u; first_salesman < shape.salesmen; first_salesman += LANES) {
        let salesman = first_salesman + lane;
        let genes = decode(row, lane, salesman, first_gene);
        let last_gene = min(ends[LANES - 1u], shape.cities);
        let width = max((last_gene - first_gene + LANES - 1u) / LANES, 1u);
        let run = min(first_gene + width * vec2(lane, lane + 1u), vec2(last_gene));
        sum_up_run(row, lane, first_salesman, first_gene, run);
        workgroupBarrier();

        if salesman < shape.salesmen {
            let route = whole_route(row, lane, salesman, genes, first_gene, width);
            let route_length = select(route.travel, route.duration, COUNTS_DURATION);
            let count = genes.y - genes.x;
            let allowed = clamp(count, shape.min_cities, shape.max_cities);
            violate(SIZE, Wide(max(count, allowed) - min(count, allowed), 0u));
            violate(LATENESS, route.time_warp);
            violate(OVERLENGTH, excess(route_length, of_salesman(MAX_LENGTH, salesman)));
            scores[out + salesman] = route_length;
            longest = larger(longest, route_length);
            total = add(total, route_length);
        }
        for (var kind = 0u; kind < LOADS; kind++) {
            weigh_run(row, kind, run);
            workgroupBarrier();
            if salesman < shape.salesmen {
                let capacity = of_salesman(CAPACITIES + kind, salesman);
                violate(OVERLOADS + kind, excess(sum_in(lane), capacity));
            }
            clear(lane);
            workgroupBarrier();
        }
        first_gene = last_gene;
        workgroupBarrier();
    }

    write_figures(out, lane, longest, total);
    if lane < OVERLOADS + LOADS {
        let unserved = Wide(shape.cities - first_gene, 0u);
        scores[out + shape.salesmen + 2u + lane] = select(sum_in(FEW_LANES + lane), unserved, lane == UNSERVED);
    }
}
