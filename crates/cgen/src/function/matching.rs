//! The C for a [`Match`]. The arms that name a symbol come first; all else is out of their way.

use reknit_core::Symbol;
use reknit_ir::{BlockId, Match, Settle, Test, Val};

use super::writer::Writer;

/// Up to so many symbols are tested one by one, the likeliest first. More get a `switch`.
const CHAIN: usize = 4;

impl Writer<'_, '_> {
    pub(super) fn tests(&mut self, id: BlockId, tests: &Match) {
        if let [(Test::Is(number), block)] = tests.arms[..]
            && number.is_number()
        {
            return self.number(tests, number, block);
        }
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
        self.named(&word, &tag, &named);
        if let Some(plain) = arm(Test::Plain) {
            // A frozen agent that an arm names must be thawed for that arm.
            let cells = named.iter().filter(|arm| !tests.is_lent && self.code.book.symbols.arity(arm.0) > 0);
            let others: String = cells
                .map(|arm| format!(" && rk_tag({word}) != RK_LEAF({})", self.unit.symbol(arm.0)))
                .collect();
            self.go_if(&format!("rk_has(m, {word}, RK_PLAIN){others}"), plain);
        }
        if let Some(settle) = &tests.settle {
            let shared = arm(Test::Shared);
            shared.into_iter().for_each(|shared| self.go_if(&format!("rk_is_shared({word})"), shared));
            arm(Test::Open).into_iter().for_each(|open| self.go_if(&format!("rk_is_open({word})"), open));
            let how = if shared.is_some() { "rk_reclaim" } else { "rk_settled" };
            self.line(format!("RK_SETTLE({how}, {word}, {}, match{id});", self.home(settle)));
        }
        self.go(tests.otherwise);
    }

    /// A test for one kind of number, which needs no second round.
    fn number(&mut self, tests: &Match, number: Symbol, block: BlockId) {
        let (test, mut word) =
            (if number == Symbol::INT { "rk_is_int" } else { "rk_is_float" }, self.word(tests.word));
        if let Some(settle) = &tests.settle {
            let settled = self.word(Val::Var(settle.word));
            self.line(format!(
                "{settled} = RK_RARELY(!{test}({word})) ? rk_settled(m, {word}, {}) : {word};",
                self.home(settle)
            ));
            word = settled;
        }
        self.go_if(&format!("!{test}({word})"), tests.otherwise);
        self.go(block);
    }

    fn home(&self, settle: &Settle) -> String {
        settle.home.map_or("NULL".to_owned(), |(address, port)| format!("{} + {port}", self.typed(address)))
    }

    fn named(&mut self, word: &str, tag: &str, arms: &[(Symbol, BlockId)]) {
        let (chain, table): (Vec<_>, Vec<_>) =
            arms.iter().partition(|arm| arms.len() <= CHAIN || arm.0.is_number());
        for (symbol, block) in chain {
            let test = match symbol {
                Symbol::INT => format!("rk_is_int({word})"),
                Symbol::FLOAT => format!("rk_is_float({word})"),
                _ => format!("{tag} == RK_LEAF({})", self.unit.symbol(symbol)),
            };
            self.go_if(&test, block);
        }
        if !table.is_empty() {
            let case = |(symbol, block)| (format!("RK_LEAF({})", self.unit.symbol(symbol)), block);
            self.switch(tag, table.into_iter().map(case).collect());
        }
    }

    pub(super) fn switch(&mut self, value: &str, cases: Vec<(String, BlockId)>) {
        self.line(format!("switch ({value}) {{"));
        cases.into_iter().for_each(|(case, block)| self.go_after(&format!("case {case}:"), block));
        self.line("default: break;");
        self.line("}");
    }
}
