//! Which terms `Dup` and `Eraser` may take as a whole. The engines, the compiler and the C all ask here.
//!
//! The answer is for one symbol at a time, so a rule for one agent costs no other its speed. A new rule can only
//! turn a yes into a no.

use crate::{RuleBook, Symbol};

impl RuleBook {
    /// Whether `Dup` copies the symbol by its built-in rule.
    pub fn is_copied(&self, symbol: Symbol) -> bool {
        symbol != Symbol::DUP && self.follows_builtin(Symbol::DUP, symbol)
    }

    /// Whether `Eraser` erases the symbol by its built-in rule.
    pub fn is_erased(&self, symbol: Symbol) -> bool {
        self.follows_builtin(Symbol::ERASER, symbol)
    }

    fn follows_builtin(&self, generic: Symbol, symbol: Symbol) -> bool {
        !matches!(symbol, Symbol::MERGER_INLET | Symbol::RUN) && self.defined(generic, symbol).is_none()
    }

    /// Whether the symbol may be part of a term that has several owners.
    ///
    /// One with a wildcard rule may not. So whatever meets a part of such a term, the rule is one that names the
    /// visitor, and what is proved of a function's rules holds for all shared data.
    pub fn is_shareable(&self, symbol: Symbol) -> bool {
        let takes_anything = symbol != Symbol::ERASER && self.written(symbol, Symbol::ANY).is_some();
        self.is_copied(symbol) && self.is_erased(symbol) && !takes_anything
    }

    /// The numbers and the agents without ports that are not shareable. Nearly always there is none, and then
    /// no walk needs to look at such a word.
    pub fn unshareable_leaves(&self) -> Vec<Symbol> {
        let ruled = [Symbol::DUP, Symbol::ERASER, Symbol::ANY].into_iter().flat_map(|own| self.partners(own));
        let mut leaves: Vec<Symbol> = ruled.copied().chain([Symbol::INT, Symbol::FLOAT]).collect();
        leaves.retain(|&leaf| {
            (leaf.is_number() || leaf.is_agent() && self.symbols.arity(leaf) == 0) && !self.is_shareable(leaf)
        });
        leaves.sort_unstable();
        leaves.dedup();
        leaves
    }

    /// Whether the program has a rule for the symbol that names its partner.
    pub fn has_own_rules(&self, symbol: Symbol) -> bool {
        self.partners(symbol).iter().any(|&other| other != Symbol::ANY)
    }
}
