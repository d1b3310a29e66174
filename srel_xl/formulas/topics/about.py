"""The package itself."""

from collections.abc import Sequence

from srel_xl.core.arrays import Table
from srel_xl.formulas.function import Function, Topic
from srel_xl.version import __version__


def topic(others: Sequence[Function]) -> Topic:
    """Made last, as one of its functions lists all the others."""
    about = Topic("About")

    @about.function("=INDEX(SREL_FUNCTIONS(),2,1)", "GO_FIT", spills=True)
    def srel_functions() -> Table:
        """Lists these functions: name, topic, signature, summary."""
        rows = ((f.name, f.topic, f.signature, f.summary) for f in (*others, *about.functions))
        return Table(("name", "topic", "signature", "summary"), tuple(rows))

    @about.function("=SREL_VERSION()", __version__)
    def srel_version() -> str:
        """The version of srel-xl that computed this cell."""
        return __version__

    return about
