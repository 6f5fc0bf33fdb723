"""What a net counted, and what a text printed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._native import _Counts, _Told


@dataclass(frozen=True)
class MemoryStats:
    """What one net did to the heap. The counts differ between engines."""

    allocations: int
    start_bytes: int
    peak_bytes: int
    shared_bytes: int


@dataclass(frozen=True)
class Stats:
    """The counts of one net. `memory` is there if the session has `count_memory`."""

    interactions: int
    seconds: float
    memory: MemoryStats | None


@dataclass(frozen=True)
class Report:
    """What came of running a text, with the counts of each of its nets."""

    output: str = ""
    warnings: tuple[str, ...] = ()
    nets: tuple[Stats, ...] = ()

    @property
    def interactions(self) -> int:
        return sum(net.interactions for net in self.nets)

    def _ipython_display_(self, **_: Any) -> None:
        print(self.output, end="")


def make_stats(counts: "_Counts") -> Stats:
    interactions, seconds, memory = counts
    return Stats(interactions, seconds, MemoryStats(*memory) if memory else None)


def make_report(told: "_Told") -> Report:
    output, warnings, nets = told
    return Report(output, tuple(warnings), tuple(map(make_stats, nets)))
