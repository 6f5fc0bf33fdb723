//! Classes of ports that carry the same terms.

use reknit_core::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class(u32);

/// One field of the tuples or the list cells of a class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub class: Class,
    /// Whether it has been seen to flow the same way as its tuple, and whether against it.
    pub seen: [bool; 2],
}

impl Field {
    /// Whether it flows against its tuple, if all uses agree.
    pub fn is_reversed(self) -> Option<bool> {
        (self.seen[0] != self.seen[1]).then_some(self.seen[1])
    }
}

#[derive(Clone, Debug, Default)]
struct Members {
    /// Sorted.
    symbols: Vec<Symbol>,
    structures: Vec<(Symbol, Vec<Field>)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Classes {
    parents: Vec<Class>,
    sizes: Vec<u32>,
    members: Vec<Members>,
}

impl Classes {
    pub fn fresh(&mut self) -> Class {
        let class = Class(self.parents.len() as u32);
        self.parents.push(class);
        self.sizes.push(1);
        self.members.push(Members::default());
        class
    }

    fn root(&self, mut class: Class) -> usize {
        while self.parents[class.0 as usize] != class {
            class = self.parents[class.0 as usize];
        }
        class.0 as usize
    }

    pub fn symbols(&self, class: Class) -> &[Symbol] {
        &self.members[self.root(class)].symbols
    }

    pub fn add(&mut self, class: Class, symbol: Symbol) {
        let root = self.root(class);
        let symbols = &mut self.members[root].symbols;
        if let Err(position) = symbols.binary_search(&symbol) {
            symbols.insert(position, symbol);
        }
    }

    pub fn structures(&self, class: Class) -> &[(Symbol, Vec<Field>)] {
        &self.members[self.root(class)].structures
    }

    /// The fields of one tuple or of the list cell, made if the class has none yet.
    pub fn fields(&mut self, class: Class, symbol: Symbol, arity: usize) -> &mut [Field] {
        let root = self.root(class);
        let found = self.members[root].structures.iter().position(|(known, _)| *known == symbol);
        let position = found.unwrap_or_else(|| {
            let field = |index: usize| Field {
                class: if (symbol, index) == (Symbol::CONS, 1) { class } else { self.fresh() },
                seen: [false; 2],
            };
            let fields = (0..arity).map(field).collect();
            self.members[root].structures.push((symbol, fields));
            self.members[root].structures.len() - 1
        });
        &mut self.members[root].structures[position].1
    }

    /// Whether the class has a tuple with a field that flows against it.
    pub fn mixes(&self, class: Class) -> bool {
        let is_built = |symbol: &Symbol| self.symbols(class).contains(symbol);
        let tuples = self.structures(class).iter().filter(|(symbol, _)| is_built(symbol));
        tuples.flat_map(|(_, fields)| fields).any(|field| field.is_reversed() == Some(true))
            && self.symbols(class).len() == 1
    }

    pub fn unify(&mut self, a: Class, b: Class) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.root(a), self.root(b));
            if a == b {
                continue;
            }
            let (root, child) = if self.sizes[a] >= self.sizes[b] { (a, b) } else { (b, a) };
            self.parents[child] = Class(root as u32);
            self.sizes[root] += self.sizes[child];
            let Members { symbols, structures } = std::mem::take(&mut self.members[child]);
            symbols.into_iter().for_each(|symbol| self.add(Class(root as u32), symbol));
            for (symbol, fields) in structures {
                let kept = &mut self.members[root].structures;
                let Some((_, known)) = kept.iter_mut().find(|(known, _)| *known == symbol) else {
                    kept.push((symbol, fields));
                    continue;
                };
                for (known, field) in known.iter_mut().zip(fields) {
                    known.seen = [0, 1].map(|way| known.seen[way] || field.seen[way]);
                    pending.push((known.class, field.class));
                }
            }
        }
    }
}
