"""Write the pages that come from the catalogue and the registry: python tools/reference.py"""

import inspect
import itertools
import re
from pathlib import Path

from srel_xl import MODELS
from srel_xl.cli.output import cell_text
from srel_xl.core.evidence.comparison import model_table
from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.formulas.function import Function

DOCS = Path(__file__).resolve().parent.parent / "docs"
# What stands above this line in a page is written by hand, and kept.
MARK = "<!-- The rest is written by tools/reference.py. -->"


def _table(header: tuple[str, ...], rows: list[tuple[object, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _function(function: Function, explained: set[tuple[str, str]]) -> str:
    """An argument that means the same throughout a topic is explained where it first comes."""
    new = [(a.name, a.help) for a in function.arguments if (a.name, a.help) not in explained]
    explained.update(new)
    parts = (
        f"### {function.name}",
        f"`{function.signature}`",
        f"{function.summary} {function.details}".strip(),
        "\n".join(f"- `{name}`: {text}" for name, text in new),
        f"Example: `{function.example.formula}` gives `{cell_text(function.example.expected)}`",
    )
    return "\n\n".join(filter(None, parts))


def functions() -> str:
    topics = [(topic, list(group)) for topic, group in itertools.groupby(CATALOGUE.values(), lambda f: f.topic)]
    index = [(topic, ", ".join(f"[{f.name}](#{f.name.lower()})" for f in group)) for topic, group in topics]
    sections = [_table(("Topic", "Functions"), index)]
    for topic, group in topics:
        explained: set[tuple[str, str]] = set()
        sections += [f"## {topic}", *(_function(function, explained) for function in group)]
    return "\n\n".join(sections)


def models() -> str:
    table = model_table()
    rows = [(f"[{name}](#{name})", *others) for name, *others in table.rows]
    sections = ["## The models", _table(tuple(word.capitalize() for word in table.header), rows)]
    for model in MODELS.values():
        _, *notes = (" ".join(paragraph.split()) for paragraph in inspect.cleandoc(model.__doc__ or "").split("\n\n"))
        bullets = "\n".join(re.sub(r"^([\w ]+:)", r"- **\1**", note) for note in notes)
        sections += [f"### {model.id}", f"{model.title}: `{model.equation}`", bullets]
    return "\n\n".join(sections)


def pages() -> dict[Path, str]:
    written = {DOCS / "functions.md": functions(), DOCS / "models.md": models()}
    return {path: f"{path.read_text('utf-8').partition(MARK)[0]}{MARK}\n\n{text}\n" for path, text in written.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8", newline="\n")
