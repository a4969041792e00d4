"""The dynamic programming theorem: the operator T, value iteration, the switching law and the game.

The machine's inputs are pairs (mode, reply). In each state the controller picks a mode, and the
opponent, who sees it, picks a reply that the machine accepts. The controller wants the sum of the
supplies to stay bounded below.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from verifier.errors import InputError
from verifier.theory.machines import Machine, Symbol, distinct, pair
from verifier.theory.mean_payoff import MeanPayoff, cycle_from, solve_mean_payoff
from verifier.theory.supplies import Cycle, Exact, Layout, Supply, look_up, supplies_of
from verifier.theory.sweeps import iterate_values


@dataclass(frozen=True)
class GameSolution:
    """The long-run supply per step from each state, and strategies that are optimal from all of them.

    With `law[state]` the controller earns at least `values[state]` against any opponent. With
    `opponent[state, mode]` the opponent holds any controller to at most that.
    """

    values: Mapping[Symbol, Fraction]
    law: Mapping[Symbol, Symbol]
    opponent: Mapping[tuple[Symbol, Symbol], Symbol]


@dataclass(frozen=True)
class CostToGo:
    """The limit J of value iteration, its switching law, and the sweeps made (the last is idle)."""

    values: Mapping[Symbol, Fraction]
    law: Mapping[Symbol, Symbol]
    sweeps: int


@dataclass(frozen=True)
class Divergence:
    """Why value iteration has no limit.

    From each of `states`, `opponent[state, mode]` makes every cycle that any controller can reach
    negative in total. `cycle` is where the controller's best play ends from the worst state.
    """

    states: tuple[Symbol, ...]
    opponent: Mapping[tuple[Symbol, Symbol], Symbol]
    cycle: Cycle


def bellman(machine: Machine, supply: Supply, cost_to_go: Mapping[Symbol, Exact]) -> dict[Symbol, Fraction]:
    """Apply T: (T J)(q) = min over u, max over w, of J(f(q, u, w)) - supply(q, (u, w))."""
    return {state: min(costs.values()) for state, costs in _worst_cases(machine, supply, cost_to_go).items()}


def switching_law(
    machine: Machine, supply: Supply, cost_to_go: Mapping[Symbol, Exact]
) -> dict[Symbol, Symbol]:
    """Return the mode that attains the minimum in (T J)(q); on a tie, the machine's earliest mode."""
    modes = _modes(machine)
    return {
        state: min((mode for mode in modes if mode in costs), key=costs.__getitem__)
        for state, costs in _worst_cases(machine, supply, cost_to_go).items()
    }


def value_iteration(machine: Machine, supply: Supply, *, max_sweeps: int = 100_000) -> CostToGo | Divergence:
    """Iterate J <- max(0, T J) from J = 0 to its limit, the least J >= 0 with J >= T J.

    Whether there is a limit is decided beforehand, by solving the game. Reaching it can take as many
    sweeps as the ratio of the largest supply to the smallest; past `max_sweeps`, LimitError is raised.
    """
    if not isinstance(max_sweeps, int) or max_sweeps < 1:
        raise InputError(f"max_sweeps is {max_sweeps!r}. It must be a positive integer.")
    modes, layout = _lay_out(machine, supply)
    solution = solve_mean_payoff(layout.successor, layout.cost)
    limit = iterate_values(layout.successor, layout.cost, worst=solution.worst, max_sweeps=max_sweeps)
    if limit is not None:
        law = {state: modes[mode] for state, mode in zip(machine.states, limit.mode, strict=True)}
        return CostToGo(layout.by_state(limit), law, limit.sweeps)

    every = np.arange(len(machine.states))
    played = (every, solution.mode, solution.reply[every, solution.mode])
    around = cycle_from(int(solution.rank.argmax()), layout.successor[played])
    return Divergence(
        states=tuple(state for number, state in enumerate(machine.states) if solution.value(number) > 0),
        opponent=_opponent(layout, solution),
        cycle=layout.cycle(layout.step[played][list(around)].tolist()),
    )


def solve_game(machine: Machine, supply: Supply) -> GameSolution:
    """Find max over controllers, min over opponents, of the long-run mean supply, from every state."""
    modes, layout = _lay_out(machine, supply)
    solution = solve_mean_payoff(layout.successor, layout.cost)
    return GameSolution(
        values={state: -solution.value(number) / layout.scale for number, state in enumerate(machine.states)},
        law={state: modes[mode] for state, mode in zip(machine.states, solution.mode, strict=True)},
        opponent=_opponent(layout, solution),
    )


def _modes(machine: Machine) -> tuple[Symbol, ...]:
    """Check that the machine is a game, and return its modes."""
    moving = {step.state for step in machine.steps}
    for state in machine.states:
        if state not in moving:
            raise InputError(f"State {state!r} has no transition, so the game cannot go on. Give it one.")
    return distinct(pair(letter, "An input of the game", "(mode, reply)")[0] for letter in machine.inputs)


def _lay_out(machine: Machine, supply: Supply) -> tuple[tuple[Symbol, ...], Layout]:
    modes = _modes(machine)
    number = {mode: index for index, mode in enumerate(modes)}
    groups = [number[step.input[0]] for step in machine.steps]
    return modes, Layout.of(machine, supplies_of(machine, supply), groups)


def _opponent(layout: Layout, solution: MeanPayoff) -> dict[tuple[Symbol, Symbol], Symbol]:
    state, mode = np.nonzero(solution.reply >= 0)
    steps = (layout.machine.steps[number] for number in layout.step[state, mode, solution.reply[state, mode]])
    return {(step.state, step.input[0]): step.input[1] for step in steps}


def _worst_cases(
    machine: Machine, supply: Supply, cost_to_go: Mapping[Symbol, Exact]
) -> dict[Symbol, dict[Symbol, Fraction]]:
    """For each state and each mode that can be played there, take the maximum over the replies."""
    _modes(machine)
    worst: dict[Symbol, dict[Symbol, Fraction]] = {state: {} for state in machine.states}
    for step, earned in zip(machine.steps, supplies_of(machine, supply), strict=True):
        cost = look_up(cost_to_go, step.next_state, "The cost-to-go") - earned
        costs, mode = worst[step.state], step.input[0]
        costs[mode] = max(costs.get(mode, cost), cost)
    return worst
