"""Save: a result folder, with the variants in its report and the problem as a workbook."""

import dataclasses
import warnings
from pathlib import Path

from twostage._api.load import read_sources
from twostage._api.solve import prepare
from twostage._app.editor.differences import differences
from twostage._app.editor.figures import measured_baseline
from twostage._app.editor.history import Step
from twostage._app.editor.variants import on_present_flows
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.result import Result
from twostage._core.settings import Settings
from twostage._io.files import file_stem, fresh_folder, write_file
from twostage._io.sheets.cells.options import Options
from twostage._runtime.job import Job
from twostage._runtime.runner import final_result


def save_step(step: Step, settings: Settings, parent: Path) -> tuple[Path, str]:
    """Write a legal draft's files into a new folder. Returns that, and words for the user."""
    from twostage._api.save import save_whole
    from twostage._draw.report import Variant
    from twostage._io.workbook import workbook_bytes

    draft, result = step.draft, _result(step, settings)
    variants = [
        Variant(name, own.scored, own.layout, words) for name, own, words in on_present_flows(step)
    ]
    problem, folder = draft.problem.checked(), fresh_folder(draft.problem.name, parent)
    stem = file_stem(problem.name)
    path = folder / f"{'problem' if stem.lower() == 'layout' else stem}.xlsx"
    try:
        save_whole(result, folder, variants)
        write_file(path, workbook_bytes(problem))
    except InputError as error:
        raise InputError(f"not all was saved, so do not use {folder}: {error}") from None
    words = [f"Saved in {folder}.", _loss(path, problem), *result.message.splitlines()[1:]]
    return folder, " ".join(filter(None, words))


def _result(step: Step, settings: Settings) -> Result:
    draft, baseline = step.draft, step.baseline
    problem, lines = draft.scored.checked(), ["Arranged in the editor."]
    if not draft.is_planned:
        raise InputError("there is no plan to save yet")
    if violations := draft.evaluation.violations:
        raise InputError(f"only a legal plan can be saved, but {violations[0]}: press Tidy")
    if draft.forecast:
        lines.append(f"The figures are those of the forecast {draft.forecast} alone.")
    scored = None
    if baseline and baseline.chosen:
        scored, note = measured_baseline(draft.scored, baseline)
        if scored:
            lines[0] += f" The baseline is {baseline.name}."
        if note:
            lines.append(
                f"The baseline {baseline.name} {note}{', and is left out' * (not scored)}."
            )
    if baseline and scored:
        with warnings.catch_warnings(action="ignore"):  # the note says it
            request = prepare(problem, settings, baseline=baseline.existing)
        request = dataclasses.replace(request, baseline=scored)
    else:
        request = prepare(problem, settings)
    job = Job(request.check, 0, start=draft.layout)
    job.offer(draft.layout)
    result = final_result(request, job)
    return dataclasses.replace(result, seconds=0, history=(), message="\n".join(lines))


def _loss(path: Path, problem: Problem) -> str:
    """A table cannot say everything, such as two names that differ only in their case."""
    try:
        loaded = read_sources([path], Options(), [])[0]
        assert isinstance(loaded, Problem)
        lost = "; ".join(differences(loaded, problem))
    except InputError as error:
        lost = str(error)
    return lost and f"{path.name} does not load to the same problem ({lost}); result.json does."
