"""What a chapter shows without controls: a picture, a table, or a piece of the library's source."""

import base64
import html
import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from IPython.display import HTML, display
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from rastolab.widgets.canvas import Canvas
from rastolab.widgets.frontend import in_dashboard


@contextmanager
def picture(alt: str, *, layout: str = "A", height: float = 2.8) -> Iterator[Any]:
    """Give axes to draw on (one, or a list as in `explore`), then show them with `alt` as their description."""
    canvas = Canvas(layout, height)
    with canvas.drawing() as axes:
        yield axes[0] if len(axes) == 1 else axes
        jpeg = base64.b64encode(canvas.render()).decode()
    style = "width: 100%; max-width: 56rem"
    display(HTML(f'<img alt="{html.escape(alt)}" style="{style}" src="data:image/jpeg;base64,{jpeg}">'))


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Show a table of plain text. Round its figures first, so that nbval can compare them."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    markup = "".join(
        "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(cells, ["th"] + ["td"] * len(cells), strict=False)
    )
    text = "\n".join(" | ".join(row) for row in cells)
    display({"text/html": f'<table class="rl-figures">{markup}</table>', "text/plain": text}, raw=True)


def show_source(function: Callable[..., Any]) -> None:
    """Show a library function as it is installed. A dashboard folds it away until the reader asks."""
    source = textwrap.dedent(inspect.getsource(function))
    formatter = HtmlFormatter(noclasses=True, cssclass="rl-code", cssstyles="color: #111; padding: .6em 1em")
    name = html.escape(f"{function.__module__}.{function.__qualname__}")
    display(
        HTML(
            f'<details class="rl-source"{"" if in_dashboard() else " open"}>'
            f"<summary>The library's own code: <code>{name}</code></summary>"
            f"{highlight(source, PythonLexer(), formatter)}</details>"
        )
    )
