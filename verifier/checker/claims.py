"""From a document to a verdict: the claim, the proofs that it calls for, and what was proved, in words."""

from __future__ import annotations

import time
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from verifier.checker import graph, runs
from verifier.checker.document import index, items, rational, record
from verifier.checker.ledger import Ledger
from verifier.checker.model import Model
from verifier.checker.plant import Controller, Plant, same_problem
from verifier.checker.verdict import DEADLINE, Invalid, Undecided, Verdict, require

SECONDS = 900
_CEILING = "rate_ceiling", "ceiling_of"
_SECTIONS = "decay", "model", "ceiling", "stuck"


def check(document: object, *, problem: object = None, seconds: float = SECONDS) -> Verdict:
    """Decide whether a certificate proves its claim. No JSON value makes this raise.

    With `problem`, in the certificate's own form, the certificate must be about the same plant.
    When `seconds` or another limit is passed, the verdict is "undecided".
    """
    return _judge(document, problem, seconds, Ledger())


def smtlib(document: object, *, seconds: float = SECONDS) -> str:
    """The certificate's inequalities as SMT-LIB queries. For a valid certificate every answer is `unsat`.

    For any other, the queries stop at the obligation that fails, and the last answer is `sat`.
    """
    queries: list[str] = []
    ledger = Ledger(transcript=queries)
    verdict = _judge(document, None, seconds, ledger)
    if verdict.status != "valid":
        if verdict.sides is None:
            ledger.note("false")
        queries.append(f"; {verdict.statement!a}\n{ledger.flushed()}")
    return "; Each query denies some obligations of the certificate, so each must be unsat.\n" + "".join(
        queries
    )


def _judge(document: object, problem: object, seconds: float, ledger: Ledger) -> Verdict:
    token = DEADLINE.set(time.monotonic() + seconds)
    try:
        statement = _prove(document, problem, ledger)
        ledger.confirm()
        return Verdict("valid", statement, dict(+ledger.counts))
    except Invalid as failure:
        sides = f", with the sides {' and '.join(failure.sides)}" if failure.sides else ""
        statement = f"The obligation {ledger.obligation} fails at {ledger.place}: {failure}{sides}."
        return Verdict("invalid", statement, {}, ledger.obligation, ledger.place, failure.sides)
    except (Undecided, RecursionError, MemoryError) as failure:
        reason = failure if isinstance(failure, Undecided) else "it is too deep or too large"
        statement = f"The obligation {ledger.obligation} is undecided at {ledger.place}: {reason}."
        return Verdict("undecided", statement, {}, ledger.obligation, ledger.place)
    finally:
        DEADLINE.reset(token)
        ledger.thread.shutdown()


def _prove(value: object, problem: object, ledger: Ledger) -> str:
    ledger.begin("format", "the top level")
    document = record(value, "format", "problem", "controller", "claim", optional=_SECTIONS)
    require(type(document["format"]) is int and document["format"] == 1, "this checker reads only format 1")
    ledger.begin("claim", "the claim")
    claim = _claim(document)
    plant = Plant(document["problem"], ledger)
    if problem is not None:
        same_problem(plant, _given_plant(problem, ledger), ledger)
    controller = None if document["controller"] is None else Controller(document["controller"], plant, ledger)
    if controller and "decay" in document:
        rate, overshoot = rational(claim["rate"]), rational(claim["overshoot"])
        nodes = graph.decay(document["decay"], plant, controller, rate, overshoot, ledger)
        if "model" in document:
            Model(document["model"], nodes, controller).check(rate)
    if "ceiling" in document:
        _ceiling(document["ceiling"], claim, plant, controller, ledger)
    if controller and "stuck" in document:
        ledger.begin("claim", "the missing row", count=0)
        state, reading = items(claim["missing_row"], 2)
        row = index(state, len(controller.table)), index(reading, len(controller.table[0]))
        ledger.begin("format", "stuck")
        runs.missing_row(document["stuck"], plant, controller, row, ledger)
    return _statement(claim, plant)


def _claim(document: dict[str, Any]) -> dict[str, Any]:
    """The obligation `claim`: it has one of the four forms, and just the sections which that form needs."""
    claim = record(
        document["claim"], "verdict", optional=("rate", "overshoot", "asked", "missing_row", *_CEILING)
    )
    if claim["verdict"] == "proved":
        has_ceiling = "rate_ceiling" in claim
        record(claim, "verdict", "rate", "overshoot", *_CEILING * has_ceiling)
        require(rational(claim["rate"]) > 0, "the rate must be positive")
        require(rational(claim["overshoot"]) > 0, "the overshoot must be positive")
        sections = ["decay", *["model"] * ("model" in document), *["ceiling"] * has_ceiling]
    elif "missing_row" in claim:
        record(claim, "verdict", "missing_row")
        sections = ["stuck"]
    else:
        record(claim, "verdict", "asked", *_CEILING)
        asked, ceiling = rational(claim["asked"]), rational(claim["rate_ceiling"])
        require(
            ceiling < asked if asked > 0 else asked == 0 >= ceiling,
            "the ceiling does not refute what was asked",
        )
        sections = ["ceiling"]
    require(claim["verdict"] in ("proved", "refuted"), 'the verdict must be "proved" or "refuted"')
    require(
        claim.get("ceiling_of", "plant") in ("plant", "controller"),
        "a ceiling is the plant's or the controller's",
    )
    require(
        [key for key in _SECTIONS if key in document] == sections,
        f"it needs just the sections {', '.join(sections)}",
    )
    is_about_all = "asked" in claim and claim["ceiling_of"] == "plant"
    require(
        (document["controller"] is None) == is_about_all,
        "the controller is null just when the claim is about all",
    )
    return claim


def _given_plant(problem: object, ledger: Ledger) -> Plant:
    ledger.begin("same-problem", "the given problem", count=0)
    return Plant(problem, Ledger())


def _ceiling(
    section: Any, claim: dict[str, Any], plant: Plant, controller: Controller | None, ledger: Ledger
) -> None:
    ledger.begin("format", "ceiling")
    ceiling, kind = (
        rational(claim["rate_ceiling"]),
        section.get("kind") if isinstance(section, dict) else None,
    )
    require(kind in ("nodes", "orbit", "area"), 'its kind must be "nodes", "orbit" or "area"')
    if controller is None or claim["ceiling_of"] == "plant":
        ledger.begin("claim", "ceiling", count=0)
        require(kind == "nodes", "only nodes can prove the plant's ceiling")
        graph.ceiling(section, plant, None, ceiling, ledger)
    elif kind == "nodes":
        graph.ceiling(section, plant, controller, ceiling, ledger)
    else:
        (runs.orbit if kind == "orbit" else runs.area)(section, plant, controller, ceiling, ledger)


def _statement(claim: dict[str, Any], plant: Plant) -> str:
    is_family = bool(plant.ranges) or plant.tolerance.sign() != 0
    sentences = [f"The plant: {_description(plant)}."]
    if "rate" in claim:
        overshoot, rate = _rounded(claim["overshoot"], ROUND_CEILING), _rounded(claim["rate"], ROUND_FLOOR)
        sentences.append(
            f"Proved for {'every such' if is_family else 'this'} plant: under the controller, "
            f"|x(t)| <= {overshoot} exp(-{rate} t) |x(0)| for every x(0) and every step t."
        )
    where = "on some such plant" if is_family else "on this plant"
    if "rate_ceiling" in claim:
        is_about_all = claim["ceiling_of"] == "plant"
        subject = (
            "no controller, even one that sees the whole state, has"
            if is_about_all
            else "the controller does not have"
        )
        sentences.append(
            f"Proved: {where}, {subject} a rate above {_rounded(claim['rate_ceiling'], ROUND_CEILING)}."
        )
    if "asked" in claim:
        asked = (
            f"A rate of {_rounded(claim['asked'], ROUND_CEILING)}"
            if rational(claim["asked"])
            else "Any positive rate"
        )
        sentences.append(f"{asked} is thereby refuted.")
    if "missing_row" in claim:
        state, reading = claim["missing_row"]
        sentences.append(
            f"Proved: {where}, a run brings the reading {reading} in state {state}, which has no row for it."
        )
    return " ".join(sentences)


def _description(plant: Plant) -> str:
    """The problem's own text, but for the names of modes. It has all been parsed, so it is plain ASCII."""
    text = plant.text
    modes = [
        f"({', '.join(mode['map'])})" if "map" in mode else f"[{'; '.join(map(', '.join, mode['matrix']))}]"
        for mode in text["modes"]
    ]
    sensors = [f"({', '.join(sensor)})" for sensor in text["sensors"]]
    parts = [f"modes {', '.join(modes)}", f"sensor{'s' * (len(sensors) > 1)} {', '.join(sensors)}"]
    if "sample_time" in text:
        parts.append(f"each matrix held for the time {text['sample_time']}")
    if "sensor_tolerance" in text:
        parts.append(f"either reading within the tolerance {text['sensor_tolerance']} of a sensor's line")
    for name, value in text["parameters"].items():
        is_ranged = name in plant.ranges
        parts.append(
            f"{name} anywhere in [{', '.join(value)}], anew at every step"
            if is_ranged
            else f"{name} = {value}"
        )
    return "; ".join(parts)


def _rounded(text: str, rounding: str) -> str:
    value: Fraction = rational(text)
    return f"{Context(prec=6, rounding=rounding).divide(value.numerator, value.denominator):g}"
