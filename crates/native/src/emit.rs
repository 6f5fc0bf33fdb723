//! `--emit`: the code for a rule book, as it would be if every rule were hot.

use reknit_codegen::{Backend, Linker, Services};
use reknit_core::{CellSizes, Options, RuleBook, Symbol};
use reknit_ir::{Callee, Library, Profile};

/// The form of the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emit {
    /// The rule IR.
    Ir,
    /// Assembly for this machine.
    Asm,
}

/// Stands for addresses in a listing, where names then replace it.
const PLACEHOLDER: u64 = 0x7e57_0000_0000;
const SERVICES: [&str; 6] = ["miss", "refill", "fill", "rand", "fault", "link"];

/// Takes every written rule as met, and `Dup` and `Eraser` as meeting all data.
struct Written<'a>(&'a RuleBook);

impl Profile for Written<'_> {
    fn partners(&self, symbol: Symbol) -> Vec<Symbol> {
        let book = self.0;
        let mut partners = Library::written_partners(book, symbol);
        if matches!(symbol, Symbol::DUP | Symbol::ERASER) || book.written(symbol, Symbol::ANY).is_some() {
            let sides = book.rules().iter().flat_map(|rule| rule.sides.iter().map(|side| side.symbol));
            let mut data: Vec<Symbol> = sides.filter(|&other| !reknit_ir::is_function(book, other)).collect();
            data.sort_unstable();
            data.dedup();
            data.retain(|other| *other != Symbol::ANY && !partners.contains(other));
            partners.extend(data);
        }
        partners.sort_by_key(|&partner| book.symbols.arity(partner) == 0);
        partners
    }
}

/// The functions to show, in the order in which they are first called.
struct Callees(Vec<Callee>);

impl Callees {
    fn number(&mut self, callee: Callee) -> usize {
        self.0.iter().position(|&known| known == callee).unwrap_or_else(|| {
            self.0.push(callee);
            self.0.len() - 1
        })
    }

    fn name_addresses(&self, listing: &str, book: &RuleBook) -> String {
        let name = |digits: &str| {
            let number = digits.parse::<u64>().ok()?.checked_sub(PLACEHOLDER)? as usize;
            match number.checked_sub(SERVICES.len()) {
                None => Some(SERVICES[number].to_owned()),
                Some(index) => Some(self.0.get(index)?.name(&book.symbols)),
            }
        };
        let piece = |piece: &str| {
            let digits = piece.trim_end_matches(|c: char| !c.is_ascii_digit());
            let hex = digits.strip_prefix("$0x").and_then(|hex| u64::from_str_radix(hex, 16).ok());
            let named = hex.and_then(|address| name(&address.to_string()));
            named.map_or(piece.to_owned(), |name| format!("$<{name}>{}", &piece[digits.len()..]))
        };
        listing.split_inclusive([' ', ',']).map(piece).collect()
    }
}

impl Linker for Callees {
    fn slot(&mut self, callee: Callee) -> u64 {
        PLACEHOLDER + (SERVICES.len() + self.number(callee)) as u64
    }

    fn has_code(&self, _: Callee) -> bool {
        true
    }

    fn version(&self) -> u64 {
        0
    }

    fn first_source(&self) -> u32 {
        0
    }
}

/// The functions of the user's rules, and those that they call.
pub fn emit(book: &RuleBook, options: &Options, form: Emit) -> String {
    let mut library = Library::new(options.reuse, CellSizes::new(options.layout, &book.symbols));
    let mut backend = if form == Emit::Asm { Backend::new(options.count_memory) } else { None };
    if let Some(backend) = &mut backend {
        let [miss_stub, refill_stub, fill_stub, rand, fault, link_slot] =
            std::array::from_fn(|index| PLACEHOLDER + index as u64);
        backend.services =
            Services { miss_stub, refill_stub, fill_stub, rand, fault, link_slot, ..Services::default() };
        backend.lists = true;
    }
    let mut callees = Callees(Vec::new());
    for rule in book.rules() {
        let symbol = reknit_ir::driver(book, rule.sides[0].symbol, rule.sides[1].symbol);
        if Library::is_callable(book, symbol) {
            callees.number(Callee::Agent(symbol));
        }
    }
    let (mut texts, mut next) = (Vec::new(), 0);
    while let Some(&callee) = callees.0.get(next) {
        next += 1;
        if callee == Callee::Link {
            continue;
        }
        let function = reknit_ir::compile(&mut library, book, &Written(book), callee);
        function.body.visit_callees(&mut |callee| {
            callees.number(callee);
        });
        let code =
            backend.as_mut().and_then(|backend| backend.function(&function, &book.symbols, &mut callees));
        texts.push(match (form, code.and_then(|code| code.listing)) {
            (Emit::Ir, _) => function.print(&book.symbols),
            (Emit::Asm, Some(listing)) => {
                format!("{}:\n{}", callee.name(&book.symbols), callees.name_addresses(&listing, book))
            }
            (Emit::Asm, None) => format!("{}: interpreted on this machine\n", callee.name(&book.symbols)),
        });
    }
    texts.join("\n")
}
