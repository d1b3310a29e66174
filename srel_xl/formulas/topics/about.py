"""The package itself."""

from srel_xl.core.arrays import Table
from srel_xl.formulas.function import Topic
from srel_xl.version import __version__

TOPIC = Topic("About")


@TOPIC.function("=INDEX(SREL_FUNCTIONS(),2,1)", "GO_FIT", spills=True)
def srel_functions() -> Table:
    """Lists these functions: name, topic, signature, summary."""
    from srel_xl.formulas.catalogue import CATALOGUE  # which imports this module

    rows = ((f.name, f.topic, f.signature, f.summary) for f in CATALOGUE.values())
    return Table(("name", "topic", "signature", "summary"), tuple(rows))


@TOPIC.function("=SREL_VERSION()", __version__)
def srel_version() -> str:
    """The version of srel-xl that computed this cell."""
    return __version__
