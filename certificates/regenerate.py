"""Make the worked certificates again: python certificates/regenerate.py [NAME ...]"""

import sys
from pathlib import Path

import verifier

HERE = Path(__file__).parent

#: For each certificate: its problem, the parameters that are set, and options of `synthesize`.
DESIGNS = {
    **{path.stem: (path.stem, {}, {}) for path in sorted((HERE / "problems").glob("*.toml"))},
    **{f"oscillator-k-3-n{n}": ("oscillator", {"T": f"pi/{n}"}, {}) for n in (3, 4, 10, 15, 20)},
    **{f"oscillator-k2-n{n}": ("oscillator", {"k": 2, "T": f"pi/{n}"}, {}) for n in (4, 5, 6, 7, 8)},
    "oscillator-12-states": ("oscillator", {}, {"max_states": 12}),
    "oscillator-paper": ("oscillator", {}, {"method": "paper", "n": 5}),
}
#: Each is about the controller of that name.
AUDITS = {
    "timer-2-3": ("oscillator", {}),
    "timer-0-4": ("oscillator", {"T": "pi/20"}),
    "timer-4-1": ("oscillator", {"k": 2, "T": "pi/7"}),
    "stiff-3-soft-4": ("two-springs", {}),
    "timer-1-1": ("oscillator", {}),
    "latent-fault": ("oscillator", {}),
}


def problem_of(name: str) -> verifier.Problem:
    plant, parameters, *_ = DESIGNS.get(name) or AUDITS[name]
    return verifier.load_problem(HERE / "problems" / f"{plant}.toml", parameters=parameters)


def make(name: str) -> verifier.Result:
    if name in AUDITS:
        return verifier.audit(problem_of(name), HERE / "controllers" / f"{name}.kiss2")
    return verifier.synthesize(problem_of(name), **DESIGNS[name][2])


if __name__ == "__main__":
    for name in sys.argv[1:] or [*DESIGNS, *AUDITS]:
        result = make(name)
        if result.verdict == "undecided" or result.certificate is None:
            sys.exit(f"{name}: {result}")
        result.certificate.save(HERE / f"{name}.json")
        print(name, repr(result), flush=True)
