//! Crossovers.

pub(crate) mod cycle;
pub(crate) mod edge_assembly;
pub(crate) mod edge_counts;
pub(crate) mod edge_recombination;
pub(crate) mod greedy;
pub(crate) mod order;
pub(crate) mod partially_mapped;
pub(crate) mod two_part;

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
