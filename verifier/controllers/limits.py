"""How large a controller and its file may be. docs/controller-files.md lists these for users."""

FILE_BYTES = 32 * 2**20
STATES = 200_000
SENSORS = 10
TRANSITIONS = 2_000_000
"""Both the rows (states times readings) and the choices in all rows together."""

OUTPUT_BITS = 16
DIGITS = 9
"""Of any number in a file."""

DOT_NESTING = 32
DOT_STATEMENTS = 1_000_000
CIRCUIT_VARIABLES = 1_000_000
CIRCUIT_LATCHES = 4096
UNINITIALISED_LATCHES = 12
GATE_EVALUATIONS = 20_000_000
COMPARISON_STEPS = 5_000_000
