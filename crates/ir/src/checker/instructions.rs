//! What each instruction takes off the ledger, and what it adds.

use reknit_core::Symbol;

use super::ledger::{Checked, Duty, Element, Entry, Ledger, Spare, demand};
use crate::{Access, Callee, Function, Inst, Kind, Op, Val, Var};

/// Whether a selection is of something that can be owned.
pub(super) fn is_followed(function: &Function, select: &Inst) -> bool {
    !matches!(function.kind(Val::Var(select.results[0])), Kind::Int | Kind::Float)
}

/// Whether an operation may define variables of these kinds.
fn may_give(op: &Op, kinds: &[Kind]) -> bool {
    match (op, op.gives()) {
        (_, Some(kind)) => kinds == [kind],
        (Op::Select(_), _) => kinds.len() == 1,
        (Op::Copy, _) => kinds == [Kind::Owned; 2],
        (Op::Element(Access::Read), _) => kinds == [Kind::Place],
        (Op::Element(_), _) => kinds == [Kind::Place, Kind::Owned],
        (Op::Swap, _) => kinds == [Kind::Int, Kind::Owned],
        (Op::Call(_) | Op::Primitive(_), _) => kinds.iter().all(|&kind| kind == Kind::Owned),
        _ => kinds.is_empty(),
    }
}

impl Ledger<'_> {
    /// `outcome` is that of the comparison by which the block selects.
    pub(super) fn step(&mut self, inst @ Inst { results, op, args, .. }: &Inst, outcome: bool) -> Checked {
        let kinds: Vec<Kind> = results.iter().map(|&var| self.function.kind(Val::Var(var))).collect();
        demand(may_give(op, &kinds), || format!("{op:?} gives no {kinds:?}"))?;
        match (op, &args[..]) {
            (&Op::Cell(symbol, words), &[agent]) => return self.open(agent, (symbol, words), results[0]),
            (&Op::Load(offset), &[address]) => self.load(address, offset, results[0])?,
            (&Op::Store(offset) | &Op::Keep(offset), &[address, word]) => {
                self.element(address)?;
                let content = self.discharge(address, offset, Duty::Fill)?;
                let is_there = content.is_some_and(|content| self.is_same(content, word));
                demand(is_there || !op.is_silent(), || format!("{word:?} is kept where it is not"))?;
                self.spend(word)?;
                let address = self.address(address)?;
                self.above.extend(self.resolve(word).var().map(|word| (word, address)));
            }
            (&Op::Offset(offset), &[address]) => {
                let content = self.discharge(address, offset, Duty::Fill)?;
                self.contents.extend(content.map(|content| ((results[0], 0), content)));
                self.above.insert(results[0], self.address(address)?);
            }
            (&Op::Agent(symbol), &[address]) => _ = self.build(address, symbol, results[0])?,
            (Op::Restore, &[address, agent]) => {
                let var = self.resolve(agent).var().ok_or("a constant has no cell")?;
                let symbol = self.defined(var)?.symbol.ok_or("an unknown agent is restored")?;
                demand(self.build(address, symbol, var)? == Some(var), || {
                    format!("v{} had another cell", var.0)
                })?;
                self.entries.insert(var, Entry::owned(1));
            }
            (&Op::Free(words), &[address]) => self.give_up_cell(address, words)?,
            (&Op::Read(symbol, port), &[agent]) => {
                let Entry { symbol: found, lenders, .. } = self.closed(agent)?;
                let has_port = found == Some(symbol) && (port as usize) < self.symbols.arity(symbol);
                self.entries.insert(results[0], Entry::lent(lenders));
                return demand(has_port, || format!("{agent:?} may not have port {port}"));
            }
            (Op::Wire, []) => return Ok(_ = self.entries.insert(results[0], Entry::owned(2))),
            (Op::Local(_), []) => {
                self.receive(results[0]);
                self.duties.insert((results[0], 0), Duty::Lend);
                return Ok(());
            }
            (Op::Alloc(_) | Op::Count(_), []) => {}
            (Op::Decode, &[word]) => {
                let Entry { symbol, is_leaf, .. } = self.word(word)?;
                demand(is_leaf && symbol == Some(Symbol::FLOAT), || format!("{word:?} may have a cell"))?;
            }
            (Op::Swap, &[array, first, second]) => {
                [first, second].into_iter().try_for_each(|index| self.integer(index))?;
                self.spend(array)?;
            }
            (
                Op::Arithmetic(..) | Op::Exact(_) | Op::Rand(_) | Op::Truth(_) | Op::ToFloat | Op::LookUp(..),
                _,
            ) => {
                args.iter().try_for_each(|&arg| self.integer(arg))?;
            }
            (Op::Formula(applied), _) if !applied.on_floats => {
                args.iter().try_for_each(|&arg| self.integer(arg))?
            }
            (Op::Formula(_) | Op::Float(_) | Op::Box, _) => {
                args.iter().try_for_each(|&arg| self.float(arg))?
            }
            (Op::Unbox | Op::ReadFloat, &[word]) => {
                demand(self.word(word)?.symbol == Some(Symbol::FLOAT), || {
                    format!("{word:?} may not be a float")
                })?;
                if *op == Op::Unbox { self.spend(word)? } else { _ = self.closed(word)? }
            }
            (Op::Select(_), &[a, b, yes, no]) => {
                [a, b].into_iter().try_for_each(|arg| self.integer(arg))?;
                if is_followed(self.function, inst) {
                    self.selected.insert(results[0], self.resolve(if outcome { yes } else { no }));
                    return Ok(());
                }
                [yes, no].into_iter().try_for_each(|arg| self.pass(arg, kinds[0]).map(drop))?;
            }
            (Op::Acquire, &[word]) => {
                if let (false, Some(var)) = (self.closed(word)?.is_leaf, self.resolve(word).var()) {
                    self.entries.entry(var).and_modify(|entry| entry.owners += 1);
                }
            }
            (Op::Release, &[word]) => self.closed(word).and_then(|_| self.spend(word))?,
            (Op::CountRest, &[count]) => self.integer(count)?,
            (Op::Weigh, &[word]) => _ = self.closed(word)?,
            (Op::Keys, [_] | [_, _]) => args.iter().try_for_each(|&arg| self.closed(arg).map(drop))?,
            (Op::Ready(_), _) => args.iter().try_for_each(|&arg| self.word(arg).map(drop))?,
            (Op::Erase | Op::Copy, [_]) | (Op::Wait, [_, _]) | (Op::Primitive(_), _) => {
                args.iter().try_for_each(|&arg| self.whole(arg).and_then(|()| self.spend(arg)))?
            }
            (Op::Length, &[array]) => _ = self.word(array)?,
            (Op::Seal, &[array, word]) => self.word(array).and_then(|_| self.spend(word))?,
            (&Op::Element(access), &[array, index, ..]) => return self.locate(access, [array, index], inst),
            (Op::ReadAt | Op::CopyAt, &[place]) => {
                let access = self.element(place)?.ok_or_else(|| format!("{place:?} is no element"))?;
                demand(
                    if *op == Op::ReadAt { access != Access::Write } else { access == Access::Copy },
                    || format!("{place:?} is not to be copied"),
                )?;
                let place = self.address(place)?;
                if *op == Op::ReadAt {
                    self.entries.insert(results[0], self.defined(place)?.clone());
                    return Ok(());
                }
                // Only the native engine counts, and there a copy of an element is always closed.
                let is_closed = self.library.settings.weighs;
                self.entries.insert(results[0], Entry { is_closed, ..Entry::owned(1) });
                return Ok(());
            }
            (&Op::Call(callee), _) => return self.call(callee, args, results),
            _ => return Err(format!("{op:?} has the wrong operands")),
        }
        results.iter().for_each(|&result| self.receive(result));
        Ok(())
    }

    fn open(&mut self, agent: Val, (symbol, words): (Symbol, u32), cell: Var) -> Checked {
        let entry = self.word(agent)?;
        let is_right = entry.symbol == Some(symbol) && entry.is_thawed && words == self.words(symbol);
        demand(is_right, || format!("{agent:?} may not have a cell of its own for that symbol"))?;
        self.spend(agent)?;
        self.receive(cell);
        self.spare.insert(cell, Spare { words, former: self.resolve(agent).var() });
        self.duties.extend((0..self.symbols.arity(symbol) as u32).map(|port| ((cell, port), Duty::Take)));
        Ok(())
    }

    fn words(&self, symbol: Symbol) -> u32 {
        self.library.settings.sizes.words(self.symbols.arity(symbol)) as u32
    }

    fn load(&mut self, address: Val, offset: u32, word: Var) -> Checked {
        let var = self.address(address)?;
        if self.element(address)? == Some(Access::Write) && offset == 0 {
            return demand(self.duties.insert((var, offset), Duty::Fill).is_none(), || {
                "an element is taken twice".into()
            });
        }
        self.discharge(address, offset, Duty::Take)?;
        self.contents.insert((var, offset), Val::Var(word));
        Ok(())
    }

    /// Makes an agent in a spare cell. Gives the word that the cell came from.
    fn build(&mut self, address: Val, symbol: Symbol, word: Var) -> Checked<Option<Var>> {
        let (var, cell) = self.spend_cell(address, self.words(symbol))?;
        self.duties.extend((0..self.symbols.arity(symbol) as u32).map(|port| ((var, port), Duty::Fill)));
        self.above.insert(var, word);
        Ok(cell.former)
    }

    /// The entry of a place is that of the word which reading it gives.
    fn locate(
        &mut self,
        access: Access,
        [array, index]: [Val; 2],
        Inst { results, args, .. }: &Inst,
    ) -> Checked {
        self.integer(index)?;
        demand(args.len() == 2 + usize::from(access == Access::Write), || {
            "the new element is not shown".into()
        })?;
        let element = if access == Access::Read {
            Entry::lent(self.closed(array)?.lenders)
        } else {
            self.spend(array)?;
            self.receive(results[1]);
            // The runtime may move the elements at any access.
            self.elements.retain(|_, old| old.array != array);
            if access == Access::Number { Entry::lent(Some(vec![results[1]])) } else { Entry::owned(0) }
        };
        self.entries.insert(results[0], element);
        let array = results.get(1).map_or(array, |&back| Val::Var(back));
        self.elements.insert(results[0], Element { access, array, is_tested: false });
        Ok(())
    }

    /// Hands an operand over as this kind. Gives who keeps it alive, if it is lent.
    pub(super) fn pass(&mut self, arg: Val, kind: Kind) -> Checked<Option<Vec<Var>>> {
        match kind {
            Kind::Int => self.integer(arg)?,
            Kind::Float => self.float(arg)?,
            Kind::Owned => self.spend(arg)?,
            Kind::Lent => return Ok(self.closed(arg)?.lenders),
            Kind::Place => _ = self.discharge(arg, 0, Duty::Fill)?,
            Kind::Cell(words) => self.give_up_cell(arg, words)?,
        }
        Ok(None)
    }

    /// The same for all arguments. What is lent must outlive what is given away, so it comes last.
    pub(super) fn pass_all(&mut self, args: &[Val], kinds: &[Kind]) -> Checked<Vec<Option<Vec<Var>>>> {
        demand(args.len() == kinds.len(), || format!("{} words are passed for {}", args.len(), kinds.len()))?;
        let mut lenders = vec![None; args.len()];
        for is_lent in [false, true] {
            for index in (0..args.len()).filter(|&index| (kinds[index] == Kind::Lent) == is_lent) {
                lenders[index] = self.pass(args[index], kinds[index])?;
            }
        }
        Ok(lenders)
    }

    fn call(&mut self, callee: Callee, args: &[Val], results: &[Var]) -> Checked {
        let target = self.library.target(callee);
        args.iter().try_for_each(|&arg| self.whole(arg))?;
        let is_local = |var: &Var| self.duties.get(&(*var, 0)) == Some(&Duty::Lend);
        let locals: Vec<Var> = args.iter().filter_map(|arg| arg.var()).filter(is_local).collect();
        self.duties.extend(locals.iter().map(|&local| ((local, 0), Duty::Fill)));
        self.pass_all(args, &target.params())?;
        demand(results.len() == target.results(), || "a call has the wrong number of results".into())?;
        self.duties.extend(locals.into_iter().map(|local| ((local, 0), Duty::Take)));
        results.iter().for_each(|&result| self.receive(result));
        for (first, arity) in target.bare_results() {
            let ports = results[first + 1..][..arity].to_vec();
            ports.iter().for_each(|port| _ = self.entries.remove(port));
            self.bare.push((results[first], ports));
        }
        Ok(())
    }
}
