//! The parts that a genetic algorithm is made of, by their names.

use crate::choice::choice;

choice! {
    /// How the first population is built.
    Construction {
        /// Greedy paths with noise, through sectors or through all cities
        Greedy = "greedy",
        /// A random order with even counts
        Random = "random",
        /// A random order with random counts
        RandomCounts = "random-counts",
        /// Half by a polar sweep, and half at random
        Sweep = "sweep",
    }
}

choice! {
    /// How parents are picked.
    Selection {
        /// Uniformly from the best part of the population
        Truncation = "truncation",
        /// The best of a few drawn at random
        Tournament = "tournament",
        /// By a roulette on exp(-beta x value)
        Roulette = "roulette",
        /// By stochastic remainder, on the distance from the worst
        Remainder = "remainder",
        /// Any two members
        Uniform = "uniform",
        /// Each member once, with a random mate
        Ring = "ring",
    }
}

choice! {
    /// How two parents make a child.
    Crossover {
        /// Cycle crossover
        Cx = "cx",
        /// Order crossover
        Ox = "ox",
        /// Partially mapped crossover
        Pmx = "pmx",
        /// Two-part chromosome crossover
        Tcx = "tcx",
        /// TCX for an unbalanced parent, OX otherwise
        Adaptive = "adaptive",
        /// One-point order crossover
        OnePoint = "one-point",
        /// Edge recombination
        Erx = "erx",
        /// A parent's best route, then greedy insertion
        Greedy = "greedy",
        /// Edge assembly crossover
        Eax = "eax",
        /// No crossover
        None = "none",
        /// Edge assembly crossover with one cycle for each child, which the evaluator judges
        EaxSingle = "eax-single",
    }
}

choice! {
    /// How a child is changed at random.
    Mutation {
        /// Swaps two cities
        Swap = "swap",
        /// Reverses a stretch
        Reverse = "reverse",
        /// Moves one count from a salesman to another
        MoveCount = "move-count",
        /// Swaps two salesmen's counts
        SwapCounts = "swap-counts",
        /// Makes the swap that shortens the total most
        BestSwap = "best-swap",
        /// Moves a string of cities next to a neighbour of its first
        Displacement = "displacement",
        /// No mutation
        None = "none",
    }
}

choice! {
    /// How a child is improved.
    LocalSearch {
        /// Reverses stretches of a route
        TwoOpt = "2-opt",
        /// Moves up to three cities within their route
        OrOpt = "or-opt",
        /// Relocates, swaps and exchanges tails between routes
        InterRoute = "inter-route",
        /// Exchanges up to three edges, within and between routes
        ThreeOpt = "3-opt",
        /// Undoes crossing edges
        CrossElimination = "cross-elimination",
        /// Puts short stretches in their best order
        BranchAndBound = "branch-and-bound",
        /// No local search
        None = "none",
    }
}

choice! {
    /// Who makes up the next generation.
    Survival {
        /// The children
        Generational = "generational",
        /// The children and the best parent
        Elitist = "elitist",
        /// The best of parents and children
        Plus = "plus",
        /// Each child replaces the worst
        SteadyState = "steady-state",
        /// A child replaces its base parent, unless it is worse
        Crowding = "crowding",
        /// Crowding, and then copies of the best replace the worst few
        Culling = "culling",
        /// The best of parents and children, of which no two are nearly alike
        Clearing = "clearing",
        /// By non-dominated fronts, and then by the distance from their neighbours
        Nsga2 = "nsga2",
    }
}
