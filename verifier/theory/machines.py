"""Deterministic finite state machines over any finite alphabets, and their interconnection."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from verifier.errors import InputError

#: A state or a letter: any hashable value.
Symbol = Any


class Step(NamedTuple):
    """One transition of a machine."""

    state: Symbol
    input: Symbol
    output: Symbol
    next_state: Symbol


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Machine:
    """The system q(t+1) = f(q(t), u(t)), y(t) = g(q(t), u(t)).

    `transitions` maps (state, input) to (next state, output). A pair that is left out is an input
    that cannot occur in that state. States, inputs and outputs are listed as they first appear.
    """

    steps: tuple[Step, ...]
    initial: Symbol
    states: tuple[Symbol, ...]
    inputs: tuple[Symbol, ...]
    outputs: tuple[Symbol, ...]
    _table: dict[tuple[Symbol, Symbol], tuple[Symbol, Symbol]] = field(repr=False)

    def __init__(self, transitions: Mapping[tuple[Symbol, Symbol], tuple[Symbol, Symbol]], initial: Symbol):
        if not isinstance(transitions, Mapping):
            raise InputError(
                f"The transitions are a {type(transitions).__name__}. Give a dict from (state, input) to "
                "(next state, output), or use Machine.from_networkx for a graph."
            )
        steps = []
        for key, result in transitions.items():
            state, letter = pair(key, "A key of the transitions", "(state, input)")
            next_state, output = pair(result, f"The transition of {key!r}", "(next state, output)")
            steps.append(Step(state, letter, output, next_state))
        try:
            states = distinct([step.state for step in steps] + [step.next_state for step in steps])
            outputs = distinct(step.output for step in steps)
        except TypeError as error:
            raise InputError(f"States and outputs must be hashable ({error}). Use tuples.") from None
        if initial not in states:
            raise InputError(f"The initial state {initial!r} is in no transition. Give it one.")
        assign = super().__setattr__
        assign("steps", tuple(steps))
        assign("initial", initial)
        assign("states", states)
        assign("inputs", distinct(step.input for step in steps))
        assign("outputs", outputs)
        assign("_table", dict(transitions))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Machine) and (self.initial, self._table) == (other.initial, other._table)

    def __hash__(self) -> int:
        return hash((self.initial, frozenset(self.steps)))

    def __repr__(self) -> str:
        return f"Machine({self._table!r}, initial={self.initial!r})"

    def accepts(self, state: Symbol, letter: Symbol) -> bool:
        """Say whether the input can occur in the state."""
        return (state, letter) in self._table

    def step(self, state: Symbol, letter: Symbol) -> tuple[Symbol, Symbol]:
        """Return the next state and the output."""
        if not self.accepts(state, letter):
            allowed = [step.input for step in self.steps if step.state == state]
            raise InputError(f"State {state!r} has no transition on {letter!r}. It accepts {allowed!r}.")
        return self._table[state, letter]

    def run(self, signal: Iterable[Symbol]) -> tuple[Step, ...]:
        """Feed the machine a finite signal from its initial state, and return the steps it takes."""
        state, steps = self.initial, []
        for letter in signal:
            next_state, output = self.step(state, letter)
            steps.append(Step(state, letter, output, next_state))
            state = next_state
        return tuple(steps)

    def reachable(self) -> "Machine":
        """Return the part of the machine that the initial state reaches."""
        return _explore(self.initial, self.inputs, lambda state, letter: self._table.get((state, letter)))

    def to_networkx(self) -> Any:
        """Return a MultiDiGraph with `input` and `output` on each edge and `initial` on the graph."""
        import networkx

        graph = networkx.MultiDiGraph(initial=self.initial)
        for step in self.steps:
            graph.add_edge(step.state, step.next_state, input=step.input, output=step.output)
        return graph

    @classmethod
    def from_networkx(cls, graph: Any) -> "Machine":
        """Read a directed graph in the form of `to_networkx`. An edge with no `output` gives None."""
        import networkx

        if not isinstance(graph, networkx.DiGraph):
            raise InputError(f"The graph is a {type(graph).__name__}. Use a DiGraph or a MultiDiGraph.")
        if "initial" not in graph.graph:
            raise InputError('The graph has no initial state. Set graph.graph["initial"].')
        transitions: dict[tuple[Symbol, Symbol], tuple[Symbol, Symbol]] = {}
        for state, next_state, data in graph.edges(data=True):
            if not isinstance(data.get("input", []), Hashable):
                raise InputError(f"The edge {state!r} -> {next_state!r} needs a hashable `input` attribute.")
            result = (next_state, data.get("output"))
            if transitions.setdefault((state, data["input"]), result) != result:
                raise InputError(f"State {state!r} has two edges for the input {data['input']!r}. Keep one.")
        return cls(transitions, graph.graph["initial"])


def series(first: Machine, second: Machine) -> Machine:
    """Feed the output of `first` to `second`. The states are the pairs that can be reached."""

    def advance(state: Symbol, letter: Symbol) -> tuple[Symbol, Symbol] | None:
        if not first.accepts(state[0], letter):
            return None
        left, between = first.step(state[0], letter)
        right, output = second.step(state[1], between)
        return (left, right), output

    return _explore((first.initial, second.initial), first.inputs, advance)


def feedback(system: Machine, uncertainty: Machine) -> Machine:
    """Close the loop of the small gain theorem, and return it as a machine from r to v.

    `system` takes pairs (r, w) to pairs (v, u), and `uncertainty` takes u to w. At each step exactly
    one w must be consistent with both, as it is whenever one of them has no feedthrough round the loop.
    """
    outside = distinct(pair(letter, "An input of the system", "(r, w)")[0] for letter in system.inputs)
    for output in system.outputs:
        pair(output, "An output of the system", "(v, u)")

    def advance(state: Symbol, letter: Symbol) -> tuple[Symbol, Symbol] | None:
        offered = [w for r, w in system.inputs if r == letter and system.accepts(state[0], (r, w))]
        consistent = []
        for disturbance in offered:
            left, (output, sent) = system.step(state[0], (letter, disturbance))
            if uncertainty.accepts(state[1], sent):
                right, returned = uncertainty.step(state[1], sent)
                if returned == disturbance:
                    consistent.append(((left, right), output))
        if offered and len(consistent) != 1:
            raise InputError(
                f"The loop is not well posed: in state {state!r} on input {letter!r}, {len(consistent)} "
                "values of w are consistent with both machines. Make u independent of the current w, and let "
                "each machine accept what the other sends."
            )
        return consistent[0] if consistent else None

    return _explore((system.initial, uncertainty.initial), outside, advance)


def _explore(
    initial: Symbol,
    inputs: tuple[Symbol, ...],
    advance: Callable[[Symbol, Symbol], tuple[Symbol, Symbol] | None],
) -> Machine:
    transitions = {}
    queue, seen = [initial], {initial}
    for state in queue:
        for letter in inputs:
            if (result := advance(state, letter)) is not None:
                transitions[state, letter] = result
                if result[0] not in seen:
                    seen.add(result[0])
                    queue.append(result[0])
    return Machine(transitions, initial)


def distinct(symbols: Iterable[Symbol]) -> tuple[Symbol, ...]:
    """Return the symbols once each, as they first appear."""
    return tuple(dict.fromkeys(symbols))


def pair(value: object, what: str, form: str) -> tuple[Symbol, Symbol]:
    """Return the value if it is a pair, and otherwise say what was expected."""
    if not isinstance(value, tuple) or len(value) != 2:
        raise InputError(f"{what} is {value!r}. It must be a pair {form}.")
    return value[0], value[1]
