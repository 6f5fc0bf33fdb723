//! Ties the table of primitives to their C, which is found by their names.

use reknit_core::primitive::key::{is_on_keys, symbol_code, symbol_rank};
use reknit_core::primitive::{CONSTRUCTORS, Formula, Input, MODULES, Primitive, Work, of_module};
use reknit_core::{Mark, Number, Symbol, Symbols};

use crate::text::{list, rows, runtime, table};

/// The primitives that a unit uses.
#[derive(Default)]
pub struct Primitives {
    /// Those that have no rule. The row of each is one more than its position.
    ruleless: Vec<(Symbol, Primitive)>,
    formulas: Vec<Formula>,
}

/// Whether it is one of `text` or `io`, which need the C library.
pub fn works_on_texts(primitive: &Primitive) -> bool {
    !is_on_keys(primitive)
        && primitive.inputs.iter().any(|input| matches!(input, Input::Whole | Input::World))
}

/// The C of those of `term`.
pub fn keys(symbols: &Symbols) -> String {
    let mut ranks: Vec<_> = symbols.iter().map(|symbol| symbol_rank(symbols, symbol)).collect();
    ranks.sort_unstable();
    let row = |symbol: Symbol| {
        let rank = ranks.partition_point(|other| *other < symbol_rank(symbols, symbol));
        format!("{{UINT64_C({:#x}), {rank}}}", symbol_code(symbols, symbol))
    };
    rows("struct { uint64_t code; uint16_t rank; } rk_keys", symbols.iter().map(row)) + runtime!("keys")
}

fn works_on_letters(formula: Formula) -> bool {
    of_module("text").iter().any(|own| matches!(own.work, Work::Formula(other) if other == formula))
}

/// The C of a formula of `text`, as a table of its values, so that no other version of Unicode comes in.
fn tabulated(formula: Formula) -> String {
    let at = |code: i64| match (formula.compute)(&[code.into()]) {
        Ok(Number::Int(value)) => value,
        _ => unreachable!("it takes an integer to an integer"),
    };
    // One that changes letters leaves other integers as they are, and its table has the differences.
    let (name, slope, mut last) = (formula.name, -at(-1), None);
    let steps = (0..=i64::from(u32::from(char::MAX)) + 1).filter_map(|code| {
        let value = at(code) - slope * code;
        (last.replace(value) != Some(value)).then(|| format!("{{{code}, {value}}}"))
    });
    let (table, base) =
        (rows(&format!("rk_change rk_changes_{name}"), steps), if slope == 0 { "" } else { "a + " });
    format!("{table}RK_INT_FORMULA({name}, {base}RK_LOOK_UP(rk_changes_{name}))\n\n")
}

/// The symbols that the work of a primitive without a rule can make.
pub fn made_by(symbols: &Symbols, primitive: &Primitive) -> Vec<Symbol> {
    if is_on_keys(primitive) {
        return Vec::new();
    } else if !works_on_texts(primitive) {
        return [&[Symbol::ARRAY, Symbol::DUP, Symbol::ERASER][..], &Symbol::CHUNKS].concat();
    }
    let common = CONSTRUCTORS.into_iter().map(|(name, arity)| symbols.find(name, arity));
    common
        .chain([symbols.find_tuple(0), (primitive.name() == "parseFloat").then_some(Symbol::FLOAT)])
        .flatten()
        .collect()
}

/// The C that applies a formula to words, or to the bits of floats.
pub fn applied(formula: Formula, on_floats: bool, a: &str, b: &str, message: &str) -> String {
    format!("rk_{}_{}(m, {a}, {b}, {message})", if on_floats { "float" } else { "int" }, formula.name)
}

fn position<T>(items: &mut Vec<T>, item: T, is_same: impl Fn(&T, &T) -> bool) -> usize {
    items.iter().position(|other| is_same(other, &item)).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

impl Primitives {
    /// The row of a symbol in `rk_primitives`, or 0.
    pub fn row(&mut self, symbols: &Symbols, symbol: Symbol) -> usize {
        let row = |primitive: &Primitive| {
            1 + position(&mut self.ruleless, (symbol, primitive.clone()), |a, b| a.0 == b.0)
        };
        symbols.ruleless(symbol).map_or(0, row)
    }

    /// The number by which a recipe names a formula.
    pub fn formula(&mut self, formula: Formula) -> usize {
        position(&mut self.formulas, formula, |a, b| a == b)
    }

    pub fn has_ruleless(&self) -> bool {
        !self.ruleless.is_empty()
    }

    pub fn has_texts(&self) -> bool {
        self.ruleless.iter().any(|(_, primitive)| works_on_texts(primitive))
    }

    /// Has the C of `term` included, for code that calls it without an agent.
    pub fn use_keys(&mut self, symbols: &Symbols) {
        if !self.has_keys() {
            let symbol = symbols.iter().find(|&symbol| symbols.ruleless(symbol).is_some_and(is_on_keys));
            self.row(symbols, symbol.expect("the code was made from one"));
        }
    }

    pub fn has_keys(&self) -> bool {
        self.ruleless.iter().any(|(_, primitive)| is_on_keys(primitive))
    }

    /// The C of the formulas of `text` that are used.
    pub fn letters(&self) -> String {
        let used = self.formulas.iter().copied().filter(|&formula| works_on_letters(formula));
        let tables: String = used.map(tabulated).collect();
        if tables.is_empty() { tables } else { runtime!("letters").to_owned() + &tables }
    }

    pub fn table(&self) -> String {
        let input = |input: &Input| match input {
            Input::Number(_) => "RK_IN_INT".to_owned(),
            input => format!("RK_IN_{input:?}").to_uppercase(),
        };
        let row = |(_, primitive): &(Symbol, Primitive)| {
            let (name, outputs, count) = (primitive.name(), primitive.outputs, primitive.inputs.len());
            format!("{{RK_DO_{name}, {outputs}, {count}, {{{}}}}}", list(primitive.inputs.iter().map(input)))
        };
        let first = "{RK_DO_nothing, 0, 0, {RK_IN_ANY}}".to_owned();
        table("rk_primitive rk_primitives", [first].into_iter().chain(self.ruleless.iter().map(row)))
    }

    /// The definition of `rk_formula`.
    pub fn formulas(&self, has_floats: bool) -> String {
        let case = |(number, &formula): (usize, &Formula)| {
            let mut primitives = MODULES.iter().flat_map(|module| module.1);
            let own = primitives
                .find(|primitive| matches!(primitive.work, Work::Formula(other) if other == formula));
            let on_integers = applied(formula, false, "a", "b", "message");
            let on_floats = match applied(formula, true, "rk_unbox(m, a)", "rk_unbox(m, b)", "message") {
                integer if formula.gives == Mark::Int => integer,
                bits => format!("rk_box(m, {bits})"),
            };
            let value = match own.map(|primitive| primitive.inputs[0]) {
                Some(Input::Number(Mark::Float)) => on_floats,
                Some(Input::Number(Mark::Number)) if has_floats => {
                    format!("rk_is_int(a | b) ? {on_integers} : {on_floats}")
                }
                _ => on_integers,
            };
            format!("    case {number}: return {value};\n")
        };
        format!(
            "RK_INLINE rk_word rk_formula(rk_machine *m, uint32_t number, rk_word a, rk_word b, unsigned message) {{\n    \
             (void)m, (void)b, (void)message;\n    switch (number) {{\n{}    default: return a;\n    }}\n}}\n\n",
            self.formulas.iter().enumerate().map(case).collect::<String>()
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_primitive_has_its_c() {
        let c = runtime!("formulas", "floats", "signatures");
        for primitive in MODULES.iter().flat_map(|module| module.1) {
            let forms: &[&str] = match (&primitive.work, primitive.inputs.first()) {
                (&Work::Formula(formula), _) if works_on_letters(formula) => &[],
                (Work::Formula(_), Some(Input::Number(Mark::Int))) => &["RK_INT_FORMULA("],
                (Work::Formula(_), Some(Input::Number(Mark::Float))) => &["RK_FLOAT_FORMULA("],
                (Work::Formula(_), _) => &["RK_INT_FORMULA(", "RK_FLOAT_FORMULA("],
                (Work::Token, _) => &[],
                _ => &["RK_DO_"],
            };
            let is_there = |form: &&str| {
                [",", "\n"].iter().any(|end| c.contains(&format!("{form}{}{end}", primitive.name())))
            };
            assert!(forms.iter().all(is_there), "{primitive:?}");
        }
    }
}
