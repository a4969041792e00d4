"""Checking a certificate, and confirming that it is about the user's own problem and controller."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING

from verifier import checker
from verifier.certificate import Certificate
from verifier.checker import Verdict
from verifier.controllers import Controller
from verifier.controllers.compare import difference
from verifier.controllers.loading import for_problem
from verifier.errors import InputError, LimitError
from verifier.failures import InvalidCertificate
from verifier.problem import Problem, as_problem

if TYPE_CHECKING:
    import networkx

    from verifier.controllers.compare import Difference


def check(
    certificate: Certificate | str | PathLike[str],
    *,
    problem: Problem | str | PathLike[str] | None = None,
    controller: Controller | networkx.DiGraph | str | PathLike[str] | None = None,
) -> Verdict:
    """Decide whether a certificate proves its claim. A sound refutation is "valid" too.

    With `problem`, the certificate must be about that problem. With `controller`, that machine must
    behave as the certified one does, whatever its states are called. Each may be given as a path.
    """
    certificate = as_certificate(certificate)
    expected = None if problem is None else as_problem(problem).to_dict()
    verdict = checker.check(certificate.document, problem=expected)
    if controller is None or verdict.status != "valid":
        return verdict
    return confirm_controller(verdict, certificate, for_problem(controller, certificate.problem))


def as_certificate(source: Certificate | str | PathLike[str]) -> Certificate:
    """A certificate, given as itself or as a path."""
    if isinstance(source, Certificate):
        return source
    if isinstance(source, str | PathLike):
        return Certificate.load(source)
    raise InputError(
        f"expected a Certificate or its path, not {type(source).__name__}. "
        "A result holds its certificate, if it has one, as `result.certificate`."
    )


def require_valid(source: Certificate | str | PathLike[str]) -> tuple[Certificate, Verdict]:
    """A certificate that the checker accepts, with the verdict, for work that relies on its claim."""
    certificate = as_certificate(source)
    verdict = check(certificate)
    name = "the certificate" if isinstance(source, Certificate) else str(source)
    if verdict.status == "undecided":
        raise LimitError(f"{name} could not be checked, so nothing was written: {verdict.statement}")
    if verdict.status != "valid":
        raise InvalidCertificate(f"{name} fails the check, so nothing was written: {verdict.statement}")
    return certificate, verdict


def confirm_controller(valid: Verdict, certificate: Certificate, candidate: Controller) -> Verdict:
    """Extend the verdict on a valid certificate to `candidate`, or say where the two machines part.

    A proof carries over to a machine that does no more than the certified one. A refutation or a
    ceiling rests on one bad run, and so needs a machine that does no less as well.
    """
    certified = certificate.controller
    if certified is None:
        raise InputError(
            "the certificate is about every controller, and holds none to compare with. "
            "Check it without a controller."
        )
    try:
        extra = difference(candidate, certified)
        lacking = None if extra or not _rests_on_a_run(certificate) else difference(certified, candidate)
    except LimitError as error:
        return replace(valid, status="undecided", obligation="controller", statement=f"{error}.")

    is_proof = certificate.rate is not None
    if extra:
        return _differing(valid, extra, str(extra))
    if lacking and not is_proof:
        return _differing(valid, lacking, lacking.reversed_account())
    remark = "The given controller behaves as the certified one does."
    if lacking and lacking.candidate_mode is not None:
        remark += " It leaves fewer choices open, so the ceiling need not hold for it."
    return replace(valid, statement=f"{valid.statement} {remark}", counts={**valid.counts, "controller": 1})


def _rests_on_a_run(certificate: Certificate) -> bool:
    claim = certificate.document["claim"]
    return "missing_row" in claim or claim.get("ceiling_of") == "controller"


def _differing(valid: Verdict, parting: Difference, account: str) -> Verdict:
    return replace(
        valid,
        status="invalid",
        obligation="controller",
        place=f"readings {parting.signs}",
        statement=f"The certificate is sound, but the given controller is not the certified one: {account}.",
    )
