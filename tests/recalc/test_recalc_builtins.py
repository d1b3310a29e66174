"""Corner cases of built-in functions. Expected values follow Microsoft's documentation, or come from SciPy."""

import pytest
from recalc_support import build, shown
from scipy import stats

from srel_xl.recalc import recalculate_bytes
from srel_xl.recalc.builtins.agreeing import AGREEING
from srel_xl.recalc.syntax import is_built_in

X, Y = [1, 2, 2, 4, 5, 7], [2.1, 3.9, 4.4, 8.1, 9.7, 15]
LINE = stats.linregress(X, Y)
COLUMNS = {
    "A": [1, "1", True, None, "abc", 0],
    "B": X,
    "C": Y,
    "D": ["a", "b", "c", "d", "e", "f"],
    "E": [3, "=1/0", 4, 1, 5, 9],
    "F": [None, None, 2, 5],
}
DATA = {f"{c}{row}": cell for c, cells in COLUMNS.items() for row, cell in enumerate(cells, 1) if cell is not None}


def computed(formula, place="K2", finish=None, **options):
    """The values, and the warnings."""
    result, report = recalculate_bytes(build(DATA | {place: f"={formula}"}, finish, **options), full=True)
    return shown(result, place.strip("{}")), report.warnings


def check(formula, expected, **options):
    value, warnings = computed(formula, **options)
    assert warnings == []
    assert value == (pytest.approx(expected, rel=1e-9, abs=0) if isinstance(expected, float) else expected)
    assert isinstance(value, bool) == isinstance(expected, bool)


OPERATORS = {
    "0.1+0.2=0.3": True,
    "0.1+0.2>0.3": False,
    "1+1E-14>1": True,
    "0.5-0.4-0.1": 0,
    "(0.5-0.4-0.1)": 0.5 - 0.4 - 0.1,
    "A2=1": False,
    "A5>1E300": True,
    '"É"="é"': True,
    '"10"<"9"': True,
    "A4=A6": True,
    "0^0": "#NUM!",
    "0^-1": "#DIV/0!",
    "(-8)^0.5": "#NUM!",
    "-B2^B2": 4,
    "2^B2^B2*3-1-1": 46,
    '1/3&"|"&0.1+0.2&A3&A4': "0.333333333333333|0.3TRUE",
    '1E21&""': "1E+21",
    "SUM(B1:B6*10)": 20,
    "SUMPRODUCT(B1:B6*10)": 210,
    "IF(B1:B6=2,D1:D6)": "b",
    "MATCH(C1:C6,C1:C6,0)": 2,
    "SUMPRODUCT((F:F=5)*B:B)": 4,
    "AND(A1:A5)": True,
    "OR(D1:D6)": "#VALUE!",
    'ISERROR(SUM("a"))': True,
    "ROWS(1/0)": "#DIV/0!",
    "N(B3:B6)": 2,
}
LOOKUPS = {
    "MATCH(A4,A1:A6,0)": "#N/A",
    "MATCH(A4,A1:A999,0)": "#N/A",
    'MATCH("A?C",A1:A6,0)': 5,
    "MATCH(2,B1:B6)": 3,
    "MATCH(5,F:F,0)": 4,
    "MATCH(4,{9,5,3},-1)": 2,
    "VLOOKUP(4.5,B1:D6,3)": "d",
    "VLOOKUP(4.5,B:D,3)": "d",
    "VLOOKUP(4.5,B1:D6,3,)": "#N/A",
    "VLOOKUP(4,B1:D6,4,FALSE)": "#REF!",
    "VLOOKUP(E2,B1:D6,2)": "#DIV/0!",
    "HLOOKUP(1,B1:C6,4,FALSE)": 4,
    "LOOKUP(2,1/(B1:B6=2),D1:D6)": "c",
    "_xlfn.XLOOKUP(2,B1:B6,D1:D6,,0,-1)": "c",
    '_xlfn.XLOOKUP(3,B:B,D:D,"none")': "none",
    "_xlfn.XMATCH(3,B1:B6,1)": 4,
    "SUM(B1:INDEX(B1:B6,3))": 5,
    "SUMPRODUCT((B1:INDEX(B1:B6,3))*2)": 10,
    "ROWS(B1:INDEX(B1:B6,3))": 3,
    "COUNT(A3:F3)": 4,
    "AVERAGE(A2:D2)": 2.95,
    "SUM(A2:F2)": "#DIV/0!",
    'INDIRECT("nowhere")': "#REF!",
    'SUM(INDIRECT("B1:B3"))': 5,
    "COUNTIF(A1:A6,1)": 2,
    'COUNTIF(A:A,"1")': 2,
    'COUNTIF(A1:A6,">=1")': 1,
    'COUNTIF(F:F,"<>5")': 1_048_575,
    'COUNTIFS(B1:B6,">1",D1:D6,"<d")': 2,
    'SUMIF(F:F,">1",B:B)': 6,
    "SUMIF(B1:B999,2,E1:E999)": "#DIV/0!",
    'SUMIF(B1:B999,">2",E1:E999)': 15,
    "SUMIFS(B1:B6,B1:B5,2)": "#VALUE!",
    "AVERAGEIF(B1:B6,3)": "#DIV/0!",
    "SUMPRODUCT(1/COUNTIF(B1:B6,B1:B6))": 5,
    "SUBTOTAL(102,E1:E6)": 5,
}
NUMBERS_AND_TEXT = {
    "ROUND(2.675,2)": 2.68,
    "ROUND(-2.5,0)": -3,
    "ROUNDUP(0.1+0.2,1)": 0.3,
    "ROUNDDOWN(31415.92654,-2)": 31400,
    "CEILING(-2.5,2)": -2,
    "FLOOR(2.5,-2)": "#NUM!",
    "MOD(3,-2)": -1,
    "LN(A4)": "#NUM!",
    "SQRT(A5)": "#VALUE!",
    "DATE(2008,14,2)": 39846,
    "DAY(60)": 29,
    "WEEKDAY(39492,2)": 4,
    "EOMONTH(40544,1)": 40602,
    "EDATE(1,-5)": "#NUM!",
    "NETWORKDAYS(41183,41334,41235)": 109,
    'TEXT(1234.567,"$#,##0.00")': "$1,234.57",
    'TEXT(0.285,"0.0%")': "28.5%",
    'TEXT(12200000,"0.00E+00")': "1.22E+07",
    'TEXT(0.00099996,"0.00E+00")': "1.00E-03",
    'TEXT(1234,"0000000")': "0001234",
    'TEXT(39492.5625,"ddd d mmm yyyy h:mm AM/PM")': "Thu 14 Feb 2008 1:30 PM",
    "FIXED(1234.567,-1)": "1,230",
    "FIXED(-1234.567,1,TRUE)": "-1234.6",
    "LEFT(1/3,4)&LEN(A3)": "0.334",
    'SEARCH("b*~?","abcd?")': 2,
}
STATISTICS = {
    "_xlfn.T.DIST(3,5.9,TRUE)": stats.t.cdf(3, 5),
    "TINV(0.05,7.5)": stats.t.isf(0.025, 7),
    "CHIINV(0.05,10.2)": stats.chi2.isf(0.05, 10),
    "_xlfn.CHISQ.INV(0.05,0.9)": "#NUM!",
    "FINV(0.01,6,4)": stats.f.isf(0.01, 6, 4),
    "_xlfn.F.DIST(0.7,4,2.4,FALSE)": stats.f.pdf(0.7, 4, 2),
    "NORMSDIST(-20)": stats.norm.cdf(-20),
    "NORMSINV(1)": "#NUM!",
    "LOGINV(0.1,3.5,1.2)": stats.lognorm.ppf(0.1, 1.2, scale=33.11545195869231),
    "WEIBULL(105,20,100,FALSE)": stats.weibull_min.pdf(105, 20, scale=100),
    "GAMMAINV(0.1,2.5,3)": stats.gamma.ppf(0.1, 2.5, scale=3),
    "BETAINV(0.7,8,10,1,3)": stats.beta.ppf(0.7, 8, 10, 1, 2),
    "BINOMDIST(6.9,2000,0.001,TRUE)": stats.binom.cdf(6, 2000, 0.001),
    "CRITBINOM(60,0.3,0.75)": stats.binom.ppf(0.75, 60, 0.3),
    "POISSON(900,1000,FALSE)": stats.poisson.pmf(900, 1000),
    "HYPGEOMDIST(1,4,8,20)": stats.hypergeom.pmf(1, 20, 8, 4),
    "MEDIAN(A1:A6)": 0.5,
    "STDEV(C:C)": stats.tstd(Y),
    "STDEV(B1)": "#DIV/0!",
    "KURT(C1:C6)": stats.kurtosis(Y, bias=False),
    "PERCENTILE(C1:C6,0.3)": stats.scoreatpercentile(Y, 30),
    "SLOPE(C1:C9,B1:B9)": LINE.slope,
    "FORECAST(9,C1:C6,B1:B6)": LINE.intercept + 9 * LINE.slope,
    "TREND(C1:C6,B1:B6,9)": LINE.intercept + 9 * LINE.slope,
    "INDEX(LINEST(C1:C6,B1:B6,,TRUE),2,1)": LINE.stderr,
    "INDEX(LINEST(C1:C6,B1:B6),2)": LINE.intercept,
    "LINEST(C1:C7,B1:B7)": "#VALUE!",
}


@pytest.mark.parametrize(("formula", "expected"), (OPERATORS | LOOKUPS | NUMBERS_AND_TEXT | STATISTICS).items())
def test_value_in_a_plain_cell(formula, expected):
    check(formula, expected)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("INDEX(D1:D6,{3;1;9})", ["c", "a", "#REF!"]),
        ("MATCH(B3:B5,B1:B6,0)", [2, 4, 5]),
        ("SUMIF(B1:B6,{1;2;3},B1:B6)", [1, 4, 0]),
        ('CHOOSE({2;1;3},"x","y")', ["y", "x", "#VALUE!"]),
        ("IFERROR(1/(B1:B3-1),B4:B5)", [4, 1, 1]),
        ('IF(F1:F3="","none",SQRT(F1:F3*8))', ["none", "none", 4]),
        ("ROW(B2:B4)", [2, 3, 4]),
    ],
)
def test_value_of_an_array_formula(formula, expected):
    assert computed(formula, "{K1:K3}") == ([[value] for value in expected], [])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [("WEEKDAY(0)", 6), ("EOMONTH(0,1)", 59), ('TEXT(1,"yyyy-mm-dd")', "1904-01-02"), ("DATE(1903,1,1)", "#NUM!")],
)
def test_1904_dates(formula, expected):
    check(formula, expected, date_1904=True)


@pytest.mark.parametrize(
    ("formula", "subject"),
    [
        ("IFERROR(PMT(0.1,2,3),0)", "PMT"),
        ('TEXT(1.5,"# ?/?")', "# ?/?"),
        ('INDIRECT("R1C1",FALSE)', "R1C1"),
        ('EXP("$1")', "formatted number"),
        ('"1,000"*2', "formatted number"),
        ('"é"<"f"', "accents"),
        ("SUM(OFFSET(B3,0,0,-2))", "OFFSET"),
        ("SUMPRODUCT(IF(B1:B6>1,1,0))", "IF of a range"),
        ('SUMPRODUCT(--(F:F=""))', "whole column"),
        ("SUMIF(B1:B6,2,C1)", "different sizes"),
        ("LINEST(C1:C6,B1:B6*{1,2})", "collinear"),
    ],
)
def test_a_use_not_shown_to_agree_is_warned_of(formula, subject):
    [warning] = computed(formula)[1]
    assert warning.cell == "Sheet1!K2"
    assert subject in warning.message


def test_a_doubted_call_still_gives_the_best_answer():
    assert computed('YEAR("2020-03-01")')[0] == 2020


def test_subtotal_warns_of_hidden_rows_and_of_other_subtotals():
    [hidden] = computed("SUBTOTAL(109,B1:B6)", finish=lambda _, sheet: sheet.set_row(2, options={"hidden": True}))[1]
    [nested] = computed("SUBTOTAL(9,B1:B7)", finish=lambda _, sheet: sheet.write("B7", "=SUBTOTAL(9,B1:B6)"))[1]
    assert "hidden" in hidden.message
    assert "subtotals" in nested.message


def test_a_range_within_one_row_keeps_its_shape():
    cells = DATA | {"K1": "=INDEX(B1:C1,2)", "K4": "=INDEX(B2:C2,2)", "K6": "=INDEX(B2:C3,2)"}
    result, report = recalculate_bytes(build(cells), full=True)
    assert [shown(result, "K1"), shown(result, "K4")] == Y[:2]
    assert [warning.cell for warning in report.warnings] == ["Sheet1!K6"]


def test_the_list_names_no_function_that_excel_lacks():
    # The engine has every one but this, so it can vouch for their spelling.
    assert {name for name in AGREEING if not is_built_in(name)} == {"MMULT"}
