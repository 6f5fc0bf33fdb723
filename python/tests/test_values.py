"""Values go to Reknit and come back."""

import math
import pickle
from dataclasses import dataclass
from typing import Any

import numpy
import pytest

from reknit import Agent, Function, Name, OpenList, Session, show

DEEP = 50_000


@dataclass
class Person:
    name: str
    age: int


@dataclass
class Leaf:
    word: str


@dataclass
class Node:
    left: "Node | Leaf"
    right: "Node | Leaf"


def test_a_list_is_sorted(session: Session) -> None:
    assert repr(session.call("list.sort", [3, 1.5, 2])) == "[1.5, 2, 3]"


@pytest.mark.parametrize(
    "value",
    [
        0,
        2**62 - 1,
        -(2**62),
        -0.0,
        1e300,
        5e-324,
        math.inf,
        math.nan,
        True,
        False,
        None,
        [],
        (),
        [[], [1, (2.0, None)]],
    ],
)
def test_a_value_comes_back_as_it_went(session: Session, value: object) -> None:
    assert repr(session.call("same", value)) == repr(value)


@pytest.mark.parametrize(
    ("value", "term"),
    [
        ("é😀", "[233,128512]"),
        (b"ab", "[97,98]"),
        (range(2), "[0,1]"),
        ({1: (2,)}, "[(1,2)]"),
        (Person("", 3), "Person([],3)"),
        (OpenList((1, 2), Name("rest")), "[1,2,rest..."),
        (Function("f"), "%f"),
        ([numpy.int8(1), numpy.float32(0.5), numpy.bool_(True), numpy.str_("a")], "[1,0.5,True,[97]]"),
        (numpy.arange(6).reshape(2, 3).T[::2], "[|[|0,3|],[|2,5|]|]"),
    ],
)
def test_the_term_of_a_value(value: object, term: str) -> None:
    assert show(value) == term


def test_what_has_no_term_is_refused(session: Session) -> None:
    circle: list[object] = []
    circle.append((1, circle))
    for value, error, words in [
        ([2**62], OverflowError, "63 bits"),
        (-(2**80), OverflowError, "63 bits"),
        (numpy.array([2**63], dtype=numpy.uint64), OverflowError, "63 bits"),
        ([{1}], TypeError, "set"),
        (numpy.array([1j]), TypeError, "ndarray"),
        (circle, ValueError, "contains itself"),
    ]:
        with pytest.raises(error, match=words):
            session.call("same", value)
    assert session.names == []


def test_agents_match_compare_and_pickle(session: Session) -> None:
    tree = Agent("Node", Agent("Leaf"), (1, Agent("Some", 2.5)))
    back = session.call("same", tree)
    assert (back, hash(back), repr(back)) == (tree, hash(tree), "Node(Leaf,(1,Some(2.5)))")
    assert pickle.loads(pickle.dumps(back)) == tree != Agent("Node")
    match session.call("list.last", [1, 2]):
        case Agent("Some", (last,)):
            assert last == 2
        case other:
            pytest.fail(repr(other))


def test_a_hint_reads_texts_at_any_depth(session: Session) -> None:
    assert session.call("text.upper", "é😀a", returns=str) == "É😀A"
    assert session.call("text.words", "to be", returns=list[str]) == ["to", "be"]
    ages = session.call("map.fromList", {"b": Person("Bo", 2), "a": None})
    assert session.call("map.toList", ages, returns=dict[str, Person | None]) == {"a": None, "b": Person("Bo", 2)}
    assert session.call("same", (1, "a", 1), returns=tuple[float, bytes, bool]) == (1.0, b"a", True)


@pytest.mark.parametrize(
    ("value", "hint"),
    [([-1], str), ([1.0], str), (1.5, int), ([[1], 2], list[str]), ((1, 2, 3), tuple[int, int]), (Leaf(""), Node)],
)
def test_a_wrong_hint_is_an_error(session: Session, value: object, hint: object) -> None:
    with pytest.raises(TypeError, match=r"expected .*, but Reknit gave"):
        session.call("same", value, returns=hint)


@pytest.mark.parametrize(
    "array",
    [numpy.arange(5), numpy.linspace(0, 1, 24).reshape(2, 3, 4), numpy.array([True, False]), numpy.zeros((2, 0))],
)
def test_an_array_keeps_its_shape_and_its_kind(session: Session, array: Any) -> None:
    [(back, _)] = session.call("same", [(array, 1)])
    numpy.testing.assert_array_equal(back, array, strict=True)


def test_arrays_are_those_of_the_module(session: Session) -> None:
    given = numpy.zeros(3)
    assert session.call("array.set", 1, 7, given).tolist() == [0, 7, 0]
    assert given.tolist() == [0, 0, 0]
    for items in ([2**60 + 1, 0.5], [[1], [2]], [Agent("A"), 1]):
        back = session.call("array.fromList", items)
        assert (back.dtype, back.shape, back.tolist()) == (object, (2,), items)


def test_no_depth_is_too_much(session: Session) -> None:
    nested: Any = 7
    unary = Agent("Z")
    tree: Node | Leaf = Leaf("deep")
    for _ in range(DEEP):
        nested, unary = [(nested, 0)], Agent("S", unary)
    for _ in range(DEEP // 10):
        tree = Node(tree, Leaf(""))
    assert show(session.call("same", nested)) == "[(" * DEEP + "7" + ",0)]" * DEEP
    assert session.call("same", unary) == unary
    back: Any = session.call("same", tree, returns=Node)
    for _ in range(DEEP // 10):
        back = back.left
    assert back == Leaf("deep")


def test_only_what_cannot_change_is_shared(session: Session) -> None:
    session.load("tower(r, dup x) >< (int n) | n == 0 => r ~ x | _ => r << tower((x, x), n - 1);")
    pair = session.call("tower", Agent("S", 1), 80)
    assert pair[0] is pair[1]
    first, second = session.call("tower", Agent("Box", [0]), 1)
    first.ports[0].append(1)
    assert second == Agent("Box", [0])
    with pytest.raises(MemoryError, match="shares its lists"):
        session.call("tower", [0], 80)
