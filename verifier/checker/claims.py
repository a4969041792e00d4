"""From a document to a verdict: the claim, the proofs that it calls for, and what was proved, in words."""

import time
from contextvars import copy_context
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from verifier.checker import graph, runs
from verifier.checker.document import indices, items, rational, record
from verifier.checker.ledger import Ledger
from verifier.checker.model import Model
from verifier.checker.plant import Controller, Plant, same_problem
from verifier.checker.verdict import DEADLINE, Invalid, Undecided, Verdict, require

SECONDS = 900
_SECTIONS = "decay", "model", "ceiling", "stuck"
#: For each verdict, the other keys that a claim may have.
_FORMS = {
    "proved": [("rate", "overshoot"), ("rate", "overshoot", "rate_ceiling", "ceiling_of")],
    "refuted": [("asked", "rate_ceiling", "ceiling_of"), ("missing_row",)],
}
_PROOF_OF = {"rate": "decay", "rate_ceiling": "ceiling", "missing_row": "stuck"}


def check(document: object, *, problem: object = None, seconds: float = SECONDS) -> Verdict:
    """Decide whether a certificate proves its claim. No JSON value makes this raise.

    With `problem`, in the certificate's own form, the certificate must be about the same plant.
    When `seconds` or another limit is passed, the verdict is "undecided".
    """
    return copy_context().run(_judge, document, problem, seconds, Ledger())


def smtlib(document: object, *, seconds: float = SECONDS) -> str:
    """The certificate's inequalities as SMT-LIB queries. For a valid certificate every answer is `unsat`.

    For any other, the queries stop at the obligation that fails, and the last answer is `sat`.
    """
    queries = ["; Each query denies some obligations of the certificate, so each must be unsat.\n"]
    verdict = copy_context().run(_judge, document, None, seconds, ledger := Ledger(transcript=queries))
    if verdict.status != "valid":
        ledger.note("true" if verdict.sides else "false")
        queries.append(f"; {verdict.statement!a}\n{ledger.flushed()}")
    return "".join(queries)


def _judge(document: object, problem: object, seconds: float, ledger: Ledger) -> Verdict:
    DEADLINE.set(time.monotonic() + seconds)
    try:
        statement = _prove(document, problem, ledger)
        ledger.confirm()
        return Verdict("valid", statement, dict(+ledger.counts))
    except (Invalid, Undecided, RecursionError, MemoryError) as failure:
        name, place = ledger.obligation, str.format(*ledger.place)
        if isinstance(failure, Invalid):
            sides = f", with the sides {' and '.join(failure.sides)}" if failure.sides else ""
            statement = f"The obligation {name} fails at {place}: {failure}{sides}."
            return Verdict("invalid", statement, {}, name, place, failure.sides)
        why = failure if isinstance(failure, Undecided) else "it is too deep or too large"
        return Verdict("undecided", f"The obligation {name} is undecided at {place}: {why}.", {}, name, place)
    finally:
        ledger.thread.shutdown()


def _prove(value: object, problem: object, ledger: Ledger) -> str:
    ledger.begin("format", "the top level")
    document = record(value, "format", "problem", "controller", "claim", optional=_SECTIONS)
    require(type(document["format"]) is int and document["format"] == 1, "this checker reads only format 1")
    ledger.begin("claim", "the claim")
    claim, plant = _claim(document), Plant(document["problem"], ledger)
    if problem is not None:
        same_problem(plant, problem)
    controller = None if document["controller"] is None else Controller(document["controller"], plant)
    if controller and "rate" in claim:
        rate, overshoot = rational(claim["rate"]), rational(claim["overshoot"])
        nodes = graph.decay(document["decay"], controller, rate, overshoot)
        if "model" in document:
            Model(document["model"], nodes, controller).check(rate)
    if "rate_ceiling" in claim:
        _ceiling(document["ceiling"], claim, plant, None if claim["ceiling_of"] == "plant" else controller)
    if controller and "missing_row" in claim:
        ledger.begin("claim", "the missing row", count=0)
        row = indices(claim["missing_row"], len(controller.table), len(controller.table[0]))
        ledger.begin("format", "stuck")
        runs.missing_row(document["stuck"], controller, *row)
    return _statement(claim, plant)


def _claim(document: dict[str, Any]) -> dict[str, Any]:
    """The obligation `claim`: it has one of the four forms, and just the sections which that form needs."""
    claim = document["claim"]
    verdict = claim.get("verdict") if isinstance(claim, dict) else None
    require(verdict in ("proved", "refuted"), 'it must be an object whose verdict is "proved" or "refuted"')
    record(claim, "verdict", *max(_FORMS[claim["verdict"]], key=lambda keys: len(claim.keys() & keys)))
    for key in ("rate", "overshoot"):
        require(rational(claim.get(key, "1")) > 0, f"the {key} must be positive")
    if "asked" in claim:
        asked, ceiling = rational(claim["asked"]), rational(claim["rate_ceiling"])
        is_refuted = ceiling < asked if asked > 0 else asked == 0 >= ceiling
        require(is_refuted, "the ceiling does not refute what was asked")
    whose = claim.get("ceiling_of", "plant")
    require(whose in ("plant", "controller"), "a ceiling is the plant's or the controller's")
    needed = [section for key, section in _PROOF_OF.items() if key in claim]
    present = [key for key in _SECTIONS if key in document and not (key == "model" and "rate" in claim)]
    require(present == needed, f"it needs just the sections {', '.join(needed)}")
    is_right = (document["controller"] is None) == ("asked" in claim and whose == "plant")
    require(is_right, "the controller is null just when the claim is about all")
    return dict(claim)


def _ceiling(section: Any, claim: dict[str, Any], plant: Plant, controller: Controller | None) -> None:
    plant.ledger.begin("format", "ceiling")
    ceiling, kind = rational(claim["rate_ceiling"]), isinstance(section, dict) and section.get("kind")
    require(kind in ("nodes", "orbit", "area"), 'its kind must be "nodes", "orbit" or "area"')
    if controller and kind != "nodes":
        record(section, "kind", "bits", "start", "lead", "cycle")
        run = runs.Run(section, items(section["start"], 2), controller)
        return (runs.orbit if kind == "orbit" else runs.area)(run, section["cycle"], ceiling)
    plant.ledger.begin("claim", "ceiling", count=0)
    require(kind == "nodes", "only nodes can prove the plant's ceiling")
    return graph.ceiling(section, plant, controller, ceiling)


def _statement(claim: dict[str, Any], plant: Plant) -> str:
    is_family = bool(plant.ranges) or plant.tolerance.sign() != 0
    every, some = ("every such", "some such") if is_family else ("this", "this")
    sentences = [f"The plant: {_description(plant.text)}."]
    if "rate" in claim:
        bound = f"{_rounded(claim['overshoot'])} exp(-{_rounded(claim['rate'], ROUND_FLOOR)} t) |x(0)|"
        decay = f"|x(t)| <= {bound} for every x(0) and every step t"
        sentences.append(f"Proved for {every} plant: under the controller, {decay}.")
    if "rate_ceiling" in claim:
        of_plant = "no controller, even one that sees the whole state, has"
        who = of_plant if claim["ceiling_of"] == "plant" else "the controller does not have"
        sentences.append(f"Proved: on {some} plant, {who} a rate above {_rounded(claim['rate_ceiling'])}.")
    if "asked" in claim:
        asked = f"A rate of {_rounded(claim['asked'])}" if rational(claim["asked"]) else "Any positive rate"
        sentences.append(f"{asked} is thereby refuted.")
    if "missing_row" in claim:
        event = "a run brings the reading {1} in state {0}".format(*claim["missing_row"])
        sentences.append(f"Proved: on {some} plant, {event}, which has no row for it.")
    return " ".join(sentences)


def _description(text: dict[str, Any]) -> str:
    """The problem's own text, but for the names of modes. It has all been parsed, so it is plain ASCII."""
    join, sensors = ", ".join, [f"({', '.join(sensor)})" for sensor in text["sensors"]]
    rows = [(mode.get("map"), mode.get("matrix")) for mode in text["modes"]]
    modes = [f"({join(pair)})" if pair else f"[{'; '.join(map(join, matrix))}]" for pair, matrix in rows]
    parts = [f"modes {join(modes)}", f"sensor{'s' * (len(sensors) > 1)} {join(sensors)}"]
    if "sample_time" in text:
        parts.append(f"each matrix held for the time {text['sample_time']}")
    if "sensor_tolerance" in text:
        parts.append(f"either reading within the tolerance {text['sensor_tolerance']} of a sensor's line")
    for name, value in text["parameters"].items():
        varying = f"{name} anywhere in [{join(value)}], anew at every step"
        parts.append(varying if isinstance(value, list) else f"{name} = {value}")
    return "; ".join(parts)


def _rounded(text: str, rounding: str = ROUND_CEILING) -> str:
    return f"{Context(prec=6, rounding=rounding).divide(*rational(text).as_integer_ratio()):g}"
