"""The actions on variants and on the baseline. Each adds a step, and returns words on it."""

from typing import Any

from twostage._app.editor.differences import differences, other_flows
from twostage._app.editor.draft import Draft
from twostage._app.editor.history import Baseline, History, Step
from twostage._app.editor.merge import on_flows_of
from twostage._core import fields
from twostage._core.errors import InputError
from twostage._core.text import counted, shortened

MOST_VARIANTS = 24
LONGEST_NAME = 80


def keep(history: History, values: dict[str, Any]) -> str:
    """A baseline of that name follows its variant."""
    name = shortened(fields.label(values.get("name"), "a variant's name").strip(), LONGEST_NAME)
    now = history.now
    if not now.draft.is_planned:
        raise InputError("there is no plan yet")
    variants = {**now.variants, name: now.draft}
    if len(variants) > MOST_VARIANTS:
        raise InputError(f"there are {MOST_VARIANTS} variants already: delete one first")
    if now.baseline and now.baseline.name == name and name not in now.variants:
        raise InputError(f"the baseline is called {name!r}: choose another name")
    follows = _is_baseline(now, name)
    baseline = Baseline(name, now.draft.layout) if follows else now.baseline
    history.add(f"Keep {name}", variants=variants, baseline=baseline)
    verb = "Replaced" if name in now.variants else "Kept as"
    return f"{verb} the variant {name}{', which is the baseline' * follows}."


def open_variant(history: History, values: dict[str, Any]) -> str:
    """With the present flows, unless its `ownFlows` are asked for."""
    (name, kept), present = _variant(history.now, values), history.now.draft
    draft = kept if values.get("ownFlows") else on_flows_of(kept, present)
    history.add(f"Open {name}", draft=draft)
    words = "; ".join(differences(draft.problem, present.problem))
    other = other_flows(kept.problem, draft.problem)
    flows = f" It has the present flows; {counted(other, 'flow')} differed when it was kept."
    return f"Opened {name}{': ' * bool(words)}{words}.{flows * bool(other)}"


def forget(history: History, values: dict[str, Any]) -> str:
    now = history.now
    name, baseline = _variant(now, values)[0], now.baseline
    if baseline and _is_baseline(now, name):
        baseline = baseline._replace(name=f"{name} (deleted)")
    others = {key: draft for key, draft in now.variants.items() if key != name}
    history.add(f"Delete {name}", variants=others, baseline=baseline)
    return f"Deleted the variant {name}."


def set_baseline(history: History, values: dict[str, Any]) -> str:
    name, draft = _variant(history.now, values)
    history.add(f"Measure against {name}", baseline=Baseline(name, draft.layout))
    return f"The saving is measured against {name}."


def take_over(history: History, other: Step) -> str:
    """Another editor's plan and variants. The present plan is kept as a variant."""
    now, variants = history.now, dict(history.now.variants)
    extra = {"Before the other work": now.draft} if now.draft.is_planned else {}
    for name, draft in (*extra.items(), *other.variants.items()):
        while variants.get(name, draft) != draft:
            name += "'"
        variants[name] = draft
    own: Any = {"draft": other.draft, "source": other.source, "renames": other.renames}
    history.add("Open the other work", variants=variants, **own)
    return "The other editor's plan is open. Yours and its variants are under Variants."


def listed_variants(step: Step) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "current": draft.layout == step.draft.layout
            and on_flows_of(draft, step.draft) == step.draft,
            "baseline": _is_baseline(step, name),
            "otherFlows": draft.problem.flows != step.draft.problem.flows
            and other_flows(draft.problem, step.draft.problem) > 0,
        }
        for name, draft in step.variants.items()
    ]


def on_present_flows(step: Step) -> list[tuple[str, Draft, list[str]]]:
    """Each variant's name, its draft on the present flows, and how else it differs."""
    found = []
    for name, kept in step.variants.items():
        draft = on_flows_of(kept, step.draft)
        words = differences(draft.problem, step.draft.problem)
        words += ["other pins"] * (draft.pins != step.draft.pins)
        if other := other_flows(kept.problem, draft.problem):
            words.append(
                f"scored on the present flows, of which {other:,} differed when it was kept"
            )
        found.append((name, draft, words))
    return found


def _is_baseline(step: Step, name: str) -> bool:
    return bool(step.baseline and step.baseline.name == name and name in step.variants)


def _variant(step: Step, values: dict[str, Any]) -> tuple[str, Draft]:
    name = fields.choice(values.get("name"), "the variant", step.variants)
    return name, step.variants[name]
