// Finds each chromosome's best cuts, and scores it, in one dispatch. It is appended to score.wgsl.
// Its twin on the CPU is src/evaluate/split/reference.rs.

// For each chromosome its counts, the prefix sums of its arcs, and then what its objective needs.
//
// Lanes hand values to one another only through this and through workgroup memory. wgpu does not
// mark storage as coherent, so after a barrier a plain load may still give a stale value (its issue
// 9221). An atomic load may not.
@group(1) @binding(2) var<storage, read_write> scratch: array<atomic<u32>>;

var<workgroup> stretches: array<Wide, MAX_LANES>;
var<workgroup> first_fitting: atomic<u32>;
var<workgroup> agreed: u32;
var<workgroup> is_cut_short: atomic<u32>;

// Totals are signed here. This one stays beyond all others, whatever is added to it.
const UNREACHED = Wide(0u, 0x20000000u);

// A total, and the gene at which its last route begins.
struct Choice {
    total: Wide,
    first: u32,
}

fn minus(a: Wide, b: Wide) -> Wide {
    return Wide(a.x - b.x, a.y - b.y - u32(a.x < b.x));
}

fn is_less(a: Wide, b: Wide) -> bool {
    return bitcast<i32>(minus(a, b).y) < 0;
}

fn shifted(number: u32, shift: u32) -> Wide {
    if shift >= 32u {
        return Wide(0u, number << (shift - 32u));
    }
    return Wide(number << shift, (number >> 1u) >> (31u - shift));
}

fn load(place: u32) -> u32 {
    return atomicLoad(&scratch[place]);
}

fn store(place: u32, value: u32) {
    atomicStore(&scratch[place], value);
}

fn wide_at(place: u32) -> Wide {
    return Wide(load(place), load(place + 1u));
}

fn set_wide(place: u32, value: Wide) {
    store(place, value.x);
    store(place + 1u, value.y);
}

fn count_at(row: u32, salesman: u32) -> u32 {
    return row * shape.scratch_pitch + salesman;
}

fn sum_at(row: u32, gene: u32) -> u32 {
    return count_at(row, shape.salesmen) + 2u * gene;
}

// Each lane sums one stretch of the genes, and then adds the stretches before its own.
fn sum_prefixes(row: u32, lane: u32) {
    let share = (shape.cities + LANES - 1u) / LANES;
    let end = min((lane + 1u) * share, shape.cities);
    var sum = Wide();
    for (var gene = lane * share; gene < end; gene++) {
        if gene > 0u {
            let arc = cost(gene_at(row, gene - 1u), gene_at(row, gene));
            sum = add(sum, add(arc, Wide(shape.allowance, 0u)));
        }
        set_wide(sum_at(row, gene), sum);
    }
    stretches[lane] = sum;
    workgroupBarrier();
    var before = Wide();
    for (var other = 0u; other < lane; other++) {
        before = add(before, stretches[other]);
    }
    for (var gene = lane * share; gene < end; gene++) {
        set_wide(sum_at(row, gene), add(before, wide_at(sum_at(row, gene))));
    }
    storageBarrier();
}

// The part of a route's length that depends on its first gene.
fn opening(row: u32, salesman: u32, first: u32) -> Wide {
    return minus(cost(terminals[salesman].x, gene_at(row, first)), wide_at(sum_at(row, first)));
}

// The part that depends on where it ends.
fn closing(row: u32, salesman: u32, end: u32) -> Wide {
    return add(wide_at(sum_at(row, end - 1u)), cost(gene_at(row, end - 1u), terminals[salesman].y));
}

// The most cities, up to `most`, that a salesman who begins at `first` can take within the limit.
fn last_fitting(row: u32, salesman: u32, first: u32, most: u32, limit: Wide) -> u32 {
    if most == 0u {
        return 0u;
    }
    let room = minus(limit, opening(row, salesman, first));
    var low = 0u;
    var high = most;
    while low < high {
        let middle = (low + high + 1u) / 2u;
        if is_less(room, closing(row, salesman, first + middle)) {
            high = middle - 1u;
        } else {
            low = middle;
        }
    }
    return low;
}

// Leaves at `cuts` the latest cuts within the limit and the bounds, if there are any.
fn fits(row: u32, cuts: u32, limit: Wide) -> bool {
    for (var cut = 0u; cut <= shape.salesmen; cut++) {
        let latest = shape.cities - (shape.salesmen - cut) * shape.min_cities;
        store(cuts + cut, select(latest, 0u, cut == 0u));
    }
    var is_short = true;
    while is_short {
        is_short = false;
        var first = 0u;
        for (var salesman = 0u; salesman < shape.salesmen; salesman++) {
            let most = min(load(cuts + salesman + 1u) - first, shape.max_cities);
            let count = last_fitting(row, salesman, first, most, limit);
            is_short = is_short || count < shape.min_cities;
            first += count;
            store(cuts + salesman + 1u, first);
        }
        if first < shape.cities {
            return false;
        }
        for (var cut = select(0u, shape.salesmen, is_short); cut > 0u; cut--) {
            if first < shape.min_cities {
                return false;
            }
            first = min(first - shape.min_cities, load(cuts + cut - 1u));
            store(cuts + cut - 1u, first);
        }
    }
    return true;
}

// Scores by the counts that were found, and leaves them after the scores.
fn finish(row: u32, lane: u32) {
    if lane == 0u {
        atomicStore(&is_cut_short, 0u);
    }
    storageBarrier();
    workgroupBarrier();
    // The lane that writes a salesman's count here is the one that reads it in `score`.
    for (var salesman = lane; salesman < shape.salesmen; salesman += LANES) {
        scores[found_counts_of(row) + salesman] = Wide(load(count_at(row, salesman)), 0u);
    }
    score(row, lane);
    // Where a driver has run out of turns for loops, one more loop ends early too. An impossible
    // count then tells the host.
    var turns = 0u;
    while turns < shape.cities + 2u {
        turns += shape.cities / 2u + 1u;
    }
    if turns < shape.cities + 2u {
        atomicStore(&is_cut_short, 1u);
    }
    workgroupBarrier();
    if lane == 0u && atomicLoad(&is_cut_short) == 1u {
        scores[found_counts_of(row)].y = 1u;
    }
}

// Finds the least limit digit by digit, in base LANES: each lane tries one value of the digit.
@compute @workgroup_size(LANES)
fn split_for_longest(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let row = group.x;
    sum_prefixes(row, lane);
    if lane == 0u {
        // No route is longer than the whole order and two arcs.
        agreed = 64u - countLeadingZeros(wide_at(sum_at(row, shape.cities - 1u)).y + 2u);
    }
    let digit_bits = countTrailingZeros(LANES);
    let digits = (workgroupUniformLoad(&agreed) + digit_bits - 1u) / digit_bits;
    let cuts = sum_at(row, shape.cities + 1u) + lane * (shape.salesmen + 1u);
    var low = Wide();
    var winner = 0u;
    for (var left = digits; left > 0u; left--) {
        let shift = (left - 1u) * digit_bits;
        if lane == 0u {
            atomicStore(&first_fitting, LANES - 1u);
        }
        workgroupBarrier();
        if fits(row, cuts, minus(add(low, shifted(lane + 1u, shift)), Wide(1u, 0u))) {
            atomicMin(&first_fitting, lane);
        }
        workgroupBarrier();
        winner = atomicLoad(&first_fitting);
        low = add(low, shifted(winner, shift));
        workgroupBarrier();
    }
    if lane == winner {
        for (var salesman = 0u; salesman < shape.salesmen; salesman++) {
            let count = load(cuts + salesman + 1u) - load(cuts + salesman);
            store(count_at(row, salesman), count);
        }
    }
    finish(row, lane);
}

fn choice_at(choices: u32, place: u32) -> Choice {
    return Choice(wide_at(choices + 3u * place), load(choices + 3u * place + 2u));
}

fn set_choice(choices: u32, place: u32, choice: Choice) {
    set_wide(choices + 3u * place, choice.total);
    store(choices + 3u * place + 2u, choice.first);
}

fn better(earlier: Choice, later: Choice) -> Choice {
    if is_less(later.total, earlier.total) {
        return later;
    }
    return earlier;
}

// Dynamic programming, one salesman at a time, with the lanes across the places where he can end.
@compute @workgroup_size(LANES)
fn split_for_total(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let row = group.x;
    sum_prefixes(row, lane);
    let places = shape.cities + 1u;
    let best = sum_at(row, places);
    var choices = vec2(best + 2u * places, best + 5u * places);
    let firsts = best + 8u * places;
    let fewest = max(shape.min_cities, 1u);
    let width = shape.max_cities - fewest + 1u;
    for (var place = lane; place < places; place += LANES) {
        set_wide(best + 2u * place, select(UNREACHED, Wide(), place == 0u));
    }
    for (var salesman = 0u; salesman < shape.salesmen; salesman++) {
        for (var first = lane; first < shape.cities; first += LANES) {
            let opened = add(wide_at(best + 2u * first), opening(row, salesman, first));
            set_choice(choices.x, first, Choice(opened, first));
        }
        storageBarrier();
        // By doubling, each place comes to hold the best of the `width` places up to it.
        for (var covered = 1u; covered < width; covered *= 2u) {
            let reach = min(covered, width - covered);
            for (var first = lane; first < shape.cities; first += LANES) {
                let earlier = choice_at(choices.x, select(first, first - reach, first >= reach));
                set_choice(choices.y, first, better(earlier, choice_at(choices.x, first)));
            }
            choices = choices.yx;
            storageBarrier();
        }
        for (var end = lane; end < places; end += LANES) {
            var choice = Choice(UNREACHED, end);
            if end >= fewest {
                choice = choice_at(choices.x, end - fewest);
                choice.total = add(choice.total, closing(row, salesman, end));
            }
            if shape.min_cities == 0u {
                let idle = cost(terminals[salesman].x, terminals[salesman].y);
                choice = better(choice, Choice(add(wide_at(best + 2u * end), idle), end));
            }
            set_wide(best + 2u * end, choice.total);
            store(firsts + salesman * places + end, choice.first);
        }
        storageBarrier();
    }
    if lane == 0u {
        var end = shape.cities;
        for (var left = shape.salesmen; left > 0u; left--) {
            let first = load(firsts + (left - 1u) * places + end);
            store(count_at(row, left - 1u), end - first);
            end = first;
        }
    }
    finish(row, lane);
}
