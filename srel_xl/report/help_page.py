"""The page that the menu's Help opens: how to begin, and every function."""

import itertools
from importlib import resources

import jinja2

from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.templates import TEMPLATES
from srel_xl.version import __version__


def help_page() -> bytes:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(resources.files(__package__).joinpath("help.html").read_text("utf-8"))
    topics = {topic: list(group) for topic, group in itertools.groupby(CATALOGUE.values(), lambda f: f.topic)}
    return template.render(topics=topics, templates=TEMPLATES, version=__version__).encode()
