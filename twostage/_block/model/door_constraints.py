"""The constraints of departments with doors at given points, and of those with service space."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from twostage._block.model.constraints import Constraint, Effort, Relaxation
from twostage._block.model.doors import depth_inside
from twostage._block.model.fit import floor_words, zone_words
from twostage._block.model.parts import Department, Zone
from twostage._block.model.poses import (
    fixed_placement,
    has_pose,
    needs_space,
    with_service_space,
)
from twostage._block.model.primitives import GivenDoors, Primitive, Room
from twostage._block.model.site import Site
from twostage._core.errors import InputError
from twostage._core.evaluation import Violation
from twostage._core.layout import Placement
from twostage._core.rectangles import close_pairs, gap, overhang


@dataclass(frozen=True)
class Doors(Constraint):
    """The trips of these departments end at their doors, as the `Site` measures them."""

    departments: Sequence[Department]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        for d in self.departments if site.aisle_width else ():
            for door in d.doors:
                if d.size and depth_inside(door, d.size) > site.floor.slack / 10:
                    raise InputError(
                        f"department {d.name!r} has a door at ({door.x:g}, {door.y:g}), inside its "
                        f"{d.width:g} x {d.height:g}; with aisles, a door must lie on the outline"
                    )

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        """None: `Aisles` names the doors that are out of reach."""
        return iter(())

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        bare = [replace(d, doors=()) for d in departments.values()]
        advice = "the departments served from any side"
        yield Relaxation("the given doors", advice, {"departments": bare}, Effort.SIZE)

    def primitives(self, site: Site) -> Iterator[Primitive]:
        return (GivenDoors(d.name) for d in self.departments)


@dataclass(frozen=True)
class ServiceSpaces(Constraint):
    """The space stays on the floor, and off other departments and zones but aisles and columns."""

    departments: Sequence[Department]

    def validate(self, site: Site, departments: Mapping[str, Department]) -> None:
        fixed = {name: at for name, d in departments.items() if (at := fixed_placement(d))}
        for violation in self.violations(site, fixed):
            raise InputError(f"with the fixed positions, {violation}")

    def violations(self, site: Site, placed: Mapping[str, Placement]) -> Iterator[Violation]:
        owners = [d for d in self.departments if needs_space(d) and d.name in placed]
        rooms, slack = [with_service_space(d, placed[d.name]) for d in owners], site.floor.slack
        for d, room in zip(owners, rooms, strict=True):
            if (beyond := overhang(room, site.floor)) > slack:
                text = f"the service space of {d.name!r} leaves {floor_words(site.floor)}"
                yield Violation(f"{text} by {beyond:.6g}", "floor", d.name)
        zones = [zone for zone in site.zones if zone.type not in ("aisle", "column")]
        solids: list[Placement | Zone] = [*placed.values(), *zones]
        for i, j in sorted(close_pairs([*rooms, *solids], -slack)):
            if i < len(rooms) <= j:
                own, other = placed[owners[i].name], solids[j - len(rooms)]
                if other is not own and other.level in (None, own.level):
                    names = [other.name] if isinstance(other, Placement) else []
                    what = repr(other.name) if isinstance(other, Placement) else zone_words(other)
                    text = f"{what} reaches {-gap(rooms[i], other):.6g} into the service space"
                    yield Violation(f"{text} of {own.name!r}", "service", own.name, *names)

    def relaxations(self, departments: Mapping[str, Department]) -> Iterator[Relaxation]:
        for share in (0.75, 0.5, 0.25, 0):
            advice = f"the service space cut to {share:.0%}" if share else "no service space"
            less = [_with_share_of_space(d, share) for d in departments.values()]
            yield Relaxation("the service space", advice, {"departments": less})

    def primitives(self, site: Site) -> Iterator[Primitive]:
        return (Room(d.name) for d in self.departments)


def door_constraints(departments: Sequence[Department]) -> Iterator[Constraint]:
    if with_doors := [d for d in departments if d.doors]:
        yield Doors(with_doors)
    if with_space := [d for d in departments if needs_space(d) or (has_pose(d) and not d.doors)]:
        yield ServiceSpaces(with_space)


def _with_share_of_space(department: Department, share: float) -> Department:
    space = department.service_space
    if isinstance(space, Mapping):
        return replace(department, service_space={side: share * v for side, v in space.items()})
    return replace(department, service_space=space and share * space)
