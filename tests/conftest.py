"""Hypothesis profiles: `quick` is seeded and the default; choose `long` with --hypothesis-profile."""

from hypothesis import HealthCheck, settings

_SLOW = [HealthCheck.too_slow, HealthCheck.data_too_large]
settings.register_profile(
    "quick", max_examples=40, derandomize=True, database=None, deadline=None, suppress_health_check=_SLOW
)
settings.register_profile(
    "long", max_examples=1000, derandomize=False, deadline=None, print_blob=True, suppress_health_check=_SLOW
)
settings.load_profile("quick")
