//! Real functions, each broken in one way. The checker must take the first and name the fault of the second.

use std::sync::Arc;

use reknit_core::{BinaryOp, Options, Symbol};
use reknit_ir::{
    Access, BlockId, End, Function, Inst, Kind, Library, Loose, Op, Provenance, Snapshot, Val, Var, check,
    compile_all,
};

/// Rules, and a part of the first line of one of their functions.
type Sample = (&'static str, &'static str);

const INSERT: Sample = (include_str!("../../../examples/paper/insertion_sort.in"), "= I(");
const BORROW: Sample = (
    "first(r) >< P(x, y) => r ~ x, Eraser ~ y; first(r) >< Q => r ~ 0;
     both(r) >< Box(p) => Dup(a, b) ~ p, first(x) ~ a, first(y) ~ b, r ~ Two(x, y);",
    "= both(",
);
const FLOAT: Sample = ("twice(r) >< V(float x) => r ~ V(2.0 * x);", "= twice(");
const DROP: Sample = ("second(r) >< P(x, y) => r ~ y, Eraser ~ x;", "= second(");
const JOIN: Sample = (
    "sign(r) >< (int n) | n == 0 => r ~ 0 - n | _ => r ~ n / n;
     all(r) >< Row(a, b) => sign(x) ~ a, sign(y) ~ b, r ~ Row(x, y);",
    "= all(",
);
const PARTITION: Sample = (
    "part(int p, a, b) >< [] => a ~ [], b ~ [];
     part(int p, a, b) >< (int x):xs | x < p => a ~ x:w, part(p, w, b) ~ xs | _ => b ~ x:w, part(p, a, w) ~ xs;",
    "= part(",
);
const SIZE: Sample = (
    "size(r) >< Leaf => r ~ 1; size(r) >< Node(s, t) => size(a) ~ s, size(b) ~ t, Add(r, a) ~ b;",
    "= size(",
);
const ENTRY: Sample = (INSERT.0, "fn entry.I(");
const ARRAY: Sample = ("use array; peek(r, b) >< Box(a) => r, b << array.get(0, a);", "= peek(");

#[track_caller]
fn is_named((rules, head): Sample, fault: &str, damage: impl FnOnce(&mut Function)) {
    let book = reknit_front::compile(rules).unwrap().final_book();
    let mut library = Library::of(&book, &Options::default());
    let functions = Vec::from_iter(compile_all(&mut library, &book));
    let print = |function: &Function| function.print(&library, &book.symbols);
    let is_wanted = |function: &Function| print(function).lines().next().unwrap().contains(head);
    let mut function = functions.into_iter().find(is_wanted).unwrap();
    println!("{}", print(&function));
    assert_eq!(check(&function, &library, &book.symbols), Ok(()));
    damage(&mut function);
    let flaw = check(&function, &library, &book.symbols).expect_err("the fault was let through");
    assert!(flaw.contains(fault), "{flaw}");
}

/// The code that has the first such instruction, and its position there.
#[track_caller]
fn locate(function: &mut Function, is_wanted: fn(&Op) -> bool) -> (&mut Vec<Inst>, usize) {
    let mut codes = function.blocks.iter_mut().map(|block| &mut block.code);
    codes.find_map(|code| code.iter().position(|inst| is_wanted(&inst.op)).map(|at| (code, at))).unwrap()
}

#[track_caller]
fn first(function: &mut Function, is_wanted: fn(&Op) -> bool) -> &mut Inst {
    let (code, at) = locate(function, is_wanted);
    &mut code[at]
}

#[track_caller]
fn remove(function: &mut Function, is_wanted: fn(&Op) -> bool) {
    let (code, at) = locate(function, is_wanted);
    code.remove(at);
}

fn inst(results: &[Var], op: Op, args: &[Val]) -> Inst {
    Inst { results: results.to_vec(), op, args: args.to_vec(), provenance: Provenance::default() }
}

fn snapshots(function: &mut Function) -> impl Iterator<Item = &mut Snapshot> {
    function.snapshots.iter_mut().map(|snapshot| Arc::get_mut(snapshot).unwrap())
}

/// A block where paths meet, and one that leads to it.
fn join(function: &Function) -> (BlockId, BlockId) {
    let mut blocks = function.predecessors().into_iter().enumerate().skip(1);
    blocks.find_map(|(id, before)| (before.len() > 1).then(|| (id, before[0]))).unwrap()
}

#[test]
fn a_lost_release() {
    is_named(BORROW, "is lost", |function| remove(function, |op| *op == Op::Release));
}

#[test]
fn a_lost_acquire() {
    is_named(BORROW, "only borrowed", |function| remove(function, |op| *op == Op::Acquire));
}

#[test]
fn a_word_used_twice() {
    is_named(DROP, "after it was given away", |function| {
        let (code, at) = locate(function, |op| *op == Op::Erase);
        code.insert(at, code[at].clone());
    });
}

#[test]
fn a_word_left_in_a_freed_cell() {
    is_named(DROP, "a word is lost in the cell", |function| {
        remove(function, |op| *op == Op::Erase);
        remove(function, |op| *op == Op::Load(0));
    });
}

#[test]
fn a_lent_word_that_outlives_its_hold() {
    is_named(BORROW, "outlives its hold", |function| {
        let release = first(function, |op| *op == Op::Release).clone();
        let (code, at) = locate(function, |op| *op == Op::Acquire);
        code.insert(at, release);
    });
}

#[test]
fn a_write_to_a_frozen_cell() {
    is_named(BORROW, "may not have a cell of its own", |function| {
        let cell = function.var(Kind::Cell(2));
        let (code, at) = locate(function, |op| matches!(op, Op::Read(..)));
        let Op::Read(symbol, _) = code[at].op else { unreachable!() };
        code.insert(at, inst(&[cell], Op::Cell(symbol, 2), &code[at].args));
    });
}

#[test]
fn a_read_past_the_ports() {
    is_named(BORROW, "may not have port 2", |function| {
        let read = first(function, |op| matches!(op, Op::Read(..)));
        let Op::Read(_, port) = &mut read.op else { unreachable!() };
        *port = 2;
    });
}

#[test]
fn a_float_used_as_a_word() {
    is_named(FLOAT, "is used as a word", |function| {
        let float = first(function, |op| *op == Op::Box).args[0];
        first(function, |op| matches!(op, Op::Store(_))).args[1] = float;
    });
}

#[test]
fn a_word_used_as_a_float() {
    is_named(FLOAT, "is no float", |function| {
        let word = first(function, |op| *op == Op::Unbox).args[0];
        first(function, |op| matches!(op, Op::Float(_))).args[1] = word;
    });
}

#[test]
fn a_word_used_as_an_integer() {
    is_named(INSERT, "may not be an integer", |function| {
        let tail = Val::Var(first(function, |op| *op == Op::Load(1)).results[0]);
        for block in &mut function.blocks {
            if let End::Branch(compare, _) = &mut block.end {
                compare.1 = tail;
            }
        }
    });
}

#[test]
fn a_result_taken_for_an_integer() {
    is_named(SIZE, "gives no [Int]", |function| {
        let result = first(function, |op| matches!(op, Op::Call(_))).results[0];
        function.kinds[result.0 as usize] = Kind::Int;
    });
}

#[test]
fn a_cell_that_a_bail_forgets() {
    is_named(INSERT, "the cell v3 is lost", |function| {
        snapshots(function).for_each(|snapshot| snapshot.spare.clear());
    });
}

#[test]
fn a_result_that_a_bail_forgets() {
    is_named(DROP, "a result is never given", |function| {
        snapshots(function).for_each(|snapshot| snapshot.slots.retain(|slot| *slot != Loose::Result(0)));
    });
}

#[test]
fn a_place_never_filled() {
    is_named(INSERT, "v1[0] is never filled", |function| {
        for inst in function.blocks.iter_mut().flat_map(|block| &mut block.code) {
            if inst.op == Op::Store(0) && inst.args[0] == Val::Var(Var(1)) {
                (inst.op, inst.args) = (Op::Erase, vec![inst.args[1]]);
            }
        }
    });
}

#[test]
fn a_wrong_keep() {
    is_named(INSERT, "is kept where it is not", |function| {
        first(function, |op| *op == Op::Store(1)).op = Op::Keep(1);
    });
}

#[test]
fn a_cell_of_the_wrong_size() {
    is_named(DROP, "no spare cell of 3 words", |function| {
        first(function, |op| *op == Op::Free(2)).op = Op::Free(3);
    });
}

#[test]
fn an_agent_used_before_its_ports_are_filled() {
    is_named(INSERT, "before its ports are filled", |function| {
        let (code, at) = locate(function, |op| matches!(op, Op::Agent(_)));
        code.insert(at + 1, inst(&[], Op::Erase, &[Val::Var(code[at].results[0])]));
    });
}

#[test]
fn an_agent_without_its_cell() {
    for agent in [Val::Leaf(Symbol::CONS), Val::Bare(Symbol::PAIR)] {
        is_named(INSERT, "has no cell", |function| first(function, |op| *op == Op::Store(0)).args[1] = agent);
    }
}

#[test]
fn a_place_that_outlives_its_frame() {
    is_named(ENTRY, "is not the function's to fill", |function| {
        let is_call = |inst: &Inst| matches!(inst.op, Op::Call(_));
        let local = Val::Var(first(function, |op| matches!(op, Op::Local(_))).results[0]);
        let call = function.blocks.iter_mut().flat_map(|block| &mut block.code).find(|inst| is_call(inst));
        *call.unwrap() = inst(&[], Op::Store(0), &[local, Val::Int(0)]);
    });
}

#[test]
fn a_join_that_owns_on_one_path_only() {
    is_named(JOIN, "is owned on one path, and not on another", |function| {
        let ((_, before), wire) = (join(function), function.var(Kind::Owned));
        function.blocks[before].code.push(inst(&[wire], Op::Wire, &[]));
    });
}

#[test]
fn a_variable_that_is_not_defined_on_every_path() {
    is_named(JOIN, "is not defined", |function| {
        let ((both, before), [early, late]) = (join(function), [(); 2].map(|()| function.var(Kind::Int)));
        let compare = |result: Var, val: Val| inst(&[result], Op::Truth(BinaryOp::Eq), &[val, Val::Int(0)]);
        function.blocks[before].code.push(compare(early, Val::Int(1)));
        function.blocks[both].code.push(compare(late, Val::Var(early)));
    });
}

#[test]
fn a_variable_defined_twice() {
    is_named(INSERT, "is defined twice", |function| {
        let (code, at) = locate(function, |op| *op == Op::Load(0));
        code.insert(at, code[at].clone());
    });
}

#[test]
fn a_swapped_select() {
    is_named(PARTITION, "is not the function's to fill", |function| {
        first(function, |op| matches!(op, Op::Select(_))).args.swap(2, 3);
    });
}

#[test]
fn an_element_that_may_be_missing() {
    is_named(ARRAY, "may be 0", |function| {
        let copy = function.var(Kind::Owned);
        let (code, at) = locate(function, |op| matches!(op, Op::Element(_)));
        code.insert(at + 1, inst(&[copy], Op::CopyAt, &[Val::Var(code[at].results[0])]));
    });
}

#[test]
fn an_element_that_outlives_its_array() {
    is_named(ARRAY, "after it was given away", |function| {
        let array = first(function, |op| *op == Op::Element(Access::Copy)).results[1];
        let (code, at) = locate(function, |op| *op == Op::CopyAt);
        code.insert(at, inst(&[], Op::Erase, &[Val::Var(array)]));
    });
}
