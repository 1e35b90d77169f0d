"""A small made-up plant, and ways to draw it. Its hall is 40 x 24 m, less a yard of 16 x 10 m."""

import math
import warnings
from itertools import pairwise
from types import SimpleNamespace

import ezdxf
import pytest

from twostage import load
from twostage._api.load import load_layout

HALL = [(0, 0), (40, 0), (40, 14), (24, 14), (24, 24), (0, 24)]
TODAY = {
    "Raw store": (0, 0, 10, 8),
    "Saw": (10, 0, 6, 8),
    "Welding": (2, 14, 12, 7),
    "Packing": (28, 2, 9, 6),
}
COLUMNS = [(8, 11), (16, 11), (24, 11), (32, 11)]
DOCKS = {"Goods in": (0, 11), "Goods out": (40, 5)}
AREAS = "Department,Area (m²)\n" + "".join(f"{n},{r[2] * r[3]}\n" for n, r in TODAY.items())
FLOWS = """From,To,Flow
Goods in,Raw store,9
Raw store,Saw,7
Saw,Welding,5
Welding,Packing,3
Packing,Goods out,2
"""


class Draft:
    """A drawing to which the plant is added in metres, wherever and however large it is drawn."""

    def __init__(self, version="R2010", unit=6, scale=1, origin=(0, 0), angle=0):
        self.document = ezdxf.new(version, units=0 if version == "R12" else unit)
        self.space, self.is_old = self.document.modelspace(), version == "R12"
        self.scale, self.origin, self.angle = scale, origin, angle

    def at(self, x, y):
        turn = complex(math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle)))
        point = complex(*self.origin) + self.scale * turn * complex(x, y)
        return point.real, point.imag

    def outline(self, points, layer, close=True, **more):
        add = self.space.add_polyline2d if self.is_old else self.space.add_lwpolyline
        return add([self.at(*p) for p in points], close=close, dxfattribs={"layer": layer, **more})

    def lines(self, points, layer, close=True, short=0.0):
        """Separate lines, each `short` of both its ends."""
        for a, b in pairwise(complex(*p) for p in [*points, *points[:close]]):
            cut = short * (b - a) / abs(b - a)
            ends = (self.at(p.real, p.imag) for p in (a + cut, b - cut))
            self.space.add_line(*ends, dxfattribs={"layer": layer})

    @staticmethod
    def corners(x, y, width, height):
        return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]

    def box(self, box, layer):
        return self.outline(self.corners(*box), layer)

    def text(self, text, x, y, layer="TEXT", height=0.5):
        looks = {"layer": layer, "insert": self.at(x, y), "rotation": self.angle}
        return self.space.add_text(text, height=height * self.scale, dxfattribs=looks)

    def circle(self, x, y, radius, layer):
        return self.space.add_circle(self.at(x, y), radius * self.scale, {"layer": layer})

    def hall(self, layer="WALLS"):
        self.outline(HALL, layer)
        return self

    def departments(self, layer="DEPARTMENTS"):
        for box in TODAY.values():
            self.box(box, layer)
        return self.names("0" if layer == "0" else "TEXT")

    def names(self, layer="TEXT"):
        for name, (x, y, _, height) in TODAY.items():
            self.text(name, x + 1, y + height / 2, layer)
        return self

    def columns(self, layer="COLUMNS"):
        for x, y in COLUMNS:
            self.box((x - 0.2, y - 0.2, 0.4, 0.4), layer)
        return self

    def docks(self, layer="DOCKS"):
        for name, (x, y) in DOCKS.items():
            self.circle(x, y, 0.4, layer)
            self.text(name, x + (1 if x else -4), y, layer)
        return self

    def plant(self):
        return self.hall().departments().columns().docks()

    def save(self, name="plan.dxf", **options):
        self.document.saveas(name, **options)
        return name


def _rounded(boxes):
    return sorted(tuple(round(v, 5) for v in (b.x, b.y, b.width, b.height)) for b in boxes)


@pytest.fixture
def draft(tmp_path, monkeypatch):
    """The class `Draft`, in a folder with the plant's areas.csv and flows.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "areas.csv").write_text(AREAS, encoding="utf-8")
    (tmp_path / "flows.csv").write_text(FLOWS, encoding="utf-8")
    return Draft


@pytest.fixture
def plant():
    return SimpleNamespace(hall=HALL, today=TODAY, columns=COLUMNS, docks=DOCKS)


@pytest.fixture
def read(draft):
    """Loads a draft or a file beside tables, as the problem and as its layout."""

    def run(drawing, tables=("areas.csv", "flows.csv"), layout=True, **options):
        path = drawing if isinstance(drawing, str) else drawing.save()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            problem = load(path, *tables, **{"max_aspect": 4} | options)
            today = load_layout(path, problem) if layout else ()
        return SimpleNamespace(
            problem=problem,
            floor=(problem.floor.width, problem.floor.height),
            today={p.name: _rounded([p])[0] for p in today},
            zones={
                type: _rounded(zone for zone in problem.blocked if zone.type == type)
                for type in {zone.type for zone in problem.blocked}
            },
            docks={p.name: (round(p.x, 5), round(p.y, 5)) for p in problem.points},
            notes="\n".join(str(warning.message) for warning in caught),
        )

    return run


@pytest.fixture
def is_the_plant():
    """Asserts that what was read is the whole plant and nothing else."""

    def check(found):
        assert found.floor == pytest.approx((40, 24), abs=1e-6)
        assert found.today == TODAY
        columns = [(round(x - 0.2, 5), y - 0.2, 0.4, 0.4) for x, y in COLUMNS]
        assert found.zones == {"outdoors": [(24, 14, 16, 10)], "column": columns}
        assert found.docks == DOCKS
        return True

    return check
