"""Which of a circuit's pins are the sensors, the clock, the reset and the mode.

AIGER does not say, so we go by names and by what the outputs depend on, report what we took each
pin for, and ask where that is not enough. The user answers with `--inputs PIN=ROLE`.
"""

import re
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from verifier.controllers import limits
from verifier.controllers.labels import tidy
from verifier.controllers.readers.aiger import Circuit, Pin
from verifier.errors import InputError
from verifier.messages import quote, suggestion

_CLOCK = re.compile(r"(?i)(?:i_|sys_?)?(?:clk|clock)(?:_i|_in)?")
_RESET = re.compile(r"(?i)(?:i_|sys_)?(?P<before>n_?)?[as]?(?:rst|reset)(?P<after>_?[nb])?(?:_?i|_in)?")
_HELD = {"0": 0, "1": 1, "reset": 0, "reset_n": 1}
_ROLES = "y (or y1, y2, ...) for a sensor, 0 or 1 to hold it there, reset, or reset_n if active low"


@dataclass(frozen=True)
class Wiring:
    sensors: list[Pin]
    """In the plant's order; empty if the circuit ignores the readings."""
    held: dict[Pin, int]
    """The value of every other input while the controller runs."""
    resets: list[Pin]
    notes: list[str]


def mode_pins(circuit: Circuit) -> list[Pin]:
    """The bits of the mode's number, the most significant first."""
    pins = [pin for pin in circuit.outputs if re.fullmatch(r"mode(\[[0-9]+\])?", pin.name)] or circuit.outputs
    if not 1 <= len(pins) <= limits.OUTPUT_BITS:
        raise InputError(
            f"there are {len(pins)} outputs; give the mode's number in 1 to {limits.OUTPUT_BITS} bits"
        )
    _refuse_unnamed_bus(circuit, pins)
    return (circuit.has_symbols and _as_bus(pins, r"(.*\D)([0-9]{1,4})\]?")) or pins


def connect(circuit: Circuit, used: Collection[int], sensors: int, given: Mapping[str, object]) -> Wiring:
    """Give each input a role. `used` holds the variables that the mode depends on."""
    roles = _given_roles(circuit, sensors, given)
    notes = []
    for pin in circuit.inputs:
        if pin in roles:
            continue
        if _CLOCK.fullmatch(pin.name):
            if pin.literal // 2 in used:
                raise InputError(
                    f"the clock {quote(pin.name)} feeds the logic, so a step of the circuit is not a sample; "
                    "use one edge of one clock, and in Yosys async2sync in place of clk2fflogic"
                )
            roles[pin] = "clock"
        elif reset := _RESET.fullmatch(pin.name):
            roles[pin] = "reset_n" if reset["before"] or reset["after"] else "reset"

    chosen = _sensor_pins(circuit, roles, used, sensors)
    if chosen:
        notes.append(f"Sensor inputs, first to last: {', '.join(quote(pin.name) for pin in chosen)}.")
    held = {pin: _HELD.get(roles.get(pin, ""), 0) for pin in circuit.inputs if pin not in chosen}
    resets = [pin for pin in held if roles.get(pin, "").startswith("reset")]
    for pin, value in list(held.items())[:8]:
        if pin in resets:
            notes.append(
                f"Input {quote(pin.name)} is a reset: {1 - value} for one cycle first, then {value}."
            )
        elif roles.get(pin) in _HELD:
            notes.append(f"Input {quote(pin.name)} is held at {value}.")
        else:
            notes.append(f"Input {quote(pin.name)} is ignored, like a clock: the mode does not depend on it.")
    return Wiring(chosen, held, resets, notes)


def _given_roles(circuit: Circuit, sensors: int, given: Mapping[str, object]) -> dict[Pin, str]:
    by_name = {pin.name: pin for pin in circuit.inputs}
    roles = {}
    for name, value in given.items():
        role = "y1" if tidy(value) == "y" else tidy(value)
        if name not in by_name:
            raise InputError(f"--inputs: the circuit has no input {quote(name)}.{suggestion(name, by_name)}")
        if role not in (*_HELD, *_sensor_roles(sensors)):
            raise InputError(f"--inputs: {quote(name)} cannot be {quote(role)}; write {_ROLES}")
        roles[by_name[name]] = role
    return roles


def _sensor_roles(sensors: int) -> list[str]:
    return [f"y{sensor + 1}" for sensor in range(sensors)]


def _sensor_pins(
    circuit: Circuit, roles: Mapping[Pin, str], used: Collection[int], sensors: int
) -> list[Pin]:
    wanted = _sensor_roles(sensors)
    assigned = [pin for role in wanted for pin in roles if roles[pin] == role]
    free = [pin for pin in circuit.inputs if pin not in roles]
    live = [pin for pin in free if pin.literal // 2 in used]
    if assigned:
        if [roles[pin] for pin in assigned] == wanted and not live:
            return assigned
    elif not live:
        return []
    elif sensors in (len(free), len(live)):
        pins = free if len(free) == sensors else live
        _refuse_unnamed_bus(circuit, pins)
        if sorted(pin.name for pin in pins) == sorted(wanted):
            return sorted(pins, key=lambda pin: wanted.index(pin.name))
        return _as_bus(pins, r"(.*)\[([0-9]{1,4})\]") or pins

    names = [pin.name for pin in (assigned + (live if len(live) > sensors else free))]
    example = ",".join(f"{name[:40]}={role}" for name, role in zip(names, [*wanted, *"0" * 8], strict=False))
    if len(names) < sensors:
        raise InputError(
            f"the circuit has {len(names)} input(s) beside any clock and reset, and the plant has {sensors} "
            "sensors; give it one input for each sensor"
        )
    raise InputError(
        f"it is not clear which inputs are the plant's {sensors} sensor(s). Say what each input is, "
        f"for example: --inputs {shlex.quote(example)}. Write {_ROLES}"
    )


def _as_bus(pins: list[Pin], pattern: str) -> list[Pin] | None:
    """The pins from the highest index down, if their names are one stem with different indices."""
    matches = [match for pin in pins if (match := re.fullmatch(pattern, pin.name))]
    indices = [int(match[2]) for match in matches]
    if len(set(indices)) < len(pins) or len({match[1] for match in matches}) > 1:
        return None
    return [pin for _, pin in sorted(zip(indices, pins, strict=True), reverse=True)]


def _refuse_unnamed_bus(circuit: Circuit, pins: list[Pin]) -> None:
    """Yosys lists a bus from its lowest bit and separate ports in their own order; only names tell which."""
    if circuit.from_yosys and not circuit.has_symbols and len(pins) > 1:
        raise InputError(
            "the order of the bits is unclear without their names; use write_aiger -ascii -symbols"
        )
