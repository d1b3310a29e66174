"""What a column holds, going by its heading alone."""

import enum
import functools
import re
import unicodedata

from srel_xl.reading import vocabulary
from srel_xl.reading.vocabulary import words_of


class Role(enum.Enum):
    NUMBER = "failure number"
    TIME = "failure time"
    GAP = "time between failures"
    TIME_OR_GAP = "time to failure, from the start or from the one before"
    PERIOD = "period"
    COUNT = "failures in the period"
    CUMULATIVE = "running total"
    EFFORT = "test effort in the period"
    DATE = "date"
    CREATED = "date of the report"
    CLOCK = "time of day"
    RESOLVED = "date of the repair"
    OTHER_DATE = "date that is not the failure's"
    TYPE = "type of issue"
    LABELS = "labels"
    RESOLUTION = "resolution"
    STATUS = "status"
    STATUS_CATEGORY = "whether a status is open or closed"
    CATEGORY = "category"
    KEY = "key"
    SUMMARY = "summary"
    PRIORITY = "priority"
    PULL_REQUEST = "pull request"
    REMARK = "remark"


# In the order in which a header that offers several is read.
KINDS = {
    "counts": Role.COUNT,
    "cumulative": Role.CUMULATIVE,
    "times": Role.TIME,
    "gaps": Role.GAP,
    "dates": Role.DATE,
}
GROUPED = ("counts", "cumulative")
HOLDS_FAILURES = frozenset({*KINDS.values(), Role.CREATED, Role.TIME_OR_GAP})

_PHRASES = {
    phrase: role
    for role, phrases in {
        Role.PERIOD: vocabulary.PERIODS,
        Role.COUNT: vocabulary.FAILURES,
        Role.DATE: vocabulary.DATE,
        Role.CREATED: vocabulary.CREATED,
        Role.RESOLVED: vocabulary.RESOLVED,
        Role.OTHER_DATE: vocabulary.OTHER_DATE,
        Role.TYPE: vocabulary.TYPE,
        Role.LABELS: vocabulary.LABELS,
        Role.RESOLUTION: vocabulary.RESOLUTION,
        Role.STATUS: vocabulary.STATUS,
        Role.STATUS_CATEGORY: vocabulary.STATUS_CATEGORY,
        Role.CATEGORY: vocabulary.CATEGORY,
        Role.KEY: vocabulary.KEY,
        Role.SUMMARY: vocabulary.SUMMARY,
        Role.PRIORITY: vocabulary.PRIORITY,
        Role.PULL_REQUEST: vocabulary.PULL_REQUEST,
    }.items()
    for phrase in phrases
}
_FAILURE = r"(failure|fault|defect|bug|error|incident|issue|problem)"
_FAILURES = rf"({_FAILURE}s|crashes|outages|anomalies)"
_UNIT = r"(second|sec|minute|min|hour|hr|day|week|month|run|cycle)"
_SPAN = rf"({_UNIT}|period|interval|sprint)"
_FOUND = r"(found|detected|reported|observed|discovered|raised|opened|logged)"
# The first pattern that matches the whole heading wins.
_PATTERNS = {
    Role.NUMBER: (
        rf"fn|no|nr|num|number|rank|index|i|obs|observation|seq|{_FAILURE} (no|nr|num|number|rank|index)( i)?"
    ),
    Role.GAP: (
        rf"if|tbf|x( i)?|gaps?|({_FAILURE} )?intervals|{_FAILURE} (interval|gap)s?( length)?"
        rf"|inter ?(failure|arrival)( times?)?"
        rf"|((cpu|execution) )?(times?|{_UNIT}s) (between|since (the )?(last|previous))( {_FAILURE}s?)?"
    ),
    Role.TIME_OR_GAP: rf"t i|ttf|(times?|{_UNIT}s) to {_FAILURE}",
    Role.TIME: (
        rf"ft|times?|{_FAILURE} times?|times? of {_FAILURE}s?|elapsed( {_FAILURE})? (times?|{_UNIT}s)"
        r"|(execution|cpu|test|operating) time|time since (the )?start"
    ),
    Role.PERIOD: (
        rf"t|{_UNIT}s|(test |calendar )?{_SPAN}"
        r"( (end|ending|ended|start|starting|beginning|commencing|of|no|nr|number))?"
        rf"( date)?|(end|start) of (the )?{_SPAN}|w [ec]"
    ),
    Role.CUMULATIVE: r"cfc|c i",
    Role.COUNT: (
        rf"fc|counts?|faults?|((number|no|count) (of )?|new |daily |weekly |monthly )?{_FAILURES}( {_FOUND})?"
        rf"( (in|per|a|this) (the )?{_SPAN})?|{_FAILURE} counts?|count of .*"
    ),
    Role.EFFORT: rf"((test|testing|staff|person|tester|cpu|execution) {_UNIT}s|(test |testing )?effort)( per {_SPAN})?",
    Role.CREATED: (
        r"(date |system )?(created|opened|reported|submitted)( ?(at|on|date|time))?|(creation|open|report) ?date"
    ),
    Role.DATE: (
        rf"(date )?(detected|found|discovered)( (at|on))?( ?(date|time))?|(detection|discovery) date"
        rf"|{_FAILURE} ?date|dates?( of {_FAILURE})?|date ?time"
        r"|time ?stamp"
    ),
    Role.RESOLVED: (
        r"(closed|resolved|fixed|solved|completed|finished|done) ((at|on)( date)?|date|time)"
        r"|(closing|closure|close|fix|resolve|resolution|completion) (date|time)|(cf )?last resolved"
        r"|date (of )?(closure|fix|resolution|completed|solved)"
    ),
    Role.STATUS: rf"({_FAILURE}|ticket|current|workflow) (status|state)",
    Role.TYPE: rf"{_FAILURE} type",
    Role.REMARK: r"remarks?|notes?|comments?",
}
_ROLES = [(role, re.compile(pattern)) for role, pattern in _PATTERNS.items()]
_RUNNING = re.compile(
    r"\b(cumulative|cumulated|cumul\w*|cum|accumulated|running (total|sum)|total|to date|so far|acumulad\w+|kumul\w+"
    r"|skumulowan\w+)\b|累積|累計|累计|累积"
)
_NOT_FOUND = re.compile(
    r"\b(fixed|closed|resolved|corrected|removed|open|remaining|cost|tests|cases|percent|share|planned|expected"
    r"|predicted|fitted|loc|kloc|effort|points|votes|spent|estimate)\b|%"
)
_OF_TIME = re.compile(rf"\b(times?|{_UNIT}s)\b")
_TRAILING_UNIT = re.compile(rf"\s*(?:[(\[【]([^()\[\]]*)[)\]】]|\bin ((?:cpu )?{_UNIT}s))\s*$", re.IGNORECASE)
_LONGEST = 100


@functools.lru_cache(maxsize=4096)
def role_of(heading: str) -> Role | None:
    """A bracket may hold the kind, as in "Failures (cumulative)", or only a unit or a remark."""
    if len(heading) > _LONGEST:
        return None
    heading = unicodedata.normalize("NFKC", heading)
    whole, bare = words_of(heading), words_of(_TRAILING_UNIT.sub("", heading))
    if _NOT_FOUND.search(f"{whole}%" if "%" in heading else whole) and _role_of_words(bare) in (None, Role.COUNT):
        return None
    if _RUNNING.search(whole):
        rest = " ".join(_RUNNING.sub("", whole).split())
        if re.search(rf"\b(per|this|a) {_SPAN}$", rest) and re.search(r"(?<!running )\btotal\b", whole):
            return _role_of_words(rest)
        of_failures = _role_of_words(" ".join(_RUNNING.sub("", bare).split())) is Role.COUNT
        return Role.TIME if _OF_TIME.search(rest) and not of_failures else Role.CUMULATIVE
    # A heading over two lines may have both a unit and a remark, as "T(i) in minutes (CPU time)" has.
    barer = words_of(_TRAILING_UNIT.sub("", _TRAILING_UNIT.sub("", heading)))
    return _role_of_words(whole) or _role_of_words(bare) or (_role_of_words(barer) if len(barer) > 1 else None)


def _role_of_words(words: str) -> Role | None:
    return _PHRASES.get(words) or next((role for role, pattern in _ROLES if pattern.fullmatch(words)), None)


def unit_of(heading: str) -> str | None:
    """The unit in a heading such as "Time between failures (days)"."""
    found = _TRAILING_UNIT.search(unicodedata.normalize("NFKC", heading[-_LONGEST:]))
    unit = re.sub(r"(?i)^in ", "", (found[1] or found[2] or "").strip())[:30] if found else ""
    if found and not re.search(_UNIT, unit.lower()) and (earlier := unit_of(heading[-_LONGEST:][: found.start()])):
        return earlier
    if len(unit) == 1 and unit not in "shd":  # an index, as in T(i)
        return None
    if _RUNNING.search(words_of(unit)) or "between" in unit:
        return None
    # Capitals are kept in a short form such as "CPU".
    return (unit.lower() if unit.isupper() and len(unit) > 3 and " " not in unit else unit) or None


def period_named(text: str) -> str | None:
    """The plural of the period that a heading or a label names: "weeks" for "Week ending" or "Week 27"."""
    words = re.findall(r"[^\W\d_]+", words_of(text))
    return next((vocabulary.PERIODS[word] for word in words if word in vocabulary.PERIODS), None)


def effort_kind_of(heading: str) -> str | None:
    """ "total" or "each", if the heading says which. "Total hours" does not: it may add up a week's testers."""
    words = words_of(heading)
    if re.search(r"\b(cum|cumulative|accumulated|to date|so far|running)\b", words):
        return "total"
    return "each" if re.search(r"\b(per|each|this|daily|weekly|monthly)\b", words) else None
