//! The C for a [`Match`]. The arms that name a symbol come first; all else is out of their way.

use reknit_core::Symbol;
use reknit_ir::{BlockId, Match, Settle, Test, Val};

use super::Writer;

/// Up to so many symbols are tested one by one, the likeliest first. More get a `switch`.
const CHAIN: usize = 4;

impl Writer<'_, '_> {
    pub(super) fn tests(&mut self, id: BlockId, tests: &Match) {
        let mut word = self.word(tests.word);
        if let Some(settle) = &tests.settle {
            self.line(format!("v{} = {word};", settle.word.0));
            self.text += &format!("match{id}:\n");
            word = self.word(Val::Var(settle.word));
        }
        let arm = |wanted: Test| tests.arms.iter().find(|arm| arm.0 == wanted).map(|arm| arm.1);
        let named = tests.arms.iter().filter_map(|&(test, block)| {
            if let Test::Is(symbol) = test { Some((symbol, block)) } else { None }
        });
        let named: Vec<(Symbol, BlockId)> = named.collect();
        let tag = format!("{}({word})", if tests.is_lent { "rk_tag" } else { "rk_owned_tag" });
        let is_lone_integer = matches!(tests.arms[..], [(Test::Is(Symbol::INT), _)]);
        if is_lone_integer {
            self.line(format!("if (RK_RARELY(!rk_is_int({word}))) {{"));
        } else {
            self.named(&word, &tag, &named);
        }
        if let Some(plain) = arm(Test::Plain) {
            // A frozen agent that an arm names must be thawed for that arm.
            let cells = named.iter().filter(|arm| !tests.is_lent && self.code.book.symbols.arity(arm.0) > 0);
            let others: String = cells
                .map(|arm| format!(" && rk_tag({word}) != RK_LEAF({})", self.unit.symbol(arm.0)))
                .collect();
            self.go_if(&format!("rk_has(m, {word}, RK_PLAIN){others}"), plain);
        }
        if let Some(settle) = &tests.settle {
            if let Some(shared) = arm(Test::Shared) {
                self.line(format!("if (rk_is_frozen({word})) {{"));
                self.go_if(&format!("*rk_others({word}) > 0"), shared);
                self.line(format!("{word} -= RK_FROZEN;"));
                self.again(id, settle);
            }
            arm(Test::Open).into_iter().for_each(|open| self.go_if(&format!("rk_is_open({word})"), open));
            self.line(format!("if (rk_is_unsettled({word})) {{"));
            self.line(format!("{word} = rk_settle(m, {word});"));
            self.again(id, settle);
        }
        self.go(tests.otherwise);
        if is_lone_integer {
            self.line("}");
            self.go(named[0].1);
        }
    }

    fn named(&mut self, word: &str, tag: &str, arms: &[(Symbol, BlockId)]) {
        let (chain, table): (Vec<_>, Vec<_>) =
            arms.iter().partition(|arm| arms.len() <= CHAIN || arm.0 == Symbol::INT);
        for (symbol, block) in chain {
            let test = match symbol {
                Symbol::INT => format!("rk_is_int({word})"),
                _ => format!("{tag} == RK_LEAF({})", self.unit.symbol(symbol)),
            };
            self.go_if(&test, block);
        }
        if table.is_empty() {
            return;
        }
        self.line(format!("switch ({tag}) {{"));
        for (symbol, block) in table {
            self.line(format!("case RK_LEAF({}):", self.unit.symbol(symbol)));
            self.depth += 1;
            self.go(block);
            self.depth -= 1;
        }
        self.line("default: break;");
        self.line("}");
    }

    /// Ends a test that has changed the word.
    fn again(&mut self, id: BlockId, settle: &Settle) {
        if let Some((address, port)) = settle.home {
            self.line(format!("{}[{port}] = v{};", self.address(address), settle.word.0));
        }
        self.line(format!("goto match{id};"));
        self.line("}");
    }
}
