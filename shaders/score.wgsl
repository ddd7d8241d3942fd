// Scores a population. Each workgroup takes one chromosome: its lanes read neighbouring genes,
// add each arc to its salesman's sum, and reduce the sums to the longest and the total.
// Its twin on the CPU is src/evaluate/reference.rs.

// Lanes in a workgroup: a power of two, at most MAX_LANES.
override LANES: u32 = 64u;
// 0 reads costs from a matrix. 1, 2 and 3 are the Euclidean, Manhattan and maximum norms.
override NORM: u32 = 0u;
// Whether two genes share a word.
override NARROW: bool = false;
// Whether split.wgsl has found the counts, and left them after the scores.
override SPLIT: bool = false;
// Units in the last place by which a test spoils the square roots, as a driver may.
override SKEW: i32 = 0;
const MAX_LANES = 256u;

struct Shape {
    cities: u32,
    salesmen: u32,
    // Words from one chromosome to the next.
    pitch: u32,
    // Columns of the matrix, or nodes on the grid.
    nodes: u32,
    // A matrix too large for one binding is scored in bands of rows, one dispatch each.
    first_row: u32,
    rows: u32,
    nudge: u32,
    bias: u32,
    shift: u32,
    // The terms that turn a chord of the globe into its arc.
    cubic: u32,
    quintic: u32,
    // For split.wgsl.
    min_cities: u32,
    max_cities: u32,
    allowance: u32,
    scratch_pitch: u32,
    // Numbers from one chromosome's scores to the next one's.
    score_pitch: u32,
}

// A 64-bit number as its low and its high word.
alias Wide = vec2<u32>;

@group(0) @binding(0) var<uniform> shape: Shape;
// The band of the matrix, or x, y, z and half the service time of each node.
@group(0) @binding(1) var<storage, read> table: array<u32>;
@group(0) @binding(2) var<storage, read> terminals: array<vec2<u32>>;
// For each chromosome its genes, then its counts.
@group(1) @binding(0) var<storage, read> population: array<u32>;
// For each chromosome its lengths, then the longest and the total.
@group(1) @binding(1) var<storage, read_write> scores: array<Wide>;

// Salesmen are taken LANES at a time. These hold where each one's genes end, and his sum.
var<workgroup> ends: array<u32, MAX_LANES>;
var<workgroup> sum_low: array<atomic<u32>, MAX_LANES>;
var<workgroup> sum_high: array<atomic<u32>, MAX_LANES>;
var<workgroup> longests: array<Wide, MAX_LANES>;
var<workgroup> totals: array<Wide, MAX_LANES>;

fn add(a: Wide, b: Wide) -> Wide {
    let low = a.x + b.x;
    return Wide(low, a.y + b.y + u32(low < a.x));
}

fn larger(a: Wide, b: Wide) -> Wide {
    return select(a, b, b.y > a.y || (b.y == a.y && b.x > a.x));
}

fn credit(slot: u32, amount: Wide) {
    let before = atomicAdd(&sum_low[slot], amount.x);
    let high = amount.y + u32(before + amount.x < before);
    if high != 0u {
        atomicAdd(&sum_high[slot], high);
    }
}

// The root, rounded up. A GPU's sqrt is only a guess, but the remainder is exact in wrapping
// arithmetic. One Newton step comes within 1, and the last remainder corrects either way.
fn root(delta: vec3<u32>) -> u32 {
    let squared = delta.x * delta.x + delta.y * delta.y + delta.z * delta.z + shape.nudge;
    if all(delta == vec3(0u)) {
        return shape.nudge;
    }
    let guess = u32(bitcast<f32>(bitcast<i32>(length(vec3<f32>(delta))) + SKEW) + 0.5);
    let step = f32(bitcast<i32>(squared - guess * guess)) / f32(2u * guess);
    let near = u32(i32(guess) + i32(round(step)));
    let rest = bitcast<i32>(squared - near * near);
    return near + u32(rest > 0) - u32(rest <= 1 - 2 * i32(near));
}

// The twin of src/costs/bend.rs.
fn arc_over(chord: u32) -> u32 {
    let share = chord >> 8u;
    let square = times(share, share);
    return chord + ((times(square, share) * (shape.cubic + times(square, shape.quintic))) >> 11u);
}

fn times(a: u32, b: u32) -> u32 {
    return (a * b + 16384u) >> 15u;
}

fn node_at(node: u32) -> vec4<u32> {
    return vec4(table[4u * node], table[4u * node + 1u], table[4u * node + 2u], table[4u * node + 3u]);
}

fn cost(origin: u32, goal: u32) -> Wide {
    if NORM == 0u {
        let row = origin - shape.first_row;
        if row >= shape.rows {
            return Wide();
        }
        return Wide(table[row * shape.nodes + goal], 0u);
    }
    if origin == goal {
        return Wide();
    }
    let a = node_at(min(origin, goal));
    if max(origin, goal) >= shape.nodes {
        // A free start, or the end of an open route.
        return Wide(a.w, 0u);
    }
    let b = node_at(max(origin, goal));
    let delta = max(a.xyz, b.xyz) - min(a.xyz, b.xyz);
    var travel = max(delta.x, max(delta.y, delta.z));
    if NORM == 1u {
        travel = (arc_over(root(delta)) + shape.bias) >> shape.shift;
    } else if NORM == 2u {
        travel = delta.x + delta.y + delta.z;
    }
    return Wide(travel + a.w + b.w, 0u);
}

// A gene of a chromosome, or past the genes a count.
fn gene_at(row: u32, place: u32) -> u32 {
    if NARROW {
        return (population[row * shape.pitch + place / 2u] >> (16u * (place % 2u))) & 0xffffu;
    }
    return population[row * shape.pitch + place];
}

fn scores_of(row: u32) -> u32 {
    return row * shape.score_pitch;
}

fn found_counts_of(row: u32) -> u32 {
    return scores_of(row) + shape.salesmen + 2u;
}

fn count_of(row: u32, salesman: u32) -> u32 {
    if SPLIT {
        return min(scores[found_counts_of(row) + salesman].x, shape.cities);
    }
    return gene_at(row, shape.cities + salesman);
}

// The first slot whose genes end after `gene`.
fn slot_of(gene: u32) -> u32 {
    var slot = 0u;
    for (var half = LANES / 2u; half > 0u; half /= 2u) {
        slot += select(0u, half, ends[slot + half - 1u] <= gene);
    }
    return slot;
}

fn sum_in(slot: u32) -> Wide {
    return Wide(atomicLoad(&sum_low[slot]), atomicLoad(&sum_high[slot]));
}

fn clear(slot: u32) {
    atomicStore(&sum_low[slot], 0u);
    atomicStore(&sum_high[slot], 0u);
}

// A prefix sum turns the counts into the ends of the routes. Returns where the genes of the lane's
// salesman begin and end, and clears his sum.
fn decode(row: u32, lane: u32, salesman: u32, first_gene: u32) -> vec2<u32> {
    var count = 0u;
    if salesman < shape.salesmen {
        count = count_of(row, salesman);
    }
    clear(lane);
    var end = count + select(0u, first_gene, lane == 0u);
    ends[lane] = end;
    for (var reach = 1u; reach < LANES; reach *= 2u) {
        workgroupBarrier();
        if lane >= reach {
            end += ends[lane - reach];
        }
        workgroupBarrier();
        ends[lane] = end;
    }
    workgroupBarrier();
    return vec2(end - count, end);
}

// Some drivers end a loop after 65,535 turns. With 256 lanes, a million cities and 100,000
// salesmen, a lane makes about 40,000 in all.
fn score(row: u32, lane: u32) {
    let out = scores_of(row);
    var first_gene = 0u;
    var longest = Wide();
    var total = Wide();

    for (var first_salesman = 0u; first_salesman < shape.salesmen; first_salesman += LANES) {
        let salesman = first_salesman + lane;
        let genes = decode(row, lane, salesman, first_gene);
        let last_gene = min(ends[LANES - 1u], shape.cities);

        // The arcs between cities. A lane touches shared memory only when it enters a new route.
        var slot = 0u;
        var slot_end = ends[0];
        var sum = Wide();
        for (var gene = first_gene + lane; gene < last_gene; gene += LANES) {
            if gene >= slot_end {
                credit(slot, sum);
                sum = Wide();
                slot = slot_of(gene);
                slot_end = ends[slot];
            }
            if gene + 1u < slot_end {
                sum = add(sum, cost(gene_at(row, gene), gene_at(row, gene + 1u)));
            }
        }
        credit(slot, sum);
        first_gene = last_gene;
        workgroupBarrier();

        // The arcs from the start and to the end.
        if salesman < shape.salesmen {
            var route = sum_in(lane);
            var here = terminals[salesman].x;
            if genes.y > genes.x {
                route = add(route, cost(here, gene_at(row, genes.x)));
                here = gene_at(row, genes.y - 1u);
            }
            route = add(route, cost(here, terminals[salesman].y));
            if shape.first_row > 0u {
                route = add(route, scores[out + salesman]);
            }
            scores[out + salesman] = route;
            longest = larger(longest, route);
            total = add(total, route);
        }
    }

    write_figures(out, lane, longest, total);
}

// Reduces each lane's longest and total to those of the chromosome.
fn write_figures(out: u32, lane: u32, longest: Wide, total: Wide) {
    longests[lane] = longest;
    totals[lane] = total;
    for (var half = LANES / 2u; half > 0u; half /= 2u) {
        workgroupBarrier();
        if lane < half {
            longests[lane] = larger(longests[lane], longests[lane + half]);
            totals[lane] = add(totals[lane], totals[lane + half]);
        }
    }
    if lane == 0u {
        scores[out + shape.salesmen] = longests[0];
        scores[out + shape.salesmen + 1u] = totals[0];
    }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    score(group.x, lane);
}
