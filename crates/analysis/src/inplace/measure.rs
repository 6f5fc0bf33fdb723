//! The quantities that are bounded, each as a least weight for every class.

use reknit_core::{CellSizes, Symbol, Urgency};

use super::catalogue::Catalogue;
use super::network::{Meeting, Network, Point};

/// A quantity that is at most the sum of `sizes` over the live nodes, plus the wires made so far if
/// it counts those.
#[derive(Clone)]
pub(super) struct Measure {
    /// By class.
    pub sizes: Vec<i64>,
    /// By class, the part of a starting node's weight that a bound does not mention.
    pub bases: Vec<i64>,
    pub counts_wires_made: bool,
    /// Whether the rules that the space strategy runs last may add weight.
    pub skips_growing_rules: bool,
}

impl Measure {
    fn absolute(sizes: Vec<i64>) -> Measure {
        Measure { bases: vec![0; sizes.len()], sizes, counts_wires_made: false, skips_growing_rules: false }
    }

    /// The quantity is the sum of the sizes, so a bound can be on its growth.
    pub fn relative(sizes: Vec<i64>) -> Measure {
        Measure { bases: sizes.clone(), ..Measure::absolute(sizes) }
    }

    pub fn nodes(network: &Network, erasers: &[Symbol]) -> Measure {
        let counts = |symbol: Symbol| symbol != Symbol::INT && erasers.binary_search(&symbol).is_err();
        Measure::relative(network.classes.iter().map(|class| i64::from(counts(class.symbol))).collect())
    }

    pub fn words(network: &Network, sizes: CellSizes) -> Measure {
        Measure::relative(network.classes.iter().map(|class| sizes.words(class.arity) as i64).collect())
    }

    /// The part of a measure of words that lies in cells of this size.
    pub fn in_cells_of(&self, words: usize) -> Measure {
        Measure::relative(
            self.sizes.iter().map(|&size| if size == words as i64 { size } else { 0 }).collect(),
        )
    }

    /// Each pair is charged to its actor.
    pub fn pairs(network: &Network) -> Measure {
        let mut sizes = vec![0; network.classes.len()];
        network.meetings.iter().for_each(|meeting| sizes[meeting.actor] = 1);
        Measure::absolute(sizes)
    }

    /// Each wire between two auxiliary ports is charged to one of them, an output if there is one.
    pub fn open_wires(network: &Network, catalogue: &Catalogue) -> Measure {
        let rank = |point: usize| match network.points[point] {
            Point::Auxiliary(class, port) => {
                Some((catalogue.is_output(network.classes[class].symbol, port), point))
            }
            _ => None,
        };
        let mut sizes = vec![0; network.classes.len()];
        for (point, neighbours) in network.neighbours.iter().enumerate() {
            if let Point::Auxiliary(class, _) = network.points[point] {
                let pays = neighbours.iter().any(|&far| rank(far).is_some() && rank(far) <= rank(point));
                sizes[class] += i64::from(pays);
            }
        }
        Measure::absolute(sizes)
    }

    pub fn wires_made(network: &Network) -> Measure {
        Measure { counts_wires_made: true, ..Measure::absolute(vec![0; network.classes.len()]) }
    }

    /// What a branch spends besides the weights of its nodes.
    pub fn charge(&self, meeting: &Meeting, branch: usize) -> i64 {
        if self.counts_wires_made { meeting.rule.wires[branch] as i64 } else { 0 }
    }

    /// The pairs that must add no weight.
    pub fn meetings<'a>(&self, network: &'a Network) -> impl Iterator<Item = &'a Meeting> {
        let counts =
            |meeting: &&Meeting| !self.skips_growing_rules || meeting.rule.rule.urgency() != Urgency::Grows;
        network.meetings.iter().filter(counts)
    }
}
