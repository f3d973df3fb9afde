"""The `rastolab` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from rastolab import course
from rastolab.checks import InputError

__all__ = ["main"]

STUDENT_FOLDER = "rastolab-notebooks"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Windows gives a redirected stream only a few letters
    port, open_browser = getattr(options, "port", None), not hasattr(options, "no_browser")
    try:
        if options.command == "fetch":
            return _fetch(options.collections)
        if options.command == "lab":
            _lab(options.folder, port, open_browser)
        elif options.command == "assign":
            _assign(options.chapters, options.folder, options.name)
        elif options.command == "export":
            _export(options.chapters, options.folder)
        elif options.command == "hub":
            from rastolab.teach import hub

            hub.serve(Path.home() / STUDENT_FOLDER)
        else:
            from rastolab import dashboard  # Jupyter is slow to import, so each command takes only its own

            dashboard.serve(port=port, open_browser=open_browser)
    except InputError as error:
        print(f"rastolab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nrastolab: stopped.", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    # With no defaults, these options work both before and after the word "lab".
    server = argparse.ArgumentParser(add_help=False, argument_default=argparse.SUPPRESS)
    server.add_argument("--port", type=_port, help="the port to listen on (default: a free one)")
    server.add_argument("--no-browser", action="store_true", help="print the address, but open no browser")
    parser = argparse.ArgumentParser(
        prog="rastolab", parents=[server], description="With no command, open the course as dashboards."
    )
    commands = parser.add_subparsers(dest="command")
    lab = commands.add_parser("lab", parents=[server], help="work through your own copy in JupyterLab")
    lab.add_argument(
        "folder",
        nargs="?",
        type=_folder,
        default=STUDENT_FOLDER,
        help="where your notebooks are kept; none is ever overwritten (default: %(default)s)",
    )
    fetch = commands.add_parser("fetch", help="download the recordings")
    fetch.add_argument("collections", nargs="*", metavar="COLLECTION", help="such as tones (default: all)")
    which = "such as 1.3, or 1 for all of Part 1"
    assign = commands.add_parser("assign", help="lay chapters out as an nbgrader assignment")
    assign.add_argument("chapters", nargs="+", metavar="CHAPTER", help=which)
    assign.add_argument("folder", type=_folder, metavar="FOLDER", help="the nbgrader course folder, new or existing")
    assign.add_argument("--name", help="the assignment's name (default: from the chapters' numbers)")
    export = commands.add_parser("export", help="write a static site, for reading without Python")
    export.add_argument("folder", type=_folder, metavar="FOLDER", help="a new or empty folder")
    export.add_argument("--chapters", nargs="+", default=[], metavar="CHAPTER", help=f"{which} (default: all)")
    commands.add_parser("hub", help="one student's server, for JupyterHub to start")
    return parser


def _folder(text: str) -> Path:
    return Path(text).expanduser()


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port number from 1 to 65535")
    return int(text)


def _lab(folder: Path, port: int | None, open_browser: bool) -> None:
    from jupyterlab.labapp import LabApp

    written = len(course.write_student_copies(folder))
    print(
        f"{folder}: wrote {written} notebooks, and left {len(course.chapters()) - written} as they were.",
        flush=True,
    )
    options = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--LabApp.default_url=/lab/tree/{course.WELCOME}",
        "--LabApp.news_url=None",  # these two would ask other hosts for news and updates
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    if port is not None:
        options += [f"--port={port}", "--ServerApp.port_retries=0"]
    LabApp.launch_instance(options if open_browser else [*options, "--no-browser"])


def _assign(names: list[str], folder: Path, name: str | None) -> None:
    from rastolab.teach.assign import write_assignment

    source = write_assignment(course.choose(names), folder, name)
    print(f"Wrote {source}.\nNext, in {folder}: nbgrader generate_assignment {source.name}")


def _export(names: list[str], folder: Path) -> None:
    from rastolab.teach.site import write_site

    chosen = course.choose(names) or course.chapters()
    write_site(chosen, folder, lambda chapter: print(f"Running {chapter.title}", flush=True))
    print(f"Open {folder / 'index.html'}")


def _fetch(names: list[str]) -> int:
    from tqdm import tqdm

    from rastolab import checks, sounds

    known = {collection.name: collection for collection in sounds.collections()}
    chosen = [known[checks.one_of("The collection", name, known)] for name in dict.fromkeys(names or known)]
    for each in chosen:
        print(f"{each.name}: {each.description} ({each.files} files, {each.bytes / 1e6:.1f} MB)")
        print(f"    {'; '.join(each.licences)}")
    missing = sum(each.missing_bytes for each in chosen)
    print(f"{missing / 1e6:.1f} MB to download into {sounds.folder()}", flush=True)
    with tqdm(total=missing, unit="B", unit_scale=True, delay=0.001) as bar:

        def show(done: int, total: int, _path: str) -> None:
            bar.total = total
            bar.update(done - bar.n)

        report = sounds.fetch([each.name for each in chosen], progress=show)
    print(f"{len(report.fetched)} files fetched, {len(report.present)} already there.")
    for path, reason in report.failed.items():
        print(f"rastolab: could not get {path}: {reason}", file=sys.stderr)
    return 1 if report.failed else 0
