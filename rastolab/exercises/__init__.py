"""Answer checks for the chapters' exercises. Each module beside this one lists some in its `EXERCISES`."""

import importlib
import pkgutil
from functools import cache

from rastolab import checks
from rastolab.exercises.marking import Exercise, Verdict, mark

__all__ = ["Verdict", "check"]


def check(name: str, answer: object) -> Verdict:
    """Try your function `answer` on the cases of the exercise `name`. A blank or wrong one does not raise."""
    return mark(_exercises()[checks.one_of("The exercise", name, _exercises())], answer)


@cache
def _exercises() -> dict[str, Exercise]:
    modules = (importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return {name: exercise for module in modules for name, exercise in getattr(module, "EXERCISES", {}).items()}
