"""Tables of figures, and of claims with their verdicts."""
from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from .estimate import Estimate, NotRun

NOT_RUN = "not run"
CLAIM_HEADINGS = ("Claim", "Paper", "htmsim", "")

Row = TypeVar("Row")
Column = TypeVar("Column")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] + ["--:" if heading else "---" for heading in headings[1:]], *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def cell(figure: Callable[[], Estimate], digits: int = 3) -> str:
    try:
        return figure().text(digits)
    except NotRun:
        return NOT_RUN


def grid(corner: str, rows: dict[str, Row], columns: dict[str, Column],
         figure: Callable[[Row, Column], Estimate], digits: int = 3) -> str:
    """`rows` and `columns` lead from each heading to what `figure` is given for it."""
    def cell_at(row: Row, column: Column) -> str:
        return cell(lambda: figure(row, column), digits)

    return table([corner, *columns], ([heading, *(cell_at(row, column)
                                                  for column in columns.values())]
                                      for heading, row in rows.items()))


def renew(old: str, new: str, blank: str) -> str:
    """The new table, but with what the old one has where there are no new results. `blank` is the
    table of no results at all. Each claim stands alone. The rows of any other table share a count
    of seeds, so they are kept or replaced together."""
    if new == blank:
        return old or new
    if not new.startswith(f"| {CLAIM_HEADINGS[0]} |"):
        return new

    def claim(row: str) -> str:
        return row.partition(" | ")[0]

    old_rows = {claim(row): row for row in old.splitlines()}
    return "\n".join(old_rows.get(claim(row), row) if NOT_RUN in row and row == blank_row else row
                     for row, blank_row in zip(new.splitlines(), blank.splitlines()))


def as_code(names: Iterable[str]) -> dict[str, str]:
    return {f"`{name}`": name for name in names}


def verdict(matches: bool) -> str:
    return "Match" if matches else "**Miss**"


def sized(claim: str, paper: float, figure: Callable[[], Estimate], unit: str = "%",
          within: float | None = None) -> list[str]:
    """A claim of a size. By default it matches within a third of the paper's."""
    try:
        ours = figure()
    except NotRun:
        return [claim, f"{paper:,g}{unit}", NOT_RUN, ""]
    digits = 0 if paper >= 1000 else 1 if unit == "%" else 2
    return [claim, f"{paper:,g}{unit}", ours.text(digits) + unit,
            verdict(abs(ours.value - paper) <= (within or paper / 3))]


def stated(claim: str, figures: Callable[[], Iterable[Estimate]],
           holds: Callable[..., bool], digits: int = 2) -> list[str]:
    """A claim in words. `holds` is given the values of the figures."""
    try:
        values = [figure.value for figure in figures()]
    except NotRun:
        values = []
    if not values:
        return [claim, "", NOT_RUN, ""]
    return [claim, "", ", ".join(f"{value:,.{digits}f}" for value in values),
            verdict(holds(*values))]


def descending(*values: float) -> bool:
    return all(first > second for first, second in zip(values, values[1:]))
