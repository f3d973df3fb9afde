"""The explorer: a view function from the notebook, given controls, a picture and a player."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

import ipywidgets
import traitlets
from IPython.display import display
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rastolab.checks import InputError
from rastolab.sounds import Sound
from rastolab.widgets.canvas import WIDTH, Canvas
from rastolab.widgets.controls import control_box
from rastolab.widgets.frontend import KitWidget, in_dashboard, script
from rastolab.widgets.player import Player, encode

Item = TypeVar("Item")
LOOKAHEAD = 900  # pixels
_explorers_so_far = itertools.count()


@dataclass
class Panel:
    """What a view function fills in. Nothing reaches the page unless the function finishes."""

    axes: list[Axes]
    _clips: list[dict[str, Any]] = field(default_factory=list)
    _note: str = ""
    _table: list[list[str]] = field(default_factory=list)
    _drawings: list[dict[str, str]] = field(default_factory=list)
    _files: list[dict[str, Any]] = field(default_factory=list)

    @property
    def ax(self) -> Axes:
        """The first axes, for a layout that has only one."""
        return self.axes[0]

    def play(self, versions: Mapping[str, ArrayLike], *, sr: int) -> None:
        """Offer these named versions of a sound in the player."""
        self._clips = encode(versions, sr=sr)

    def say(self, text: str) -> None:
        """Add a sentence of plain text under the picture."""
        self._note = f"{self._note} {text}".strip()

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Show a table of plain text under the picture."""
        self._table = [[str(cell) for cell in row] for row in (header, *rows)]

    def svg(self, svg: str, *, alt: str) -> None:
        """Add a drawing, such as a page of music, under the picture."""
        self._drawings.append({"svg": svg, "alt": alt})

    def offer(self, name: str, content: str | bytes) -> None:
        """Add a button that saves `content` as a file. Text is saved as UTF-8."""
        self._files.append({"name": name, "content": content.encode() if isinstance(content, str) else content})


class Screen(KitWidget):
    """The picture and its words, with progress or a problem laid over it so that nothing on the page moves."""

    _esm = script("screen")
    image = traitlets.Bytes().tag(sync=True)
    alt = traitlets.Unicode().tag(sync=True)
    aspect = traitlets.Float().tag(sync=True)
    note = traitlets.Unicode().tag(sync=True)
    table: traitlets.List = traitlets.List().tag(sync=True)
    drawings: traitlets.List = traitlets.List().tag(sync=True)
    files: traitlets.List = traitlets.List().tag(sync=True)
    problem = traitlets.Unicode().tag(sync=True)
    task = traitlets.Unicode().tag(sync=True)  # empty when idle
    done = traitlets.Float(None, allow_none=True).tag(sync=True)  # the task's finished share, if known
    lookahead = traitlets.Int(0).tag(sync=True)  # how far off the window a screen counts as in view
    subject = ""  # the sound of a set that is being worked on, so that a problem can name it
    seen = traitlets.Bool(False).tag(sync=True)  # set by the browser when an undrawn screen scrolls into view


_working_screen: ContextVar[Screen | None] = ContextVar("working_screen", default=None)


class Explorer(ipywidgets.VBox):
    """The widget behind `explore`."""

    def __init__(
        self,
        view: Callable[..., None],
        controls: Mapping[str, Any],
        *,
        alt: str,
        layout: str,
        height: float,
        extra: ipywidgets.Widget | None = None,
    ) -> None:
        knobs = control_box(controls, self.refresh)
        self.view, self.controls, self.mosaic = view, dict(controls), layout
        self.canvas = Canvas(layout, height)
        self.screen = Screen(alt=alt, aspect=WIDTH / height)
        self.player = Player()
        parts = [knobs, *([extra] if extra else []), self.screen, self.player]
        super().__init__(parts, _dom_classes=["rl-explorer"])
        self.screen.observe(self.refresh, "seen")

    def refresh(self, _change: object = None) -> None:
        """Run the view with the controls' values, and show what it made."""
        screen = self.screen
        screen.task, screen.subject = "Working", ""
        token = _working_screen.set(screen)
        try:
            with self.canvas.drawing() as axes:
                panel = Panel(axes)
                self.view(panel, **{name: control.value for name, control in self.controls.items()})
                image = self.canvas.render()
        except InputError as error:
            screen.problem = str(error) if screen.subject in str(error) else f"{screen.subject}: {error}"
        except Exception as error:
            # A callback's traceback goes to a log that few people open, so say it here as well.
            screen.problem = f"The view function raised {type(error).__name__}: {error}"
            raise
        else:
            self.player.clips = panel._clips
            with screen.hold_sync():
                screen.image, screen.note, screen.table, screen.problem = image, panel._note, panel._table, ""
                screen.drawings, screen.files = panel._drawings, panel._files
        finally:
            _working_screen.reset(token)
            screen.task, screen.done = "", None


def explore(
    view: Callable[..., None],
    /,
    *,
    alt: str,
    layout: str = "A",
    height: float = 3.2,
    slow: bool = False,
    extra: ipywidgets.Widget | None = None,
    **controls: Any,
) -> None:
    """Show `view` with controls, and run it again whenever one of them moves.

    The browser sends a control's next position only when the last one has been answered, so the positions
    passed on the way are dropped. Put `functools.lru_cache` on a view's slow stages.

    Parameters
    ----------
    view
        Called as `view(panel, **values)`: it draws on `panel.axes` and calls `panel.play` and `panel.say`.
        If it raises `InputError`, the message is shown and the last good result stays.
    alt
        What the picture shows, for those who cannot see it.
    layout
        One letter per axes and ";" between rows: "AB" is two side by side, "AB;CC" adds a wide one below.
    height
        Of the picture, in inches. It is 9 wide.
    slow
        In a dashboard, do not start work ahead of the reader, which would hold up the explorers above.
    extra
        A further widget to show above the picture, which the view may update.
    **controls
        From `slider`, `choice`, `toggle` and the pickers, or any ipywidgets control with a value.

    Examples
    --------
    >>> def view(panel, hz):
    ...     y = 0.2 * np.sin(2 * np.pi * hz * np.arange(44100) / 44100)
    ...     plot.waveform(panel.ax, y[:500], sr=44100)
    ...     panel.play({"sine": y}, sr=44100)
    >>> explore(view, alt="A sine wave", hz=slider("Pitch", 100, 1000, unit="Hz"))
    """
    explorer = Explorer(view, controls, alt=alt, layout=layout, height=height, extra=extra)
    explorer.screen.lookahead = 0 if slow else LOOKAHEAD
    display(explorer)
    # A dashboard appears only when its last cell has run, so all but its first explorer wait to be scrolled to.
    if not in_dashboard() or (next(_explorers_so_far) == 0 and not slow):
        explorer.refresh()


def progress(items: Iterable[Item], task: str) -> Iterator[Item]:
    """Loop over `items`, filling the progress bar of the explorer that is at work, if there is one."""
    screen, report, items = _working_screen.get(), show_progress(task), list(items)
    if screen is None:
        yield from items
        return
    for index, item in enumerate(items):
        report(index, len(items))
        screen.subject = item.title if isinstance(item, Sound) else ""
        yield item
    screen.subject = ""


def show_progress(task: str) -> Callable[[int, int], None]:
    """What to pass as a library call's `progress`, so that it fills the same bar."""

    def report(done: int, total: int) -> None:
        screen = _working_screen.get()
        if screen is not None:
            with screen.hold_sync():
                screen.task, screen.done = task, round(done / max(total, 1), 2)  # at most 100 messages

    return report
