"""Searches and audits at an effort that is small enough for many examples."""

from unittest import mock

import verifier
from verifier.synthesis.effort import EFFORTS, Effort

SLIGHT = Effort(
    patch_count=24, nodes=3000, work=30_000, closeness=0.05, game_states=15_000, cells=40, patience=2
)


def slight_effort():
    return mock.patch.dict(EFFORTS, normal=SLIGHT)


def quick_synthesis(problem, **options):
    with slight_effort():
        return verifier.synthesize(problem, **options)


def quick_audit(problem, controller, **options):
    with slight_effort():
        return verifier.audit(problem, controller, **options)
