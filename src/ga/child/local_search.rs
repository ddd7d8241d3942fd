//! Local searches by their names.

use super::{Child, Workspace};
use crate::evaluate::reference::route_cost;
use crate::ga::LocalSearch;
use crate::ga::tuning::*;
use crate::operators::local_search::branch_and_bound::order_stretches;
use crate::operators::local_search::exchange::Attempt;
use crate::operators::local_search::neighbourhoods::Neighbourhoods;
use crate::operators::local_search::reversal::reverse_stretches;
use crate::population::Gene;

impl LocalSearch {
    fn exchanges_edges(self) -> bool {
        matches!(
            self,
            Self::TwoOpt | Self::OrOpt | Self::InterRoute | Self::ThreeOpt
        )
    }
}

impl<G: Gene> Child<'_, '_, G> {
    /// Runs the searches in a row. Edge exchanges that follow one another make one descent, which
    /// ends where none of them gains.
    pub fn improve(&mut self, searches: &[LocalSearch]) {
        let (context, clock) = (self.conditions.context, self.conditions.clock);
        let (problem, settings) = (&context.problem, context.settings);
        let may_go_on = || !clock.has_run_out();
        for group in searches.chunk_by(|one, next| one.exchanges_edges() && next.exchanges_edges())
        {
            match group[0] {
                LocalSearch::None => {}
                LocalSearch::CrossElimination => {
                    let Some(map) = context.map() else { continue };
                    let limits = (settings.ce_rounds, settings.ce_threshold);
                    self.widened(|child, uncross, _| {
                        uncross.run(problem, map, child, limits, may_go_on)
                    });
                }
                LocalSearch::BranchAndBound => self.widened(|child, _, random| {
                    order_stretches(
                        problem,
                        child,
                        settings.bab_share,
                        settings.bab_length,
                        random,
                    )
                }),
                _ => self.exchange_edges(group),
            }
        }
    }

    fn exchange_edges(&mut self, group: &[LocalSearch]) {
        let (problem, clock) = (&self.conditions.context.problem, self.conditions.clock);
        let has = |search| group.contains(&search);
        let (is_symmetric, has_three_opt) =
            (problem.costs.is_symmetric(), has(LocalSearch::ThreeOpt));
        let moves = Neighbourhoods {
            two_opt: has(LocalSearch::TwoOpt) && is_symmetric,
            or_opt: has(LocalSearch::OrOpt),
            inter_route: has(LocalSearch::InterRoute) && problem.salesmen() > 1,
        };
        if has(LocalSearch::TwoOpt) && !is_symmetric {
            self.write();
            reverse_stretches(problem, self.chromosome, || !clock.has_run_out());
        }
        let find = |attempt: &mut Attempt<'_>, node: u32| {
            attempt.find_in(moves, node) || (has_three_opt && attempt.find_from(node))
        };
        self.descend(find);
    }

    pub fn total(&mut self) -> u64 {
        self.write();
        let problem = &self.conditions.context.problem;
        let routes = self.chromosome.view().routes().zip(problem.terminals());
        routes
            .map(|(route, &ends)| route_cost(problem, route, ends))
            .sum()
    }

    /// Makes the moves that `find` finds round the changed nodes, until there is none.
    fn descend(&mut self, find: impl Fn(&mut Attempt<'_>, u32) -> bool) {
        self.load();
        let (network, clock) = (self.conditions.context.network(), self.conditions.clock);
        let is_balanced = self.fitness().total_weight.is_some();
        let Workspace {
            tour,
            balance,
            rewire,
            exchange,
            changed,
            ..
        } = self.workspace;
        changed
            .iter()
            .for_each(|&node| exchange.enqueue(network, node));
        let slack = if is_balanced { MOVE_SLACK } else { 0.0 };
        let mut attempt = Attempt {
            network,
            tour,
            balance,
            rewire,
            threshold: SURE_GAIN,
            slack: (network.unit * slack) as i64,
            may_trade: true,
        };
        let noting = |attempt: &mut Attempt<'_>, node: u32| {
            let is_found = find(attempt, node);
            if is_found {
                changed.extend(attempt.rewire.removed().flatten());
            }
            is_found
        };
        exchange.descend(&mut attempt, noting, || !clock.has_run_out());
    }
}
