"""What a column of failure data holds, going by its heading. Cells and imported files share these words."""

import enum
import re


class Role(enum.Enum):
    NUMBER = "failure number"
    TIME = "failure time"
    GAP = "time between failures"
    PERIOD = "period end"
    COUNT = "failures in the period"
    CUMULATIVE = "running total"
    DATE = "date"


_FAILURE = r"(failure|fault|defect|bug|error|incident|issue)"
_UNIT = r"(second|sec|minute|min|hour|hr|day|week|month|run|cycle)"
_TOTAL = r"(cumulative|cum|accumulated|running total|total)"
# The first pattern that matches the whole heading wins.
_PATTERNS = {
    Role.NUMBER: rf"fn|no|nr|num|number|rank|index|i|{_FAILURE} (no|nr|num|number|rank|index)",
    Role.GAP: (
        rf"if|tbf|x|gaps?|({_FAILURE} )?intervals|{_FAILURE} (interval|gap)s?|inter ?(failure|arrival)( times?)?"
        rf"|(times?|{_UNIT}s) (between|since (the )?(last|previous))( {_FAILURE}s?)?"
    ),
    Role.TIME: (
        rf"ft|times?|{_FAILURE} times?|times? of {_FAILURE}s?|(cumulative|cum|elapsed|total)( {_FAILURE})? times?"
        r"|(execution|cpu|test|operating) time|time since (the )?start"
    ),
    Role.PERIOD: rf"t|({_UNIT}|period|interval|sprint)( (end|no|nr|number))?|end of (the )?(period|interval)",
    Role.CUMULATIVE: (
        rf"cfc|{_TOTAL}( (number of|no of))?( {_FAILURE}s?)?( (counts?|found))?|{_FAILURE}s (so far|to date)"
    ),
    Role.COUNT: (
        rf"fc|counts?|faults?|((number|no) of |new )?{_FAILURE}s( (found|detected|reported))?"
        rf"( (in|per|a|this) (the )?({_UNIT}|period|interval))?|{_FAILURE} counts?"
    ),
    Role.DATE: (
        r"(date |system )?(created|opened|reported|submitted|detected|found)( ?(at|on|date|time))?"
        rf"|(creation|open|{_FAILURE}) ?date|dates?( of {_FAILURE})?|date ?time|time ?stamp"
    ),
}
_ROLES = [(role, re.compile(pattern)) for role, pattern in _PATTERNS.items()]
_TRAILING_UNIT = re.compile(rf"\s*(?:[(\[]([^()\[\]]*)[)\]]|\bin ((?:cpu )?{_UNIT}s))\s*$", re.IGNORECASE)


def role_of(heading: str) -> Role | None:
    if len(heading) > 100:
        return None
    words = " ".join(re.findall(r"[^\W_]+", _TRAILING_UNIT.sub("", heading).lower().replace("#", " no ")))
    return next((role for role, pattern in _ROLES if pattern.fullmatch(words)), None)


def unit_of(heading: str) -> str | None:
    """The unit in a heading such as "Time between failures (days)"."""
    found = _TRAILING_UNIT.search(heading[-100:])
    unit = (found[1] or found[2] or "").strip()[:30] if found else ""
    # Capitals are kept in a short form such as "CPU".
    return (unit.lower() if unit.isupper() and len(unit) > 3 else unit) or None
