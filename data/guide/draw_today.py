"""Write today.dxf: the guide's plant as an architect would draw it, in site millimetres.

Run it in a clone, after a change to plant.xlsx or today.csv: python data/guide/draw_today.py
"""

import csv
from pathlib import Path

import ezdxf

import twostage

HERE = Path(__file__).parent
ORIGIN = 412_000, 187_500
THICKNESS = 0.3
LAYERS = {"A-WALL": 7, "S-COLS": 8, "A-AREA": 150, "A-AREA-IDEN": 7, "DOCKS": 1, "A-DIMS": 3}


def at(x: float, y: float) -> tuple[float, float]:
    return ORIGIN[0] + round(1000 * x), ORIGIN[1] + round(1000 * y)


def corners(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def main() -> None:
    problem, t = twostage.load(HERE / "plant.xlsx"), THICKNESS
    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    space = document.modelspace()
    for name, colour in LAYERS.items():
        document.layers.add(name, color=colour)

    # The inner and the outer face of the two walls between the gates, which are 4 m wide.
    lower = [(0, 3), (0, 0), (48, 0), (48, 7), (48 + t, 7), (48 + t, -t), (-t, -t), (-t, 3)]
    inner = [(48, 11), (48, 18), (30, 18), (30, 30), (0, 30), (0, 7)]
    outer = [(-t, 7), (-t, 30 + t), (30 + t, 30 + t), (30 + t, 18 + t), (48 + t, 18 + t)]
    for wall in (lower, [*inner, *outer, (48 + t, 11)]):
        for start, end in zip(wall, wall[1:] + wall[:1], strict=True):
            space.add_line(at(*start), at(*end), {"layer": "A-WALL"})

    document.blocks.new("C400").add_lwpolyline(corners(-200, -200, 400, 400), close=True)
    for zone in (zone for zone in problem.blocked if zone.type == "column"):
        centre = at(zone.x + zone.width / 2, zone.y + zone.height / 2)
        space.add_blockref("C400", centre, {"layer": "S-COLS"})

    document.blocks.new("LEVELLER").add_lwpolyline(corners(-2000, -1250, 2000, 2500), close=True)
    for dock in problem.points:
        looks = {"layer": "DOCKS", "rotation": 180 if dock.x else 0}
        leveller = space.add_blockref("LEVELLER", at(dock.x, dock.y), looks)
        beside = at(dock.x + (0.6 if dock.x else -5), dock.y + 1.6)
        leveller.add_attrib("NAME", dock.name, beside, {"height": 600})

    with open(HERE / "today.csv", encoding="utf-8") as file:
        for name, *numbers in list(csv.reader(file))[1:]:
            x, y, width, height = map(float, numbers)
            outline = [at(*corner) for corner in corners(x, y, width, height)]
            space.add_lwpolyline(outline, close=True, dxfattribs={"layer": "A-AREA"})
            label = space.add_mtext(f"{name}\\P{{\\H0.7x;{width * height:g} m²}}")
            label.dxf.layer, label.dxf.char_height = "A-AREA-IDEN", 600
            label.set_location(at(x + width / 2, y + height / 2), attachment_point=5)

    style = {"dimtxt": 600, "dimasz": 500, "dimdec": 0}
    for base, end, angle in (((0, -2.5), (48, 0), 0), ((-7, 0), (0, 30), 90)):
        space.add_linear_dim(
            at(*base),
            at(0, 0),
            at(*end),
            angle=angle,
            override=style,
            dxfattribs={"layer": "A-DIMS"},
        ).render()
    document.set_modelspace_vport(45_000, at(24, 15))
    document.saveas(HERE / "today.dxf")


if __name__ == "__main__":
    main()
