"""From the labels in a file to readings and modes.

A label that the user has mapped means what the user said. Any other label is understood only if
it has one obvious meaning; we never guess, because a proof about a misread machine is worse than
an error. In particular `-` is y = -1 where labels are words, and "either bit" where they are bits
(KISS2): a reader says which kind it has. If the words are 1 and `-`, that `-` could be either, and
we ask.
"""

import itertools
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from verifier.controllers import limits
from verifier.errors import InputError
from verifier.messages import quote

LabelMap = Mapping[Any, Any] | str | None
"""A dict from label to meaning, or the text of the flag: `a=-1,b=+1`."""

_DASHES = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"))
_SIGNS = {"1": 1, "+1": 1, "+": 1, "0": 0, "-1": 0, "-": 0}
_EITHER = ("*", "any")
_NUMBER = rf"[0-9]{{1,{limits.DIGITS}}}"
_NUMBERED = re.compile(rf"(?:(?:mode|u) ?[_=:]? ?)?({_NUMBER})", re.IGNORECASE)


def tidy(label: object) -> str:
    """A label without the marks of a word processor or a spreadsheet: 1.0 and 1.00E+00 are 1."""
    text = " ".join(str(label).translate(_DASHES).split())
    return re.sub(r"^([+-]?[0-9]+)(?:\.0+|(?:\.0*)?[eE]\+0+)$", r"\1", text)


def reading_bits(reading: int, sensors: int) -> str:
    return format(reading, f"0{sensors}b")


def reading_signs(reading: int, sensors: int) -> str:
    """`+1` for one sensor; `(+1, -1)` for two."""
    signs = ", ".join("+1" if bit == "1" else "-1" for bit in reading_bits(reading, sensors))
    return signs if sensors == 1 else f"({signs})"


def expand(pattern: str) -> list[str]:
    """The bit strings that a pattern of 0, 1 and `-` stands for."""
    return ["".join(bits) for bits in itertools.product(*("01" if bit == "-" else bit for bit in pattern))]


class UnknownLabel(InputError):
    """A label that has no meaning yet; whoever catches it adds the place."""

    def __init__(self, label: str, message: str) -> None:
        super().__init__(message)
        self.label = label


class Readings:
    """The meaning of input labels, for a plant with so many sensors."""

    flag = "--inputs"

    def __init__(self, sensors: int, mapping: LabelMap) -> None:
        self.sensors = sensors
        self.given = {label: self._given(label, value) for label, value in entries(mapping, self.flag)}

    def meanings(self, labels: Sequence[str], *, bits: bool) -> dict[str, tuple[int, ...]]:
        """The readings that each label stands for."""
        free = [label for label in labels if label not in self.given]
        patterns = self._are_patterns(labels)
        spelt = {label: label.replace("-", "*") if patterns else label for label in free}
        found = {label: self._obvious(spelt[label]) for label in free} | self.given
        if not bits and not patterns:
            self._refuse_ambiguity(free, labels)
        unknown = [label for label in labels if not found[label]]
        if unknown:
            raise UnknownLabel(
                unknown[0],
                f"the input {quote(unknown[0])} is not a reading of {self._plant()}. "
                f"Say what each input means, for example: {self._example(labels)}",
            )
        if self.given and free:
            self._refuse_half_mapping(free, labels, found)
        return {label: found[label] for label in labels}

    def describe(self, meanings: Mapping[str, tuple[int, ...]]) -> str:
        parts = [
            f"{quote(label)} is y = {' or '.join(reading_signs(each, self.sensors) for each in readings[:4])}"
            + (" and others" if len(readings) > 4 else "")
            for label, readings in sorted(meanings.items(), key=lambda item: item[1])
        ]
        return f"Readings: {_listing(parts)}."

    def _plant(self) -> str:
        return "the plant's sensor" if self.sensors == 1 else f"the plant's {self.sensors} sensors"

    def _are_patterns(self, labels: Sequence[str]) -> bool:
        """Whether the words can only be KISS2's patterns, in which `-` is either bit."""
        if self.sensors == 1:
            return set(labels) == {"0", "1", "-"}
        shaped = all(len(label) == self.sensors and not label.strip("01-") for label in labels)
        return shaped and any(label.strip("-") for label in labels)

    def _obvious(self, label: str) -> tuple[int, ...]:
        if label.casefold() in _EITHER:
            return tuple(range(2**self.sensors))
        body = re.sub(r"^y ?(?:==?|:) ?", "", label).strip("()[] ")
        if not re.fullmatch(r"[-+01* ,;:]+", body):
            return ()
        # "-1" is one sign; but for two sensors it is also a KISS2 pattern, and so matches nothing here.
        signs = re.findall(r"[+-]1|[-+01*]", body)
        if len(signs) != self.sensors or (self.sensors > 1 and _mixes_dash_with_bits(signs)):
            return ()
        pattern = "".join("-" if sign == "*" else str(_SIGNS[sign]) for sign in signs)
        return tuple(int(bits, 2) for bits in expand(pattern))

    def _given(self, label: str, value: object) -> tuple[int, ...]:
        signs = value if isinstance(value, (tuple, list)) else [value]
        readings = self._obvious(" ".join(tidy(sign) for sign in signs))
        if not readings:
            example = "+1 or -1" if self.sensors == 1 else f"a sign for each, as in {self._spelt(1)}"
            raise InputError(
                f"--inputs: {quote(label)} is given {quote(str(value))}, "
                f"which is not a reading of {self._plant()}; write {example}"
            )
        return readings

    def _refuse_ambiguity(self, free: Sequence[str], labels: Sequence[str]) -> None:
        dashes = "-" * self.sensors
        if dashes in free and any(re.fullmatch("[01]+", label) for label in labels):
            raise UnknownLabel(
                dashes,
                f"beside inputs written as bits, {quote(dashes)} could mean y = -1 or any reading. "
                f"Say which: --inputs={dashes}={dashes} or {shlex.quote(f'--inputs={dashes}=*')}",
            )
        if "0" in free and "-1" in labels:
            raise UnknownLabel(
                "0",
                "the inputs include both '0' and '-1', but a sensor reads only +1 or -1, even on its line. "
                "Remove the rows for '0', or say what it means, for example: --inputs 0=-1",
            )

    def _refuse_half_mapping(
        self, free: Sequence[str], labels: Sequence[str], found: Mapping[str, tuple[int, ...]]
    ) -> None:
        """With inputs 1 and 2, `--inputs 2=+1` must not leave 1 at its usual meaning, +1 as well."""
        taken = {found[label] for label in labels if label in self.given}
        covered = {reading for label in labels for reading in found[label]}
        for label in free:
            if found[label] in taken and len(covered) < 2**self.sensors:
                raise UnknownLabel(
                    label,
                    f"--inputs gives the usual meaning of {quote(label)} to another input. "
                    f"Say what each input means, for example: {self._example(labels)}",
                )

    def _spelt(self, reading: int) -> str:
        if self.sensors == 1:
            return reading_signs(reading, 1)
        return reading_bits(reading, self.sensors).replace("0", "-").replace("1", "+")

    def _example(self, labels: Sequence[str]) -> str:
        readings = itertools.cycle(range(2**self.sensors))
        return _flag(self.flag, ((label, self._spelt(next(readings))) for label in sorted(labels)))


class Modes:
    """The meaning of output labels, for a plant whose modes have these names."""

    flag = "--outputs"

    def __init__(self, names: Sequence[str], mapping: LabelMap) -> None:
        self.names = tuple(names)
        self.given = {label: self._given(label, value) for label, value in entries(mapping, self.flag)}

    def meanings(self, labels: Sequence[str], *, bits: bool) -> dict[str, tuple[int, ...]]:
        """The modes that each label stands for."""
        # Words are binary too if they have one width and a leading zero shows it: 00, 01, 10.
        codes = [label for label in labels if re.fullmatch(_NUMBER, label)]
        binary = bits or (
            len({len(code) for code in codes}) == 1
            and all(re.fullmatch("[01]{2,}", code) for code in codes)
            and (any(code[0] == "0" for code in codes) or len(self.names) <= 10)
        )
        found = dict(self.given) if bits else self._numerals_as_names(labels) | self.given
        for label in labels:
            try:
                found[label] = found.get(label) or self._obvious(label, labels, bits=bits, binary=binary)
            except UnknownLabel as error:
                modes = itertools.cycle(range(len(self.names)))
                flag = _flag(self.flag, ((each, str(next(modes))) for each in sorted(labels)))
                raise UnknownLabel(
                    label, f"{error} Say what each output means, for example: {flag}"
                ) from None
        return {label: found[label] for label in labels}

    def describe(self, meanings: Mapping[str, tuple[int, ...]]) -> str:
        parts = [
            f"{quote(label)} is {self._title(modes[0]) if len(modes) == 1 else 'any mode'}"
            for label, modes in sorted(meanings.items(), key=lambda item: item[1])
        ]
        return f"Modes: {_listing(parts)}."

    def lacking(self, mode: int) -> str:
        return f"asks for mode {mode}, which the plant lacks: its modes are 0 to {len(self.names) - 1}"

    def _title(self, mode: int) -> str:
        name = self.names[mode]
        return f"mode {mode}" if name in ("", str(mode), f"mode {mode}") else f"mode {mode} ({quote(name)})"

    def _named(self, label: str) -> list[int]:
        exact = [mode for mode, name in enumerate(self.names) if tidy(name) == label]
        loose = [mode for mode, name in enumerate(self.names) if tidy(name).casefold() == label.casefold()]
        return (exact or loose) if label else []

    def _numerals_as_names(self, labels: Sequence[str]) -> dict[str, tuple[int, ...]]:
        """For two modes named 1 and 2, the labels 1 and 2 are names, since they cannot be numbers."""
        if not all(len(self._named(label)) == 1 for label in labels):
            return {}
        numbers = [int(match[1]) for label in labels if (match := _NUMBERED.fullmatch(label))]
        if max(numbers, default=0) < len(self.names):
            return {}
        return {label: tuple(self._named(label)) for label in labels}

    def _obvious(self, label: str, labels: Sequence[str], *, bits: bool, binary: bool) -> tuple[int, ...]:
        if bits:
            return self._existing(label, int(label, 2))
        named = self._named(label)
        numbered = _NUMBERED.fullmatch(label)
        if numbered:
            number = int(label, 2) if binary and label.isdigit() else int(numbered[1])
            if named and named != [number]:
                raise UnknownLabel(
                    label, f"the output {quote(label)} is one mode's name and another's number."
                )
            return self._existing(label, number)
        if len(named) == 1:
            return (named[0],)
        if not named and (label.casefold() in _EITHER or (label == "-" and "+" not in labels)):
            return tuple(range(len(self.names)))
        known = _listing([self._title(mode) for mode in range(len(self.names))])
        raise UnknownLabel(label, f"the output {quote(label)} does not name one mode; the plant has {known}.")

    def _existing(self, label: str, mode: int) -> tuple[int, ...]:
        if mode >= len(self.names):
            raise UnknownLabel(label, f"the output {quote(label)} {self.lacking(mode)}.")
        return (mode,)

    def _given(self, label: str, value: object) -> tuple[int, ...]:
        text = tidy(value)
        if text == "*":
            return tuple(range(len(self.names)))
        modes = [int(text)] if re.fullmatch(_NUMBER, text) else self._named(text)
        if len(modes) != 1 or modes[0] >= len(self.names):
            raise InputError(
                f"--outputs: {quote(label)} is given {quote(text)}, which is not a mode of the plant; "
                f"write a mode's name, or a number from 0 to {len(self.names) - 1}"
            )
        return (modes[0],)


def _mixes_dash_with_bits(signs: Sequence[str]) -> bool:
    if "-" in signs:
        return "0" in signs or "1" in signs
    return "-1" in signs and "0" in signs


def entries(mapping: LabelMap, flag: str) -> list[tuple[str, object]]:
    """The labels and meanings of a dict, or of a flag's text."""
    if not isinstance(mapping, str):
        if mapping is not None and not isinstance(mapping, Mapping):
            raise InputError(f"{flag} must be a dict from label to meaning, or text such as a=0,b=1")
        return [(tidy(label), value) for label, value in (mapping or {}).items()]
    pairs: dict[str, object] = {}
    # A comma inside brackets, as in a=(+1,-1), separates signs and not entries.
    for entry in filter(str.strip, re.findall(r"(?:\([^()]*\)|[^,])+", mapping)):
        label, equals, value = entry.rpartition("=")
        if not equals:
            raise InputError(f"{flag}: {quote(entry)} has no '='; write LABEL=MEANING, with commas between")
        if pairs.setdefault(tidy(label), value) != value:
            raise InputError(f"{flag}: {quote(label)} is given two meanings; keep one")
    return list(pairs.items())


def _flag(flag: str, pairs: Iterable[tuple[str, str]]) -> str:
    text = ",".join(f"{label[:40]}={meaning}" for label, meaning in itertools.islice(pairs, 16))
    printable = "".join(character if character.isprintable() else "?" for character in text)
    return f"{flag}{'=' if text.startswith('-') else ' '}{shlex.quote(printable)}"


def _listing(parts: Sequence[str]) -> str:
    return ", ".join(parts[:8]) + (f" and {len(parts) - 8} more" if len(parts) > 8 else "")
