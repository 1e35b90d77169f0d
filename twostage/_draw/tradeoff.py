"""The trade-off between moving and saving: its table, its chart, and a plan for each step."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from twostage._draw.matplotlib_setup import own_style

# isort: split
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from twostage._block.model.moves import Move, total_cost
from twostage._block.picture.moves import moves_plan
from twostage._core.text import figure, shortened
from twostage._draw.axes import render
from twostage._draw.figures import new_figure, set_title
from twostage._draw.names import literal
from twostage._draw.proposal import Proposal, without_empty_columns
from twostage._draw.styles import FAINT, FLOW, INK

_MOST_NAMES = 6
_WIDTH, _CHART = 11.0, 3.0  # inches
_MARGIN, _CAPTIONS = 0.45, 0.95  # beside each plan; and for its title, scale and key


class TradeOff(NamedTuple):
    """The steps in order, each of which moves other departments than the one before."""

    steps: Sequence[Proposal]
    by_cost: bool

    def table(self) -> list[list[str]]:
        """A header, a row for the baseline and one for each step. Empty columns are left out."""
        rows = [["Moves", "Move cost", "Travel", "Distance saved", "Money saved a year", "Payback"]]
        rows[0].append("Departments")
        first = self.steps[0]
        needed, outlay = first.baseline_moves, total_cost(first.baseline_moves)
        who = (
            "as today"
            if not first.result.today
            else f"the least change{': ' * bool(needed)}{_names(needed)}"
        )
        price = first.money(outlay) if outlay else ""
        rows.append([str(len(needed)), price, first.travel(first.before), "", "", "", who])
        for step in (step for step in self.steps if step.moves):
            price = "" if step.outlay is None else step.money(step.outlay)
            travel, share = step.travel(step.result.cost), f"{step.share_saved:z.1%}"
            saved = step.money_saved(), step.payback()
            rows.append([str(len(step.moves)), price, travel, share, *saved, _names(step.moves)])
        return without_empty_columns(rows)

    def titles(self) -> list[str]:
        return [_title(step) for step in self.steps]

    @own_style()
    def chart(self) -> Figure:
        picture = new_figure(9.0, _CHART, layout="constrained")
        self._chart(picture.add_subplot())
        return picture

    @own_style()
    def figure(self) -> Figure:
        """The chart above the plans."""
        plans = [moves_plan(s.problem, s.layout, s.moves, marked=s.added) for s in self.steps]
        extent = plans[0].extent()
        shape = min(max(extent.height / extent.width, 0.15), 1.3)
        columns = min(len(plans), 2 if shape < 0.5 or len(plans) == 4 else 3)
        cell = _WIDTH / max(columns, 2)
        across, up = cell - 1.5 * _MARGIN, (cell - 1.5 * _MARGIN) * shape
        height = _CHART + 0.5 + math.ceil(len(plans) / columns) * (up + _CAPTIONS)
        picture = new_figure(_WIDTH, height)

        def axes(left: float, top: float, width: float, depth: float) -> Axes:
            box = left / _WIDTH, 1 - (top + depth) / height, width / _WIDTH, depth / height
            return picture.add_axes(box)

        chart = axes(0.9, 0.45, _WIDTH - 1.3, _CHART - 0.9)
        self._chart(chart)
        set_title(chart, f"{shortened(self.steps[0].problem.name, 50)}: what moves are worth")
        key = {caption: shape for plan in plans for caption, shape in plan.key.items()}
        key = {caption: shape for caption, shape in key.items() if shape.tag != "move"}
        middle_of_last_row = len(plans) - 1 - ((len(plans) - 1) % columns + 1) // 2
        for k, (title, drawing) in enumerate(zip(self.titles(), plans, strict=True)):
            top = _CHART + 0.7 + k // columns * (up + _CAPTIONS)
            ax = axes(_MARGIN + k % columns * cell, top, across, up)
            drawing.key = key if k == middle_of_last_row else {}
            render(drawing, ax)
            set_title(ax, title.replace(": ", "\n", 1))
        return picture

    def _chart(self, ax: Axes) -> None:
        steps = [step for step in self.steps if step.moves]
        needed = self.steps[0].baseline_moves
        xs = [
            (total_cost(needed) or 0) if self.by_cost else len(needed),
            *((step.outlay or 0) if self.by_cost else len(step.moves) for step in steps),
        ]
        ys = [0, *(step.share_saved for step in steps)]
        ax.plot(xs, ys, color=FLOW, marker="o", markersize=5, linewidth=1.4, clip_on=False)
        for x, y, step in zip(xs[1:], ys[1:], steps, strict=True):
            text = f"{y:z.1%}" + f"\n{_count(step)}" * self.by_cost
            place = {"xytext": (0, 7), "textcoords": "offset points"}
            ax.annotate(text, (x, y), ha="center", va="bottom", size=8.5, color=INK, **place)  # type: ignore[arg-type]
        currency = self.steps[0].given.currency
        label = "Cost of the moves" + f" ({currency})" * bool(currency)
        ax.set_xlabel(label if self.by_cost else "Departments moved", **literal(label))
        ax.set_ylabel("Distance saved")
        ax.xaxis.set_major_locator(MaxNLocator(12, integer=not self.by_cost, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure(value)))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        ax.set_xlim(0, 1.04 * max(xs) or 1)
        ax.set_ylim(1.1 * min(ys), 1.25 * max(ys) or 0.1)
        ax.grid(axis="y", color=FAINT, alpha=0.2)
        ax.spines[["top", "right"]].set_visible(False)


def _names(moves: Sequence[Move]) -> str:
    names = [shortened(move.name, 30) for move in moves]
    return ", ".join(names[:_MOST_NAMES]) + ", ..." * (len(names) > _MOST_NAMES)


def _count(step: Proposal) -> str:
    return f"{len(step.moves)} move{'s' * (len(step.moves) != 1)}"


def _title(step: Proposal) -> str:
    if not step.moves:
        return step.baseline_name
    price = f" for {step.money(step.outlay)}" if step.outlay is not None else ""
    payback = f", payback {step.payback()}" * bool(step.payback())
    more = "less" if step.share_saved >= 0 else "more"
    return f"{_count(step)}{price}: {abs(step.share_saved):.1%} {more} distance{payback}"
