"""The work of `check`: files go out to workers as bytes, and are reported in the order given."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verifier import checking
from verifier.certificate import Certificate, from_bytes, read_bytes
from verifier.checker import Verdict
from verifier.cli import output
from verifier.controllers import load_controller
from verifier.errors import InputError, SwitchcertError
from verifier.failures import Failure
from verifier.problem import Problem
from verifier.synthesis import summary
from verifier.workers import run_all

_WORST_FIRST = (output.WRONG_INPUT, *(output.EXIT_CODES[each] for each in ("invalid", "undecided", "valid")))


@dataclass(frozen=True)
class Comparison:
    """What each certificate is to be about, as far as the user has said."""

    problem: Problem | None
    controller_file: Path | None
    inputs: str | None
    outputs: str | None


@dataclass(frozen=True)
class _Task:
    path: Path
    content: bytes | Failure
    problem: Problem | None


@dataclass(frozen=True)
class _Checked:
    verdict: Verdict
    sha256: str | None = None
    head: Certificate | None = None
    """A valid certificate without its proofs, which are large and have done their work."""


def check_files(
    paths: Sequence[Path], comparison: Comparison, *, jobs: int | None, scheduler: str | None, as_json: bool
) -> int:
    """Check and report each file, and return the worst exit code."""
    tasks = (_task(path, comparison.problem) for path in paths)
    codes = []
    with closing(run_all(_check, tasks, len(paths), jobs=jobs, scheduler=scheduler)) as finished:
        for path, answer in zip(paths, _in_order(finished, paths), strict=True):
            outcome = _compare(answer, comparison) if isinstance(answer, _Checked) else answer
            codes.append(_report(path, outcome, as_json=as_json))
    if len(paths) > 1 and not as_json:
        output.say(f"{codes.count(output.EXIT_CODES['valid'])} of {len(paths)} certificates are valid.")
    return min(codes, key=_WORST_FIRST.index)


def _task(path: Path, problem: Problem | None) -> _Task:
    try:
        return _Task(path, read_bytes(path), problem)
    except InputError as error:
        return _Task(path, Failure.of(error), problem)


def _check(task: _Task) -> _Checked | Failure:
    if isinstance(task.content, Failure):
        return task.content
    certificate = from_bytes(task.content, name=str(task.path))
    verdict = checking.check(certificate, problem=task.problem)
    if verdict.status != "valid":
        return _Checked(verdict)
    head = {key: certificate.document[key] for key in ("claim", "problem", "controller")}
    return _Checked(verdict, certificate.sha256, Certificate(head))


def _in_order(
    finished: Iterator[tuple[int, _Checked | Failure]], paths: Sequence[Path]
) -> Iterator[_Checked | Failure]:
    """One answer for each path. If the whole run is cut short, that is the answer for those left."""
    answers: dict[int, _Checked | Failure] = {}
    stopped = None
    for index, path in enumerate(paths):
        try:
            with output.progress(f"checking {path} ({index + 1} of {len(paths)})"):
                while index not in answers and stopped is None:
                    answers.update([next(finished)])
        except InputError:
            raise
        except (SwitchcertError, KeyboardInterrupt) as error:
            stopped = Failure.of(error)
        yield answers.pop(index) if index in answers or stopped is None else stopped


def _compare(checked: _Checked, comparison: Comparison) -> _Checked | Failure:
    if checked.head is None or comparison.controller_file is None:
        return checked
    try:
        candidate = load_controller(
            comparison.controller_file,
            checked.head.problem,
            inputs=comparison.inputs,
            outputs=comparison.outputs,
        )
        verdict = checking.confirm_controller(checked.verdict, checked.head, candidate)
    except SwitchcertError as error:
        return Failure.of(error)
    return _Checked(verdict, checked.sha256, checked.head if verdict.status == "valid" else None)


def _report(path: Path, outcome: _Checked | Failure, *, as_json: bool) -> int:
    if isinstance(outcome, Failure):
        if not outcome.message.startswith(str(path)):
            outcome = Failure(outcome.kind, f"{path}: {outcome.message}")
        return output.report_failure(outcome, as_json=as_json, certificate=str(path))
    if as_json:
        output.say_json(_fields(path, outcome))
    else:
        output.say(*_lines(path, outcome))
    return output.EXIT_CODES[outcome.verdict.status]


def _fields(path: Path, checked: _Checked) -> dict[str, Any]:
    verdict = checked.verdict
    fields = {"verdict": verdict.status, "certificate": str(path), "statement": verdict.statement}
    if checked.head is None:
        return {**fields, "obligation": verdict.obligation, "place": verdict.place, "sides": verdict.sides}
    return {
        **fields,
        "claim": checked.head.document["claim"]["verdict"],
        **summary.claim_fields(checked.head),
        "obligations": dict(verdict.counts),
        "sha256": checked.sha256,
    }


def _lines(path: Path, checked: _Checked) -> list[str]:
    verdict = checked.verdict
    statement = summary.wrapped(verdict.statement)
    if checked.head is None:
        return [f"{verdict.status}: {path}", *statement]
    kind = "a refutation" if checked.head.rate is None else "a proof"
    counts = ", ".join(f"{name} {count:,}" for name, count in verdict.counts.items())
    total = sum(verdict.counts.values())
    return [
        f"valid: {path} is {kind}",
        *statement,
        *summary.wrapped(f"Checked {total:,} obligations: {counts}."),
    ]
