"""How large a controller and its file may be. docs/controller-files.md lists these for users."""

from verifier.problem import limits as problem_limits

FILE_BYTES = 32 * 2**20
STATES = 200_000
SENSORS = problem_limits.SENSORS
TRANSITIONS = 2_000_000
"""Both the rows (states times readings) and the choices in all rows together."""

LABELS = 100_000
"""Different ones, among the inputs or among the outputs."""

OUTPUT_BITS = 16
DIGITS = 9
"""Of any number in a file."""

DOT_NESTING = 32
DOT_TOKENS = 3_000_000
LABEL_CHARACTERS = 2000
LINES = 700_000
UNINITIALISED_LATCHES = 16
GATE_EVALUATIONS = 20_000_000
COMPARISON_STEPS = 5_000_000
