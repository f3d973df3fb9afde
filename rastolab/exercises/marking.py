"""Mark a student's function by its results, and recognise the usual mistakes by theirs."""

import copy
import html
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

_LOOKS = {
    "correct": ("✓ Correct.", "#009e73"),
    "not yet": ("Not yet.", "#999999"),
    "wrong": ("✗ Not quite.", "#d55e00"),
}


@dataclass(frozen=True)
class Exercise:
    cases: Sequence[tuple[Any, ...]]  # arguments to try; the first is small enough to work by hand
    right: Callable[..., Any]
    mistakes: Mapping[str, Callable[..., Any]]  # a hint, and a function that makes that mistake
    lesson: str  # shown with a correct answer


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` found. It shows itself in a notebook, and `passed` is there for graders."""

    status: Literal["correct", "not yet", "wrong"]
    message: str

    @property
    def passed(self) -> bool:
        return self.status == "correct"

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{_LOOKS[self.status][0]} {self.message}"

    def _repr_html_(self) -> str:
        heading, colour = _LOOKS[self.status]
        style = f"padding: .5em 1em; border-left: 4px solid {colour}; background: {colour}22"
        return f'<div role="status" style="{style}"><b>{heading}</b> {html.escape(self.message)}</div>'


def mark(exercise: Exercise, answer: object) -> Verdict:
    if not callable(answer):
        return Verdict("wrong", "Give check the function itself, without brackets after its name.")
    try:
        results = _results(answer, exercise.cases)
    except NotImplementedError:
        return Verdict("not yet", "Write your answer in the function above, then run both cells again.")
    except Exception as error:  # whatever the student's code raises is feedback for them
        return Verdict("wrong", f"Your function raised {type(error).__name__}: {error}")
    if all(result is None for result in results):
        return Verdict("not yet", "Your function returns nothing. End it with a return statement.")
    expected = _results(exercise.right, exercise.cases)
    if all(map(_same, results, expected)):
        return Verdict("correct", exercise.lesson)
    for hint, mistake in exercise.mistakes.items():
        if all(map(_same, results, _results(mistake, exercise.cases))):
            return Verdict("wrong", hint)
    case, got, wanted = next(
        each for each in zip(exercise.cases, results, expected, strict=True) if not _same(*each[1:])
    )
    given = ", ".join(map(_brief, case))
    return Verdict("wrong", f"For ({given}) the answer is {_brief(wanted)}, but yours is {_brief(got)}.")


def _results(function: Callable[..., Any], cases: Sequence[tuple[Any, ...]]) -> list[Any]:
    with np.errstate(all="ignore"):
        return [function(*copy.deepcopy(case)) for case in cases]


def _same(got: Any, wanted: Any) -> bool:
    try:
        if np.shape(got) != np.shape(wanted):
            return False
        return bool(np.allclose(got, wanted, rtol=1e-5, atol=1e-7, equal_nan=True))
    except (TypeError, ValueError):
        return isinstance(got, str) and got == wanted


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray | np.floating | float) and np.asarray(value).dtype.kind in "fiub":
        return (
            f"an array of shape {np.shape(value)}"
            if np.size(value) > 12
            else str(np.round(np.asarray(value) * 1, 4).tolist())
        )
    return repr(value)[:200]
