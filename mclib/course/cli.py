"""The command line: the arguments of each ``mclib`` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from mclib.course.errors import CourseError


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a character of a path
            stream.reconfigure(errors="backslashreplace")
    # Finding the kernel imports a debugger with ipykernel 6.29, which would print a warning.
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    args, others = parse(argv)
    try:
        _dispatch(args, others)
    except (CourseError, OSError) as error:
        print(f"mclib: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("mclib: interrupted", file=sys.stderr)
        return 130
    return 0


def parse(argv: Sequence[str] | None) -> tuple[argparse.Namespace, list[str]]:
    """The command's arguments, and the words that are left for JupyterLab."""
    parser = _parser()
    args, others = parser.parse_known_args(argv)
    if args.command in ("run", "slides", "book"):  # lessons may stand on both sides of an option
        args.lessons += [word for word in others if not word.startswith("-")]
        others = [word for word in others if word.startswith("-")]
    if others and args.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    return args, others


def _dispatch(args: argparse.Namespace, others: list[str]) -> None:
    # Each command imports what it needs: Jupyter is slow to load, and slides are optional.
    if args.command == "init":
        from mclib.course.student.workbook import init

        init(args.folder)
    elif args.command == "update":
        from mclib.course.student.update import update

        update(args.folder, args.source)
    elif args.command == "lab":
        from mclib.course.student.lab import lab

        lab(others)
    elif args.command == "homework":
        from mclib.course.homework.handing_out import homework

        homework(args.sets, args.answers, args.out)
    elif args.command == "mark":
        from mclib.course.homework.marking import mark

        mark(args.set, args.folder, args.roster, args.out, args.column)
    elif args.command == "run":
        from mclib.course.running.results import run

        run(args.lessons, dict(args.parameter), args.out)
    elif args.command == "slides":
        from mclib.course.publishing.slides import slides

        options = {"pdf": args.pdf, "title": args.title, "author": args.author}
        slides(args.lessons, dict(args.parameter), args.out, **options)
    else:
        from mclib.course.publishing.book.command import book

        options = {"pdf": args.pdf, "title": args.title, "author": args.author}
        options |= {"answers": args.answers, "with_manual": not args.no_manual}
        book(args.lessons, dict(args.parameter), args.out, **options)


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mclib", description="An interactive workbook on Monte Carlo integration."
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, usage: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=summary, usage=usage, allow_abbrev=False
        )

    init = command("init", "Copy in the lessons that a folder lacks; never overwrites.")
    init.add_argument("folder", type=_path, metavar="DIR", help="created if it does not exist")

    update = command("update", "Bring a workbook up to date, keeping the student's work.")
    update.add_argument(
        "folder", type=_path, nargs="?", default="workbook", metavar="DIR", help="default: workbook"
    )
    update.add_argument(
        "--from",
        dest="source",
        type=_path,
        metavar="FOLDER",
        help="take the lessons from an instructor's folder instead of the course",
    )

    sets = "a set's number, or the path of your own"
    homework = command("homework", "Write the students' notebooks of the problem sets.")
    homework.add_argument("sets", nargs="*", metavar="SET", help=f"{sets} (default: all sets)")
    homework.add_argument("--answers", metavar="ID", help="write the worked key for this id")
    homework.add_argument(
        "--out", type=_path, metavar="DIR", help="where to write (default: homework, or keys/ID)"
    )
    mark = command("mark", "Mark a class's submissions, and write each student's feedback.")
    mark.add_argument("set", metavar="SET", help=sets)
    mark.add_argument("folder", type=_path, metavar="FOLDER", help="a folder or a zip file")
    mark.add_argument(
        "--roster",
        type=_path,
        metavar="FILE",
        help="the course site's gradebook file, or a class list; upload.csv is made from it",
    )
    mark.add_argument(
        "--column", default="", metavar="NAME", help="the roster's column that is to get the marks"
    )
    mark.add_argument(
        "--out", type=_path, default="marks", metavar="DIR", help="where to write (default: marks)"
    )

    command(
        "lab",
        "Copy in the lessons that DIR (default: workbook) lacks, and open it in JupyterLab.",
        usage="mclib lab [DIR] [JUPYTERLAB OPTION]...",
    )

    run = command("run", "Execute notebooks with papermill and save the results.")
    slides = command("slides", "Build self-contained HTML decks that work offline.")
    book = command("book", "Build a web book, with the decks and the manual, that works offline.")
    for sub, out in ((run, "runs"), (slides, "slides"), (book, "book")):
        sub.add_argument(
            "lessons",
            nargs="*",
            metavar="LESSON",
            help="a lesson's number or name, or the path of any notebook (default: all lessons)",
        )
        sub.add_argument(
            "-p",
            "--parameter",
            nargs=2,
            action="append",
            default=[],
            metavar=("NAME", "VALUE"),
            help="override a value of the parameters cell, as in -p SEED 7; may be repeated",
        )
        sub.add_argument(
            "--out", type=_path, default=out, metavar="DIR", help=f"where to write (default: {out})"
        )
    slides.add_argument("--pdf", action="store_true", help="also print a handout with Chromium")
    book.add_argument("--answers", action="store_true", help="add the worked solutions")
    book.add_argument("--no-manual", action="store_true", help="leave out the workbook's manual")
    book.add_argument("--pdf", action="store_true", help="also print book.pdf with Chromium")
    for sub in (slides, book):
        sub.add_argument("--title", default="", metavar="TEXT", help="the name of the course")
        sub.add_argument("--author", default="", metavar="TEXT", help="who gives it")
    return parser
