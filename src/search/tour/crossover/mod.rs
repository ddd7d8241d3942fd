//! Edge assembly, and the count of edges that keeps the population diverse.

pub(super) mod edge_assembly;
pub(super) mod edge_counts;

/// Takes what lies before and after a city in two members. Tells for each of the four edges whether
/// the other member lacks it, or None if the members agree.
#[inline(always)]
fn lone_sides([a, b]: [[u32; 2]; 2], is_symmetric: bool) -> Option<[[bool; 2]; 2]> {
    let straight = [a[0] == b[0], a[1] == b[1]];
    let crossed = [is_symmetric & (a[0] == b[1]), is_symmetric & (a[1] == b[0])];
    if (straight[0] & straight[1]) | (crossed[0] & crossed[1]) {
        return None;
    }
    Some(match straight[0] | straight[1] {
        true => [[!straight[0], !straight[1]]; 2],
        false => [[!crossed[0], !crossed[1]], [!crossed[1], !crossed[0]]],
    })
}
