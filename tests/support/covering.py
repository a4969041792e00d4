"""A guard against properties that pass because their interesting cases never come up."""

import functools
from collections import Counter

from hypothesis import event, settings

_met = set()


def case(name, condition=True):
    """Record that the present example is of this kind, if it is. Return the condition."""
    if condition:
        _met.add(name)
        event(name)
    return condition


def covering(*, times=1, **least_shares):
    """Fail a @given test unless each named `case` makes up at least its share of the examples.

    The test gets `times` the profile's number of examples.
    """

    def decorate(test):
        counts = Counter()
        claim = test.hypothesis.inner_test

        @functools.wraps(claim)
        def counted(*arguments, **keywords):
            _met.clear()
            try:
                claim(*arguments, **keywords)
            finally:  # An example that is rejected counts too, as a vacuous one.
                counts.update([None, *_met])

        test.hypothesis.inner_test = counted
        test = settings(max_examples=max(round(times * settings().max_examples), 1))(test)

        @functools.wraps(test)
        def guarded(*arguments, **keywords):
            counts.clear()
            test(*arguments, **keywords)
            shares = {name: counts[name] / counts[None] for name in least_shares}
            rare = {name: f"{share:.0%}" for name, share in shares.items() if share < least_shares[name]}
            assert not rare, f"too few of the {counts[None]} examples are of these kinds: {rare}"

        return guarded

    return decorate
