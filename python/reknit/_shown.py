"""Results that a notebook shows as pictures."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

# The words, the mark and the colour of each verdict.
VERDICTS = {
    "in-place": ("in place", "●", "#00785a"),
    "in-place-under-space": ("in place under the space strategy", "◕", "#0065a0"),
    "bounded": ("only bounded", "◑", "#a85400"),
    "not-proved": ("not proved", "○", "#b8336a"),
}


class Picture:
    """A figure. `svg` is its text."""

    def __init__(self, render: Callable[[str], str]) -> None:
        self._render = render
        self.svg = render(".svg")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as .svg, as .tex (TikZ) or as .dot."""
        Path(path).write_text(self._render(Path(path).suffix), encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


class Page:
    """A page that plays a reduction, and works offline. `html` is its text."""

    def __init__(self, html: str) -> None:
        self.html = html

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        frame = 'title="A net, step by step" sandbox="allow-scripts" style="width: 100%; height: 640px; border: 0"'
        return f'<iframe {frame} srcdoc="{escape(self.html)}"></iframe>'


@dataclass(frozen=True, repr=False)
class Explanation:
    """What each rule reuses: the report, and the `rules` of `reknit explain --json`."""

    text: str
    rules: list[dict[str, Any]]

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True, repr=False)
class Proof:
    """The verdicts on memory: the report, and the `agents` of `reknit check --in-place --json`."""

    text: str
    agents: list[dict[str, Any]]

    @property
    def verdicts(self) -> dict[str, str]:
        """By name: "in-place", "in-place-under-space", "bounded" or "not-proved". Of namesakes, the weakest."""
        ranked = sorted(self.agents, key=lambda agent: list(VERDICTS).index(agent["verdict"]))
        return {agent["name"]: agent["verdict"] for agent in ranked}

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        rows = "".join(map(row, self.agents))
        heads = "".join(f'<th style="text-align: left">{head}</th>' for head in ("function", "verdict", "what grows"))
        report = f"<details><summary>The report</summary><pre>{escape(self.text)}</pre></details>"
        return f"<table><tr>{heads}</tr>{rows}</table>{report}"


def row(agent: dict[str, Any]) -> str:
    words, mark, colour = VERDICTS[agent["verdict"]]
    badge = (
        f'<span style="color: white; background: {colour}; padding: 2px 8px; border-radius: 9px">{mark} {words}</span>'
    )
    grows = "<br>".join(
        f"<code>{escape(rule['rule'])}</code> {rule['before']} → {rule['after']} {rule['unit']}s"
        for rule in agent["grows"]
    )
    cells = (f"<code>{escape(agent['name'])}</code>", badge, grows)
    return "<tr>" + "".join(f'<td style="text-align: left">{cell}</td>' for cell in cells) + "</tr>"
