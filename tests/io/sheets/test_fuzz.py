"""Seeded property tests: any mixture of habits reads right, and any damage is refused clearly."""

import random
import zipfile
from collections import Counter
from contextlib import suppress
from itertools import pairwise

import pytest

from twostage import InputError, evaluate

NAMES = [
    *("Receiving", "Saw", "Press shop", "Café", "QA", "Paint, wet", "Cell 2", "Cell 12", "R&D"),
    *("Sub-assembly", "Storage area", "Outbound", "Tool room", "倉庫", "Shipping", "Office"),
]
JUNK = [
    *("", "-", "x", "A", "0", "-1", "1,5", "1.234", "1e999", "nan", "Total", "Area", "From", "To"),
    *("=A1", "=B2:", "=SUM(", "#N/A", "Width", "X", "Y", "Part", "Step 1", "Fixed", "Cost", "m²"),
    *("Saw>QA", "3 x 4", '"', "\n", "Floor", "Demand", "Name", "Clearance", "Distance", 0, 7, 2.5),
]
UNRELATED = [
    *("Colour", "Staff", "Owner", "Space type", "Staff count", "Asset ID", "Max gap", "Max width"),
    *("Power (kW)", "Rent per m2", "Ceiling height", "Time (min)", "Price", "Value", "Priority"),
    *("Length", "Width", "Level", "From date", "Load ratio", "Area code", "Name", "Qty", "Size"),
]
WORDS = ["red", "early", "leased", "north", "steel", "Kim", "spare"]


class Planner:
    """Invents a plant, and writes it down with habits drawn at random."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.names = rng.sample(NAMES, rng.randint(4, 9))
        self.areas = {name: rng.randint(20, 400) / 4 + 0.1 for name in self.names}
        extra = [rng.sample(self.names, rng.randint(2, 4)) for _ in range(rng.randint(2, 5))]
        self.routes = [(r, rng.randint(1, 6000) / 2) for r in [self.names, *extra]]
        self.flows = Counter()
        for route, demand in self.routes:
            for pair in pairwise(route):
                self.flows[pair] += demand
        self.kind = rng.choice(["csv", "csv", "csv", "xlsx", "ods"])
        self.separator = rng.choice(",;\t")
        self.comma = self.kind == "csv" and self.separator != "," and self.maybe()

    def maybe(self, chance=0.5):
        return self.rng.random() < chance

    def number(self, value):
        if self.kind != "csv" and self.maybe(0.9):
            return value
        text = f"{value:,.2f}" if self.maybe() else f"{value:.6g}"
        return text.translate(str.maketrans(",.", ".,")) if self.comma else text

    def label(self, name):
        return self.rng.choice([name, name, name, name.upper(), name + " ", " " + name.lower()])

    def shuffled(self, items):
        return self.rng.sample(list(items), len(items))

    def department_list(self):
        header = self.rng.choice(
            [("Department", "Area"), ("ABTEILUNG", "Fläche [m²]"), ("Nombre", "Superficie (m2)")]
        )
        rows = [[*header], *([name, self.number(area)] for name, area in self.areas.items())]
        if self.maybe():
            rows.append([self.rng.choice(["Total", "Summe", ""]), sum(self.areas.values())])
            rows[-1][1] = self.number(round(rows[-1][1], 2))
        if self.maybe(0.3):
            rows = [row[::-1] for row in rows]
        return rows

    def chart(self):
        down, across = self.shuffled(self.names), self.shuffled(self.names)
        if self.maybe():
            down = [a for a in down if any(self.flows[a, b] for b in across)]
            across = [b for b in across if any(self.flows[a, b] for a in down)]
        zero = self.rng.choice(["", 0, "-"])
        values = [[self.flows[a, b] for b in across] for a in down]
        down, across = [*map(self.label, down)], [*map(self.label, across)]
        if self.maybe():
            values = [[*row, sum(row)] for row in values]
            values.append([sum(column) for column in zip(*values, strict=True)])
            total = self.rng.choice(["Total", "Σ", "", "Yht."])
            down, across = [*down, total], [*across, total]
        cells = [[self.number(v) if v else zero for v in row] for row in values]
        corner = self.rng.choice(["", "From / To", "von\\nach", "Department"])
        return [[corner, *across], *([a, *row] for a, row in zip(down, cells, strict=True))]

    def edges(self):
        header = self.rng.choice(
            [("From", "To", "Trips per week"), ("von", "nach", "Menge"), ("de", "à", "flux")]
        )
        rows = [[self.label(a), self.label(b), self.number(v)] for (a, b), v in self.flows.items()]
        order = self.shuffled(range(3))
        return [[row[k] for k in order] for row in [header, *rows]]

    def routings(self):
        rows = [
            [f"P-{k}", self.number(v), *map(self.label, r)] for k, (r, v) in enumerate(self.routes)
        ]
        if self.maybe():
            return [
                ["Teil", "Stückzahl", "Arbeitsfolge"],
                *([*r[:2], " > ".join(r[2:])] for r in rows),
            ]
        return [["Part", "Demand", *(f"Step {k + 1}" for k in range(len(self.names)))], *rows]

    def dressed(self, rows):
        """With a title, an empty row, a note and a margin, or without."""
        rows = [list(row) for row in rows]
        if self.maybe(0.3):
            rows[1] += [""] * (max(map(len, rows)) - len(rows[1]) + 1) + ["as counted in May"]
        if self.maybe(0.2):
            rows.insert(self.rng.randint(1, len(rows) - 1), [])
        if self.maybe():
            title = self.rng.choice(["Hall 2, first draft", "Plant data", "Werk Süd; Stand Mai"])
            rows = [[title], *[[]] * self.rng.randint(0, 2), *rows]
        if self.maybe(0.3):
            rows += [*[[]] * self.rng.randint(0, 1), ["Source: works study"]]
        margin = [""] * self.rng.choice([0, 0, 1, 3])
        return [margin + row for row in rows]

    def sheets(self):
        flows = self.rng.choice([self.chart, self.chart, self.edges, self.routings])
        first, second = self.shuffled([self.dressed(self.department_list()), self.dressed(flows())])
        how = self.rng.choice(["apart", "apart", "stacked", "beside"])
        if how == "stacked":
            return [[*first, *[[]] * self.rng.randint(1, 3), *second]]
        if how == "beside":
            width, height = max(map(len, first)) + 1, max(len(first), len(second))
            first, second = (rows + [[]] * (height - len(rows)) for rows in (first, second))
            return [
                [[*a, *[""] * (width - len(a)), *b] for a, b in zip(first, second, strict=True)]
            ]
        return [first, second]

    def slip(self, sheets):
        """Misspell one cell, or put a word in it."""
        cells = [(row, k) for rows in sheets for row in rows for k, v in enumerate(row) if v != ""]
        row, k = self.rng.choice(cells)
        row[k] = self.rng.choice([f"{row[k]}q", f"{row[k]}?", "see note", "#REF!"])

    def add_column(self, rows):
        """Put a column that has nothing to do with the layout into a list."""
        rng = self.rng
        makers = [
            lambda: rng.randint(1, 9),
            lambda: rng.randint(1, 999) / 4,
            lambda: rng.choice(WORDS),
        ]
        make, place = rng.choice(makers), rng.randint(0, len(rows[0]))
        for row, cell in zip(
            rows, [rng.choice(UNRELATED), *(make() for _ in rows[1:])], strict=True
        ):
            row += [""] * (place - len(row))
            row.insert(place, cell if isinstance(cell, str) else self.number(cell))

    def side_table(self):
        rng = self.rng
        header = rng.sample(UNRELATED, rng.randint(2, 4))
        labels = rng.sample(WORDS, rng.randint(1, 5))
        return [
            header,
            *([w, *(self.number(rng.randint(1, 9)) for _ in header[1:])] for w in labels),
        ]

    def save(self, sheets, save, folder):
        if self.kind != "csv":
            named = {f"Sheet{k}": rows for k, rows in enumerate(sheets)}
            return [getattr(save, self.kind)(folder / f"p.{self.kind}", named)]
        style = self.rng.choice(["utf-8", "utf-8-sig", "utf-16"]), self.rng.choice(["\n", "\r\n"])
        return [
            save.text(folder / f"{k}.csv", rows, self.separator, *style)
            for k, rows in enumerate(sheets)
        ]


@pytest.mark.parametrize("seeds", [range(k, k + 50) for k in (0, 50, 150)], ids=str)
def test_any_mixture_of_habits_reads_right(read, save, tmp_path, seeds):
    for seed in seeds:
        planner = Planner(seed)
        plant = read(*planner.save(planner.sheets(), save, tmp_path), floor=(99, 99))
        assert plant.areas == pytest.approx(planner.areas), seed
        assert {(a, b): weight for a, b, weight in plant.problem.flows} == +planner.flows, seed


@pytest.mark.parametrize("seeds", [range(k, k + 100) for k in (0, 100)], ids=str)
@pytest.mark.parametrize("addition", ["column", "table"])
def test_an_addition_never_changes_the_problem_unannounced(read, save, tmp_path, seeds, addition):
    unchanged = 0
    for seed in seeds:
        planner = Planner(seed)
        planner.kind, rng = "csv", planner.rng
        flows = rng.choice([planner.chart, planner.edges, planner.routings])
        sheets = [planner.department_list(), flows()]
        before = read(*planner.save(sheets, save, tmp_path), floor=(999, 999))
        if addition == "column":
            planner.add_column(sheets[0] if flows == planner.chart else rng.choice(sheets))
        elif planner.maybe():
            sheets.append(planner.side_table())
        else:
            rng.choice(sheets).extend([[], *planner.side_table()])
        try:
            after = read(*planner.save(sheets, save, tmp_path), floor=(999, 999))
        except InputError as error:
            assert " --" in str(error), seed
            continue
        warned = set(after.notes.splitlines()) - set(before.notes.splitlines())
        assert after.problem == before.problem or warned, seed
        unchanged += after.problem == before.problem
    assert unchanged > 0.8 * len(seeds)


def test_a_slip_in_one_cell_is_never_read_as_another_plant(read, save, tmp_path):
    refused = 0
    for seed in range(150):
        planner = Planner(seed)
        planner.kind, sheets = "csv", planner.sheets()
        planner.slip(sheets)
        try:
            plant = read(*planner.save(sheets, save, tmp_path), floor=(99, 99))
        except InputError:
            refused += 1
        else:
            assert sorted(plant.areas.values()) == pytest.approx(sorted(planner.areas.values()))
            assert sorted(f.weight for f in plant.problem.flows) == sorted(
                (+planner.flows).values()
            )
    assert refused > 75


@pytest.mark.parametrize("seeds", [range(k, k + 100) for k in (0, 100)], ids=str)
def test_any_cells_give_a_problem_or_a_clear_error(read, save, tmp_path, hall, seeds):
    refused = 0
    for seed in seeds:
        planner = Planner(seed)
        planner.kind, rng, sheets = "csv", planner.rng, planner.sheets()
        for _ in range(rng.choice([1, 3, 30])):
            row = rng.choice(rng.choice(sheets))
            start = rng.randint(0, len(row))
            row[start : start + rng.randint(0, 2)] = rng.sample(JUNK + NAMES, rng.randint(0, 2))
        files = planner.save(sheets, save, tmp_path)
        try:
            read(*files, floor=(99, 99))
        except InputError as error:
            refused += 1
            assert ".csv" in str(error) or "floor" in str(error), seed
        with suppress(InputError):
            evaluate(hall, files[0])
    assert 0 < refused < len(seeds)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "ods"])
def test_any_bytes_give_a_problem_or_a_clear_error(read, save, tmp_path, kind):
    planner = Planner(1)
    planner.kind, rng, refused = kind, planner.rng, 0
    path = planner.save([[*planner.department_list(), [], *planner.chart()]], save, tmp_path)[0]

    def damaged(content):
        start = rng.randrange(len(content))
        return content[:start] + rng.randbytes(rng.randint(0, 3)) + content[start + 2 :]

    whole, parts = path.read_bytes(), {}
    if kind != "csv":
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
    for _ in range(80):
        path.write_bytes(damaged(whole))
        if parts and planner.maybe(0.7):
            with zipfile.ZipFile(path, "w") as archive:
                for name, xml in parts.items():
                    archive.writestr(
                        name, damaged(xml) if "sheet1" in name or "content" in name else xml
                    )
        try:
            read(path, floor=(99, 99))
        except InputError as error:
            refused += 1
            assert path.name in str(error)
    assert refused
