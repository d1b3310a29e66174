"""The menu that Excel's ribbon and Calc share. Each choice gives the host a file to open, or something to say."""

import contextlib
import itertools
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from srel_xl import templates
from srel_xl.core.errors import DataError, SrelError
from srel_xl.files import MOST_BYTES_TO_CONVERT, FileError, read_file
from srel_xl.python_read import sheet_of
from srel_xl.reading.quantities import Wishes
from srel_xl.reading.questions import Choices, Door, Pass, Question
from srel_xl.reading.reader import read_sheet
from srel_xl.report.help_page import help_page

_GIVE_A_HEADING = (
    'select one table of failures, under a heading that says what it holds, such as "Failure time", '
    '"Time between failures", "Failures" or "Created"'
)


class Answer(NamedTuple):
    kind: Literal["workbook", "page", "message"]
    text: str
    """The file's path, or the message."""


def perform(
    choice: str, selection: Sequence[Sequence[object]], folder: str, suffix: str, for_host: Callable[[bytes], bytes]
) -> Answer:
    """`choice` is "analyse", "help" or a template's name. A workbook is a new file in `folder`, or else at home."""
    try:
        if choice == "help":
            return Answer("page", str(_new_file(Path(tempfile.mkdtemp(prefix="srel-")), "help", ".html", help_page())))
        name, workbook = (
            ("analysis", _analysis(selection)) if choice == "analyse" else (choice, templates.build(choice))
        )
        # A folder in OneDrive may come as a web address.
        place = Path(folder) if Path(folder).is_absolute() and Path(folder).is_dir() else Path.home()
        return Answer("workbook", str(_new_file(place, name, suffix, for_host(workbook))))
    except SrelError as problem:
        return _said(problem)


def copy_of(source: Path, stem: str, folders: Sequence[str], suffix: str, for_host: Callable[[bytes], bytes]) -> Answer:
    """A user's workbook as the host needs it, in the first of the folders that takes a new file, or else at home."""
    try:
        workbook = for_host(read_file(source, MOST_BYTES_TO_CONVERT))
        for folder in filter(None, folders):
            with contextlib.suppress(FileError):
                return Answer("workbook", str(_new_file(Path(folder), stem, suffix, workbook)))
        return Answer("workbook", str(_new_file(Path.home(), stem, suffix, workbook)))
    except SrelError as problem:
        return _said(problem)


def _said(problem: SrelError) -> Answer:
    return Answer("message", f"{str(problem)[:1].upper()}{str(problem)[1:]}.")


def _analysis(selection: Sequence[Sequence[object]]) -> bytes:
    if all(cell in (None, "") for row in selection for cell in row):
        raise DataError("the selection is empty: select your failure data, with their heading")
    try:
        imported = read_sheet(sheet_of(selection), Choices(), Door.CELL)
    except Question as question:
        raise DataError(f"{question.cause}: {', or '.join(dict.fromkeys(map(_cure, question.cures)))}") from None
    return templates.for_data(imported, "the selected cells", Choices(), Wishes())


def _cure(cure: str | Pass) -> str:
    """A menu has no options to pass."""
    if isinstance(cure, str):
        return cure
    if cure.option in ("kind", "column"):
        return _GIVE_A_HEADING
    return cure.in_cell or f"give the file to srel analyze, and {cure.spelled(Door.COMMAND)}"


def _new_file(folder: Path, stem: str, suffix: str, content: bytes) -> Path:
    """Never one that exists, even if another program makes it at this moment."""
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    while True:
        path = folder / (next(names) + suffix)
        try:
            with path.open("xb") as file:
                file.write(content)
            return path
        except OSError as problem:
            if not isinstance(problem, FileExistsError) and not path.is_dir():
                raise FileError(
                    f"nothing can be saved in {folder} ({problem.strerror}): choose another default folder for "
                    "files, in the program's options"
                ) from None
