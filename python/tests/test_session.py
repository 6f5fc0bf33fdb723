"""Calls, names, counts, limits, errors and host functions."""

import gc
import signal
import threading
import weakref
from pathlib import Path

import pytest

import reknit
from reknit import Agent, Function, Name, OpenList, Session


def test_a_text_reports_its_output_and_its_counts() -> None:
    session = Session(count_memory=True, threads=1)
    session.set_constant("N", 21)
    report = session.load("const N = 1; double(r) >< (int n) => r ~ 2 * n; x << double(N); x;")
    assert (report.output, report.interactions, report.nets) == ("42\n", 1, (session.stats,))
    assert session.stats.memory is not None
    assert session.stats.memory.allocations == 0


def test_calls_have_any_number_of_outputs_and_leave_no_name(session: Session) -> None:
    assert session.call("list.unzip", [(1, "a")], outputs=2, returns=tuple[list[int], list[str]]) == ([1], ["a"])
    assert session.call("Eraser", [1], outputs=0) == ()
    assert session.call("Append", [1], [2]) == [1, 2]
    assert sorted(session.call("Merger", [1], [2])) == [1, 2]
    assert session.call("list.fold", Function("Mul"), 1, range(1, 6)) == 120
    assert session.names == []


def test_names_last_until_they_are_taken(session: Session) -> None:
    session.put("xs", [2, 1])
    session.load("ys << list.sort(xs);")
    assert session.reduce((Agent("Append", Name("zs"), Name("rest")), Name("ys"))).interactions == 3
    assert session.get("zs") == session.take("zs") == OpenList((1, 2), Name("rest"))
    with pytest.raises(KeyError):
        session.get("zs")


def test_an_output_that_nothing_reaches_is_an_error(session: Session) -> None:
    session.load("wait(r) >< Z => hold(r, w) ~ w;")
    with pytest.raises(reknit.ReductionError, match="nothing has reached its output"):
        session.call("wait", Agent("Z"))
    assert session.call("same", 1) == 1


def test_an_error_shows_its_source_line(session: Session) -> None:
    with pytest.raises(reknit.InvalidError, match=r"`x` is not used(.|\n)*2 \| zero\(r\) >< S\(x\) => r ~ Z;"):
        session.load("\nzero(r) >< S(x) => r ~ Z;")
    with pytest.raises(reknit.ReductionError, match=r"division by zero(.|\n)*r ~ 1 / n") as caught:
        session.load("over(r) >< (int n) => r ~ 1 / n; kept ~ 5; kept; lost << over(0);")
    assert (caught.value.kind, caught.value.report.output, session.names) == ("DivisionByZero", "5\n", ["kept"])
    with pytest.raises(reknit.ReductionError, match=r"list\.srot"):
        session.call("list.srot", [1])


def test_a_warning_is_one_of_python(session: Session) -> None:
    with pytest.warns(reknit.ProgramWarning, match="replaces an earlier one"):
        session.load("f(r) >< Z => r ~ A; f(r) >< Z => r ~ B;")


def test_a_file_is_loaded(tmp_path: Path) -> None:
    path = tmp_path / "twice é.in"
    path.write_text("twice(r) >< (int n) => r ~ 2 * n;")
    session = Session()
    session.load_file(path)
    assert (session.call("twice", 4), session.program.prove().verdicts) == (8, {"twice": "in-place"})
    with pytest.raises(reknit.InvalidError, match="cannot read"):
        session.load_file(tmp_path / "missing.in")


def test_each_limit_ends_only_its_call(session: Session) -> None:
    for session.max_interactions, session.max_seconds, kind in [
        (1000, None, "InteractionLimit"),
        (None, 0.05, "TimeLimit"),
    ]:
        with pytest.raises(reknit.LimitError, match="the limit on") as caught:
            session.call("spin", 0)
        assert caught.value.kind == kind
        assert session.stats == caught.value.report.nets[-1]
    session.max_seconds = None
    assert session.call("same", 1) == 1
    small = Session(max_memory=4 << 20)
    with pytest.raises(reknit.LimitError, match="out of memory"):
        small.load("use list; r << list.range(0, 1000000000);")


def test_settings_reach_the_engine() -> None:
    assert Session(wrap_overflow=True, engine="reference").call("Add", 2**62 - 1, 1) == -(2**62)
    with pytest.raises(ValueError, match="'native' or 'reference'"):
        Session(engine="quick")  # type: ignore[arg-type]
    leave = "use io; r << io.exit(3, io.World);"
    with pytest.raises(reknit.ReductionError, match="has an effect"):
        Session().load(leave)
    with pytest.raises(reknit.ExitError) as caught:
        Session(effects=True).load(leave)
    assert caught.value.status == 3


def spin_until(session: Session, stop: object) -> None:
    """Another thread calls `stop` once the net runs, which it can only do if the run has released the lock."""
    assert callable(stop)
    running = threading.Event()

    def start(n: int) -> int:
        running.set()
        return n

    session.define(start)
    thread = threading.Thread(target=lambda: running.wait() and stop())
    thread.start()
    try:
        session.load("r << spin(@start(0));")
    finally:
        thread.join()


def test_another_thread_runs_beside_a_net_and_stops_it(session: Session) -> None:
    with pytest.raises(reknit.InterruptError):
        spin_until(session, session.interrupt)
    assert session.call("same", 1) == 1


def test_ctrl_c_stops_a_run(session: Session) -> None:
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        spin_until(session, lambda: signal.raise_signal(signal.SIGINT))
    signal.signal(signal.SIGINT, before)
    assert session.call("same", 1) == 1


def test_a_host_function_reads_its_inputs_by_its_hints(session: Session) -> None:
    @session.define
    def greet(names: list[str], times: int) -> Agent:
        return Agent("Unheard", ", ".join(names * times))

    session.define(max, "larger", inputs=2)
    session.load('a << greet(["x", "y"], 1 + 1), b << larger(2, 2.5);')
    assert (session.take("a"), session.take("b")) == (Agent("Unheard", "x, y, x, y"), 2.5)
    session.define(lambda n: n * n, "square")
    assert session.call("list.map", Function("square"), range(3000)) == [n * n for n in range(3000)]


def test_what_a_host_function_raises_is_the_cause(session: Session) -> None:
    session.define(lambda n: 1 // n, "over")
    session.define(lambda n: session.call("same", n), "again")
    session.define(lambda n: {n}, "odd")
    for name, cause in [("over", ZeroDivisionError), ("again", RuntimeError), ("odd", TypeError)]:
        with pytest.raises(reknit.HostError, match=rf"`{name}`.* failed: {cause.__name__}(.|\n)*r << {name}") as caught:
            session.load(f"r << {name}(0);")
        assert isinstance(caught.value.__cause__, cause)


def test_a_session_that_its_host_function_refers_to_is_collected() -> None:
    def make() -> Session:
        session = Session()
        session.define(lambda _: session.stats.interactions, "work")
        return session

    gone = weakref.ref(make())
    gc.collect()
    assert gone() is None
