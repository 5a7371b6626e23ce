"""The ways in which work is refused, from a whole run down to one value."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError

    from soillab.soil.results import Place


class CannotRun(Exception):
    """The run cannot start or finish. Earlier output is left as it was."""


class Unreadable(Exception):
    """A file cannot be opened as what it claims to be."""


class Rejected(Exception):
    """One test cannot be used. Becomes a finding of severity `error`."""

    def __init__(self, message: str, place: Place | None = None, code: str = "missing_value") -> None:
        super().__init__(message)
        self.place, self.code = place, code


class Undetermined(Exception):
    """A method cannot answer for this specimen. The message says why."""


def explain(error: ValidationError) -> str:
    """Name each wrong key of a TOML file, counting repeated tables from 1."""
    problems = []
    for problem in error.errors():
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]).lstrip(".")
        unknown = problem["type"] in ("extra_forbidden", "unexpected_keyword_argument")
        cause = "no such key" if unknown else problem["msg"].removeprefix("Value error, ")
        problems.append(f"{key}: {cause[0].lower()}{cause[1:]}" if key else cause)
    return "; ".join(problems)
