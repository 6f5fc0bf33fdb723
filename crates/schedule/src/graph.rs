//! A run as the policy sees it. The runtime can record one, and the simulator replays it.

/// The position of a step in its graph.
pub type StepId = usize;

/// What one task does.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The function that it calls.
    pub kind: u64,
    /// It is a loop of so many turns, each of so many interactions. Only the last turn makes calls.
    pub turns: u64,
    /// See `turns`.
    pub interactions: u64,
    /// The change in live bytes by each turn.
    pub growth: i64,
    /// Whether it has nothing to consume.
    pub only_produces: bool,
    /// Whether its rule makes no call. It may still wake one that was waiting.
    pub is_slight: bool,
    /// The steps whose results it waits for. They come before it in the serial order.
    pub needs: Vec<StepId>,
    /// The steps that take its place, in their order.
    pub calls: Vec<StepId>,
}

/// The steps of a run. It starts with the first.
pub type Graph = Vec<Step>;
