//! How a ledger leaves its block.

use reknit_core::{BinaryOp, Symbol};

use super::ledger::{Checked, Duty, Entry, Ledger, demand};
use crate::{BlockId, Callee, Compare, End, Kind, Loose, Match, Operand, Snapshot, Test, Val, Var};

impl<'a> Ledger<'a> {
    /// The blocks that may come next, each with its ledger.
    pub(super) fn leave(mut self, end: &End) -> Checked<Vec<(BlockId, Ledger<'a>)>> {
        let is_word = |var: Var| self.function.kind(Val::Var(var)) == Kind::Owned;
        demand(end.defines().is_none_or(is_word), || "a test gives no word".into())?;
        let mut ways = match end {
            End::Jump(0, args) => return self.turn(args).map(|()| Vec::new()),
            End::Jump(target, args) => vec![(*target, self.jump(*target, args)?)],
            End::Return(results) => return self.give_back(results).map(|()| Vec::new()),
            End::TailCall(callee, args) => return self.hand_over(*callee, args).map(|()| Vec::new()),
            End::Bail(snapshot, args) => {
                let function = self.function;
                return self.bail(&function.snapshots[*snapshot as usize], args).map(|()| Vec::new());
            }
            End::Poll(body) => vec![(*body, self)],
            End::Branch(compare, arms) => self.branch(*compare, *arms)?,
            End::Match(tests) => self.tests(tests)?,
            End::Switch(switch) => {
                self.integer(switch.value)?;
                demand(switch.cases.is_sorted_by(|a, b| a.0 < b.0), || "the cases are out of order".into())?;
                end.targets().into_iter().map(|target| (target, self.clone())).collect()
            }
            End::Freeze(word, frozen, [closed, open]) => {
                self.whole(*word)?;
                self.spend(*word)?;
                self.receive(*frozen);
                let mut held = self.clone();
                held.entries.insert(*frozen, Entry { is_closed: true, ..Entry::owned(1) });
                vec![(*closed, held), (*open, self)]
            }
        };
        for (target, ledger) in &mut ways {
            let takes_nothing = ledger.function.blocks[*target].params.is_empty();
            demand(takes_nothing || matches!(end, End::Jump(..)), || {
                format!("a test leads to the join b{target}")
            })?;
            ledger.selected.clear();
        }
        Ok(ways)
    }

    fn jump(mut self, target: BlockId, args: &[Val]) -> Checked<Ledger<'a>> {
        let params = &self.function.blocks[target].params;
        let kinds: Vec<Kind> = params.iter().map(|&param| self.function.kind(Val::Var(param))).collect();
        let args: Vec<Val> = args.iter().map(|&arg| self.unless_bare(arg)).collect();
        for ((&param, lenders), kind) in params.iter().zip(self.pass_all(&args, &kinds)?).zip(kinds) {
            self.receive(param);
            if kind == Kind::Lent {
                self.entries.insert(param, Entry::lent(lenders));
            }
        }
        Ok(self)
    }

    fn turn(self, args: &[Val]) -> Checked {
        if let Some(place) = self.function.carrier {
            let content = self.contents.get(&(self.address(args[place])?, 0));
            let carries = content.is_some_and(|&content| self.is_same(content, args[0]));
            demand(carries, || "the next place does not hold the next partner".into())?;
        }
        let callee = self.function.callee;
        self.hand_over(callee, args)
    }

    fn hand_over(mut self, callee: Callee, args: &[Val]) -> Checked {
        let (own, target) = (self.library.target(self.function.callee), self.library.target(callee));
        let is_alike = (own.results(), own.bare_results()) == (target.results(), target.bare_results());
        demand(is_alike, || "the callee's results are not the function's".into())?;
        args.iter().try_for_each(|&arg| self.whole(arg))?;
        self.pass_all(args, &target.params())?;
        self.close()
    }

    fn give_back(mut self, results: &[Val]) -> Checked {
        let mut words = results.to_vec();
        for (first, _) in self.library.target(self.function.callee).bare_results() {
            words.get_mut(first).into_iter().for_each(|word| *word = self.unless_bare(*word));
        }
        words.iter().try_for_each(|&word| self.whole(word))?;
        self.pass_all(&words, &vec![Kind::Owned; self.function.results])?;
        self.close()
    }

    /// A bare result owns nothing, as an integer does.
    fn unless_bare(&self, val: Val) -> Val {
        if let Val::Bare(_) = self.resolve(val) { Val::Int(0) } else { val }
    }

    /// The runtime becomes an owner of the lent words before it gives up anything.
    fn bail(mut self, snapshot: &Snapshot, args: &[Val]) -> Checked {
        let val = |operand: Operand| match operand {
            Operand::Arg(index) => {
                args.get(index as usize).map(|&arg| Some(arg)).ok_or("a bail lacks an operand")
            }
            Operand::Const(_) => Ok(None),
        };
        let (mut given, mut is_owed) = (Vec::new(), vec![true; self.function.results]);
        for &slot in &snapshot.slots {
            match slot {
                Loose::Lent(word) => val(word)?.map_or(Ok(()), |word| self.closed(word).map(drop))?,
                Loose::Float(float) => val(float)?.map_or(Ok(()), |float| self.float(float))?,
                Loose::Word(word) | Loose::Waiter(word) => given.extend(val(word)?),
                Loose::Place(address, offset) => {
                    self.discharge(val(address)?.ok_or("a constant is no place")?, offset, Duty::Fill)?;
                }
                Loose::Result(index) => {
                    let was_owed = is_owed.get_mut(index as usize).is_some_and(std::mem::take);
                    demand(was_owed, || format!("result {index} is not the function's to give"))?;
                }
            }
        }
        for (first, arity) in self.library.target(self.function.callee).bare_results() {
            is_owed[first + 1..][..arity].fill(false);
        }
        demand(!is_owed.contains(&true), || "a result is never given".into())?;
        for &hold in &snapshot.held {
            val(hold)?.map_or(Ok(()), |hold| self.closed(hold).map(|_| given.push(hold)))?;
        }
        given.into_iter().try_for_each(|word| self.spend(word))?;
        for &(address, words) in &snapshot.spare {
            self.spend_cell(val(address)?.ok_or("a constant is no cell")?, words)?;
        }
        self.close()
    }

    fn branch(
        mut self,
        Compare(op, a, b): Compare,
        [yes, no]: [BlockId; 2],
    ) -> Checked<Vec<(BlockId, Self)>> {
        if let (BinaryOp::Eq, Val::Bare(_)) = (op, b) {
            let at =
                self.bare.iter().position(|bare| Val::Var(bare.0) == a).ok_or("no result may be bare")?;
            let (result, ports) = self.bare.remove(at);
            let mut bare = self.clone();
            bare.entries.insert(result, Entry::leaf(None));
            ports.into_iter().for_each(|port| bare.receive(port));
            return Ok(vec![(yes, bare), (no, self)]);
        }
        let mut otherwise = self.clone();
        match a.var().filter(|place| self.elements.contains_key(place)) {
            Some(place) if (op, b) == (BinaryOp::Ne, Val::Int(0)) => {
                otherwise.elements.remove(&place);
                self.elements.entry(place).and_modify(|element| element.is_tested = true);
            }
            _ => [a, b].into_iter().try_for_each(|operand| self.integer(operand))?,
        }
        Ok(vec![(yes, self), (no, otherwise)])
    }

    fn tests(mut self, tests: &Match) -> Checked<Vec<(BlockId, Self)>> {
        let (entry, mut word) = (self.word(tests.word)?, tests.word);
        self.whole(word)?;
        let may_test = if tests.is_lent { entry.is_closed } else { entry.owners > 0 || entry.is_leaf };
        demand(may_test, || format!("{word:?} is tested as what it is not"))?;
        if let Some(settle) = &tests.settle {
            if let Some((address, port)) = settle.home {
                let home = (self.address(address)?, port);
                let was_there = self
                    .contents
                    .insert(home, Val::Var(settle.word))
                    .is_some_and(|old| self.is_same(old, word));
                demand(was_there, || format!("{word:?} is settled into a port that it is not from"))?;
            }
            self.spend(word)?;
            self.receive(settle.word);
            word = Val::Var(settle.word);
        }
        let arm = |&(test, block): &(Test, BlockId)| {
            let mut ledger = self.clone();
            match (test, word.var().filter(|_| block != tests.otherwise)) {
                (Test::Is(symbol), Some(var)) => ledger.learn(var, symbol, !tests.is_lent),
                (Test::Unboxed, Some(var)) => {
                    _ = ledger.entries.insert(var, Entry::leaf(Some(Symbol::FLOAT)))
                }
                (Test::Shared, Some(var)) => {
                    _ = ledger.entries.entry(var).and_modify(|entry| entry.is_closed = true)
                }
                _ => {}
            }
            (block, ledger)
        };
        let mut ways: Vec<_> = tests.arms.iter().map(arm).collect();
        ways.push((tests.otherwise, self));
        Ok(ways)
    }
}
