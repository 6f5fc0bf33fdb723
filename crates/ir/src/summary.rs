//! What the call graph suggests of each function. All of it is only [likely](crate::Likely).

use reknit_core::Symbol;

/// What is known of one symbol's function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// Functions that can call each other, and a function that calls itself, share a name here.
    pub cycle: Option<Symbol>,
    /// Whether its callers take in its rules. Each cycle has a function that they do not.
    pub is_inlined: bool,
    /// Whether it is inlined wholly, and leaves no call.
    pub is_flat: bool,
    /// The [size](crate::budget::source_size) of its rules.
    pub source: usize,
    /// The size of its code with all that it inlines.
    pub cost: usize,
    /// Whether a call that can come round again may be the last thing that it does.
    pub may_loop: bool,
    /// Its *reuse credits*: the sizes of the cells that it builds in, beyond those that it takes apart.
    pub credits: Vec<u32>,
    /// Whether there is no end to those.
    pub grows: bool,
    /// The constructors that it or its callees build, and [`Symbol::ARRAY`] if they write an element. Each stands
    /// for one of the bits.
    pub builds: u64,
    /// By port: whether every rule wants an integer there.
    pub integers: Vec<bool>,
    /// By port: whether every branch gives what is there to a call that looks at it.
    pub inspects: Vec<bool>,
    /// By port: whether its cycle only reads what is there, and passes it round unchanged. Empty if it has no cycle.
    pub steady: Vec<bool>,
    /// By port: whether a rule builds data around a recursive call, which then wants a place to fill.
    pub places: Vec<bool>,
    /// By port: whether the result goes to a waiting agent. A rule such as `IS(r) >< x:xs => IS(I(r,x)) ~ xs`
    /// keeps its pending work there, in the cells of the list, and so needs no stack.
    pub continuations: Vec<bool>,
}
