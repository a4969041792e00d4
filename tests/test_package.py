import pkgutil
import subprocess
import sys

import pytest

import verifier


def test_every_public_name_resolves_and_no_submodule_can_replace_it():
    assert [getattr(verifier, name).__name__ for name in verifier.__all__] == verifier.__all__
    assert set(verifier._HOMES) == set(verifier.__all__) <= set(dir(verifier))
    assert not set(verifier.__all__) & {module.name for module in pkgutil.iter_modules(verifier.__path__)}


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="synthesise"):
        _ = verifier.synthesise


def test_the_checker_brings_in_nothing_else_of_ours():
    script = "import sys, verifier.checker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {name.split(".")[1] for name in loaded if name.startswith("verifier.")} == {"checker"}
