"""Write the names of months, weekdays and half days from Unicode's CLDR: python tools/calendar_words.py

The reader must run without Babel, as it does in a browser, so the words are copied into the package.
"""

import json
from collections import defaultdict
from pathlib import Path

from babel import Locale

from srel_xl.reading.vocabulary import folded

TARGET = Path(__file__).resolve().parent.parent / "srel_xl" / "reading" / "values" / "calendar_words.json"
LOCALES = "en en_GB es es_MX fr de de_AT pt pl it nl sv da nb cs ru tr ja zh zh_Hant ko"


def _meanings(table: str) -> dict[str, object]:
    """Each word's key in one of Babel's tables. A word that means two things is left out."""
    found = defaultdict(set)
    for locale in map(Locale.parse, LOCALES.split()):
        for context in ("format", "stand-alone"):
            for width in ("abbreviated", "wide"):
                for key, name in getattr(locale, table)[context][width].items():
                    word = folded(name).replace(".", "").replace(" ", "")
                    if not any(map(str.isdigit, word)) and (table != "day_periods" or key in ("am", "pm")):
                        found[word].add(key)
    return {word: keys.pop() for word, keys in sorted(found.items()) if len(keys) == 1 or table == "days"}


def words() -> dict[str, object]:
    return {
        "source": "Unicode CLDR, through Babel. Copyright Unicode, Inc., under the Unicode licence.",
        "months": _meanings("months"),
        "weekdays": list(_meanings("days")),
        "half_days": _meanings("day_periods"),
    }


if __name__ == "__main__":
    lines = (f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in words().items())
    TARGET.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")
