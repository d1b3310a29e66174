import re

import pytest
from lxml import etree
from recalc_support import SHEET, build, edited, fresh, parts

CHART = "xl/charts/chart1.xml"


def charted(values="=Sheet1!$B$1:$B$4"):
    def add_chart(book, sheet):
        book.define_name("firsts", "=OFFSET(Sheet1!$B$1,0,0,1,1)")
        book.add_worksheet().write("A1", "untouched")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"categories": "=Sheet1!$A$1:$A$4", "values": values})
        chart.set_title({"name": "=Sheet1!$D$1"})
        sheet.insert_chart("F1", chart)

    cells = {"C1": 2, "{A1:A4}": '={"a";"b";"c";"d"}', "B1": "=C1/4", "B2": "=NA()", "B4": '=""'}
    return build(cells | {"D1": '="R&D "&C1'}, add_chart)


def points(package, role):
    cache = etree.fromstring(parts(package)[CHART]).find(f".//{{*}}{role}/*/{{*}}f").getnext()
    found = {int(point.get("idx")): point.findtext("{*}v") for point in cache.iterfind("{*}pt")}
    return [found.get(index) for index in range(int(cache.find("{*}ptCount").get("val")))]


def test_caches_follow_the_cells():
    result = fresh(edited(fresh(charted()), b'"C1"><v>2<', b'"C1"><v>3<'))
    assert points(result, "val") == ["0.75", "#N/A", None, "0"]
    assert points(result, "cat") == ["a", "b", "c", "d"]
    assert points(result, "tx") == ["R&D 3"]


def test_a_missing_cache_is_created():
    package = charted()
    chart = parts(package)[CHART]
    bare = re.sub(rb"<c:(num|str)Cache>.*?</c:\1Cache>", b"", chart)
    result = fresh(edited(package, chart, bare, CHART))
    assert (points(result, "val")[0], points(result, "tx")) == ("0.5", ["R&D 2"])


@pytest.mark.filterwarnings("ignore:Unknown worksheet")
def test_a_series_from_a_named_formula():
    assert points(fresh(charted("=[0]!firsts")), "val") == ["0.5"]


def test_every_other_part_stays_byte_for_byte():
    package = charted()
    before, after = parts(package), parts(fresh(package))
    assert list(before) == list(after)
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {SHEET, CHART}
