"""The course's table of contents, read from the notebooks themselves, and students' copies of them."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from rastolab._paths import NOTEBOOKS
from rastolab.checks import InputError

__all__: list[str] = []

WELCOME = "00_welcome.ipynb"
_SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION$.*?^ *### END SOLUTION$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Chapter:
    path: str  # under notebooks/, with forward slashes
    title: str
    part: str  # empty for the welcome page


def chapters() -> list[Chapter]:
    """Every page in reading order. Titles and parts come from each notebook's metadata."""
    found = []
    for file in sorted(NOTEBOOKS.glob("**/[0-9]*.ipynb")):
        if ".ipynb_checkpoints" not in file.parts:
            metadata = json.loads(file.read_text(encoding="utf-8"))["metadata"]
            path = file.relative_to(NOTEBOOKS).as_posix()
            found.append(Chapter(path, metadata.get("title", file.stem), metadata.get("part", "")))
    return found


def without_solution(source: str) -> str:
    """A cell's code, with each solution replaced by the blank that `exercises.check` knows."""
    return _SOLUTION.sub(r"\1raise NotImplementedError  # replace this line with your answer", source)


def write_student_copies(folder: Path) -> list[Path]:
    """Copy the notebooks that `folder` lacks, without solutions, and return those written."""
    written = []
    for chapter in chapters():
        notebook = json.loads((NOTEBOOKS / chapter.path).read_text(encoding="utf-8"))
        for cell in notebook["cells"]:
            if cell["cell_type"] == "code":
                cell["source"] = without_solution("".join(cell["source"])).splitlines(keepends=True)
                cell["outputs"], cell["execution_count"] = [], None
        target = folder / chapter.path
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if _create(target, json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"):
                written.append(target)
        except OSError as error:
            raise InputError(f"Cannot write the notebooks into {folder}: {error.strerror}.") from error
    return written


def _create(path: Path, text: str) -> bool:
    """Write a new file, or return False if the name is taken."""
    try:
        with path.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
    except FileExistsError:
        return False
    except OSError:
        if path.is_file():
            path.unlink()  # half a notebook would be kept for ever, as if it were the student's
        raise
    return True
