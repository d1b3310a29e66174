"""The one look of all templates: colours, cell styles and number formats."""

from collections.abc import Mapping
from typing import TypeAlias

Style: TypeAlias = Mapping[str, object]

INK, NAVY, GREY, RULE = "#1F2933", "#17365D", "#5F6B7A", "#D5DBE3"
# Okabe and Ito's colours, which stay apart for colour-blind readers. Lines differ in their dashes too.
SERIES_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
SERIES_DASHES = ("solid", "dash", "dash_dot", "square_dot", "long_dash", "long_dash_dot", "round_dot", "solid")
BAND_ABOVE, BAND_BELOW, WHITE = "#CFE8F8", "#8CC7EC", "#FFFFFF"

COLUMN_PIXELS, MARGIN_PIXELS, ROW_PIXELS = 96, 16, 20
# What fits a column at the text size below, with room to spare for wider fonts.
CHARACTERS_A_COLUMN = 14

TEXT: Style = {"font_name": "Calibri", "font_size": 11, "font_color": INK, "valign": "vcenter"}
TITLE: Style = {"font_size": 18, "bold": True, "font_color": NAVY}
HEADING: Style = {"font_size": 13, "bold": True, "font_color": NAVY}
NOTE: Style = {"font_color": GREY, "text_wrap": True, "valign": "top"}
SMALL_NOTE: Style = {
    **NOTE,
    "font_size": 9,
    "valign": "vcenter",
    "indent": 1,
    "align": "left",
    "bottom": 1,
    "bottom_color": RULE,
}
FINDING: Style = {"bg_color": "#E8F1F8", "text_wrap": True, "indent": 1, "align": "left"}
DECISION: Style = {"bg_color": "#FFF4DE", "text_wrap": True, "indent": 1, "align": "left"}
"""Amber, until a rule turns it green or red."""
STATUS: Style = {**DECISION, "font_size": 26, "bold": True, "font_color": "#8A5200"}
DECIDED = {"ready": ("#00704F", "#E3F4EC"), "not_yet": ("#B3261E", "#FBE9E7")}
"""The colours of the text and of the fill."""
WARNING: Style = {"bold": True, "font_color": "#B3261E", "font_size": 10, "text_wrap": True}
HEADER: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True, "align": "right"}
LABEL: Style = {"bottom": 1, "bottom_color": RULE, "align": "left", "indent": 1}
RESULT: Style = {"bottom": 1, "bottom_color": RULE, "align": "right"}
INPUT: Style = {"bg_color": "#FFF8DC", "font_color": "#0B4F9E", "border": 1, "border_color": RULE, "align": "right"}

GENERAL = "General"
AXIS = "[>=1000]#,##0;General"
WHOLE = "#,##0"
ONE_PLACE = "#,##0.0"
TWO_PLACES = "#,##0.00"
THREE_PLACES = "#,##0.000"
FOUR_PLACES = "0.0000"
PERCENT = "0.0%"
# For times and rates, whose size depends on the user's unit. Neither is ever negative.
TIME = "[=0]0;[<0.1]0.00E+00;#,##0.0"
PARAMETER_OR_NEGATIVE = "[>=1]#,##0.000;[<0]-0.000;0.000000"
PARAMETER = "[>=100]#,##0.00;[>=0.001]0.000000;0.000E+00"
RATE = "[=0]0;[<0.001]0.00E+00;#,##0.0000"
DATE, SHORT_DATE, DATE_AND_TIME = "d mmm yyyy", "d mmm yy", "yyyy-mm-dd hh:mm"
ANY_SIZE = "[>=0.01]#,##0.0##;[<0]-#,##0.0#;0.00E+00"
