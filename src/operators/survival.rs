//! Which children take which members' places. Each function sees ranks alone, and gives the pairs
//! of a member and the child that replaces it.

use crate::population::Rank;

pub(crate) type Replacement = (usize, usize);

fn best(ranks: &[Rank]) -> usize {
    (0..ranks.len())
        .min_by_key(|&index| ranks[index])
        .unwrap_or(0)
}

fn worst(ranks: &[Rank]) -> usize {
    (0..ranks.len())
        .max_by_key(|&index| ranks[index])
        .unwrap_or(0)
}

/// Each child replaces the member of its own index.
pub(crate) fn generational(members: &[Rank], children: &[Rank]) -> Vec<Replacement> {
    (0..members.len()).zip(0..children.len()).collect()
}

/// The same, but the best member stays, and the worst child gets no place.
pub(crate) fn elitist(members: &[Rank], children: &[Rank]) -> Vec<Replacement> {
    // If the same of several equals always stayed, the elite could not drift across a plateau.
    let (least, loser) = (members[best(members)], worst(children));
    let equals = Vec::from_iter((0..members.len()).filter(|&member| members[member] == least));
    let elite = equals[loser % equals.len()];
    let places = (0..members.len()).filter(|&member| member != elite);
    places
        .zip((0..children.len()).filter(|&child| child != loser))
        .collect()
}

/// The best of members and children together: (μ + λ). A member wins a tie.
pub(crate) fn plus(members: &[Rank], children: &[Rank]) -> Vec<Replacement> {
    let limit = members[worst(members)];
    let entrants = children.iter().zip(members.len() as u32..);
    let entrants = entrants.filter(|&(&rank, _)| rank < limit);
    let mut entries = Vec::from_iter(
        members
            .iter()
            .zip(0..)
            .chain(entrants)
            .map(|(&rank, index)| (rank, index)),
    );
    if entries.len() > members.len() {
        entries.select_nth_unstable(members.len());
    }
    let survivors = entries[..members.len()]
        .iter()
        .map(|&(_, index)| index as usize);
    replacements(members.len(), children.len(), survivors)
}

/// For survivors that are numbered with the members first. Those stay where they are.
pub(crate) fn replacements(
    members: usize,
    children: usize,
    survivors: impl Iterator<Item = usize>,
) -> Vec<Replacement> {
    let mut has_survived = vec![false; members + children];
    survivors.for_each(|index| has_survived[index] = true);
    let (old, new) = has_survived.split_at(members);
    let vacancies = (0..members).filter(|&member| !old[member]);
    vacancies
        .zip((0..children).filter(|&child| new[child]))
        .collect()
}

/// Each child in turn replaces the worst, however bad it is. So the last always gets a place.
pub(crate) fn steady_state(members: &[Rank], children: &[Rank]) -> Vec<Replacement> {
    let Some((_, earlier)) = children.split_last() else {
        return Vec::new();
    };
    let mut entries = Vec::from_iter(members.iter().chain(earlier).zip(0..));
    entries.select_nth_unstable(members.len() - 1);
    let survivors = entries[..members.len() - 1].iter().map(|&(_, index)| index);
    let last = members.len() + earlier.len();
    replacements(members.len(), children.len(), survivors.chain([last]))
}

/// A child competes only with its base parent, which it is most like, so no line of descent crowds
/// out another. Of a member's children the best counts, and it wins a tie.
pub(crate) fn crowding(members: &[Rank], children: &[Rank], bases: &[usize]) -> Vec<Replacement> {
    let mut heirs: Vec<Option<usize>> = vec![None; members.len()];
    for (child, &base) in bases.iter().enumerate() {
        if children[child] <= heirs[base].map_or(members[base], |heir| children[heir]) {
            heirs[base] = Some(child);
        }
    }
    let heirs = heirs.into_iter().enumerate();
    heirs
        .filter_map(|(member, heir)| Some((member, heir?)))
        .collect()
}

/// Pétrowski's clearing: the best of members and children together, but none that `is_apart` does
/// not find apart from every better survivor. The worst of the others fill what is left, since they
/// differ most. It takes time in the square of the population.
pub(crate) fn clearing(
    members: &[Rank],
    children: &[Rank],
    is_apart: impl Fn(usize, usize) -> bool,
) -> Vec<Replacement> {
    let limit = members[worst(members)];
    let entrants = children
        .iter()
        .zip(members.len()..)
        .filter(|&(&rank, _)| rank < limit);
    let mut entries = Vec::from_iter(members.iter().zip(0..).chain(entrants));
    entries.sort_unstable();
    let (mut kept, mut cleared) = (Vec::new(), Vec::new());
    for (_, index) in entries {
        match kept.len() < members.len() && kept.iter().all(|&better| is_apart(better, index)) {
            true => kept.push(index),
            false => cleared.push(index),
        }
    }
    let survivors = kept.into_iter().chain(cleared.into_iter().rev());
    replacements(members.len(), children.len(), survivors.take(members.len()))
}
