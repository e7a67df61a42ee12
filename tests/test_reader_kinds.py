"""Tables as courses and other programs lay them out: read rightly, warned about, or refused.

A cure is tested by doing what the message says.
"""

import ast
import io
import re
import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from mrbcm import Scenario, expected_revenue, protection_levels, read_classes
from mrbcm.demand import Demand
from mrbcm.planner.reader.classes import read
from tests.test_reader import workbook

ROOT = Path(__file__).parents[1]
RIGHT = Scenario(100, (310, 170), (73, 41), ("Y", "M"))
ROWS = [["Class", "Fare", "Demand"], ["Y", 310, 73], ["M", 170, 41]]


@pytest.fixture
def reading(tmp_path):
    """Read bytes, or text in which " / " stands for a new line."""

    def run(content, capacity=100, **options):
        path = tmp_path / "classes"
        text = isinstance(content, str)
        path.write_bytes(content.replace(" / ", "\n").encode() if text else content)
        return read(path, capacity, **options)

    return run


def table(revenue="Fare", mean="Demand", more="", values=("", "")):
    return f"Class;{revenue};{mean};{more} / Y;310;73;{values[0]} / M;170;41;{values[1]}"


def option_in(message, role=None):
    """The last role that a message's first `columns=` proposes."""
    columns = ast.literal_eval(re.search(r"columns=({.*?'})", str(message))[1])
    proposed, heading = columns.popitem()
    return {role or proposed: heading}


# Headings


@pytest.mark.parametrize(
    ("revenue", "mean"),
    [
        ("Price per night", "Expected demand (rooms)"),
        ("Avg. fare (US$)", "Demand forecast, week 12"),
        ("Price $p_j$", "$\\mu_j$"),
        ("Unit contribution", "Expected number of bookings"),
        ("Rate (£/night, incl. VAT)", "Demand per class"),
        ("Profit per crate", "Demand (crates)"),
        ("revenue", "Demand per flight"),
    ],
)
def test_ordinary_headings_get_no_warning(reading, revenue, mean):
    found = reading(table(revenue, mean, "Notes", ("14 days ahead", "no refunds")))
    assert (found.scenario, found.doubts) == (RIGHT, [])


CLASS_TABLES = [*ROOT.glob("examples/*.csv"), *ROOT.glob("tests/released/*.csv")]
CLASS_TABLES.remove(ROOT / "examples/design.csv")  # which has a row for each scenario


@pytest.mark.parametrize("path", CLASS_TABLES)
def test_examples_and_saved_levels_get_no_warning(path, caplog):
    read_classes(path, 120)
    assert not caplog.records


@pytest.mark.parametrize(
    ("values", "headings"),
    [
        ((7.3, 8.2), "Standard Dev|St. Dev.|StDev|S.D.|σ(D)|$\\sigma_j$|SD of demand (seats)"),
        ((53.29, 67.24), "Var|Var[X]|Demand variance|sigma^2|σ²|sigma2|$\\sigma_j^{2}$|s²|SD**2"),
        ((0.1, 0.2), "CV|C.V.|CoV|Coeff. of var.|Coefficient of variation|σ/μ|Relative SD"),
        ((10, 20), "CV (%)|cv_pct|SD (% of mean)"),
        (("10%", "20,0 %"), "CV|CV %"),
    ],
)
def test_every_measure_of_spread_gives_the_same_sds(reading, values, headings):
    for heading in headings.split("|"):
        found = reading(table(more=heading, values=values))
        assert (found.scenario.sds, found.doubts) == (pytest.approx((7.3, 8.2)), []), heading


def test_a_cv_that_can_only_be_in_percent(reading):
    found = reading(table(more="CV", values=(10, 20)))
    assert found.scenario.sds == pytest.approx((7.3, 8.2))
    assert "10 is 0.1" in found.doubts[0]


@pytest.mark.parametrize(
    "text",
    [
        *(table(revenue=h) for h in ("log price", "Fare per mile", "Price ($m)", "Price (cents)")),
        *(table(mean=h) for h in ("Peak demand", "Demand ($)", "Demand at or above", "Mean^2")),
        *(table(more=h, values=(4, 6)) for h in ("2 sigma", "Mean absolute deviation", "√sd")),
    ],
)
def test_a_word_that_is_not_understood_is_named_until_the_user_confirms(reading, text):
    found = reading(text)
    (doubt,) = found.doubts
    assert "not understood" in doubt
    confirmed = reading(text, columns=option_in(doubt))
    assert (confirmed.scenario, confirmed.doubts) == (found.scenario, [])


@pytest.mark.parametrize("heading", ["Cumulative demand", "Cum. mean", "Demand (running total)"])
def test_running_sums_are_never_taken_in_silence(reading, heading):
    with pytest.raises(ValueError, match=r"column 3.*running sums.*columns="):
        reading(table(mean=heading))
    assert "running sums" in reading(table(mean=heading), columns={"mean": heading}).doubts[0]
    beside = reading(table(more=heading, values=(73, 114)))
    assert (beside.scenario, beside.doubts) == (RIGHT, [])


def test_revenues_that_look_like_totals(reading):
    text = "Segment,Demand,Revenue / Crew,280,28000 / Fair,400,30000"
    (doubt,) = reading(text).doubts
    assert "100 and 75" in doubt
    assert not reading(text, columns=option_in(doubt)).doubts
    assert not reading(text.replace("Revenue", "Price")).doubts
    assert reading("Demand,Profit / 280,28413 / 402,41230 / 60,9000").doubts
    assert "150 and 60" in reading("Orders,Revenue / 6,900 / 12,720").doubts[0]
    assert not reading("mean,revenue / 25,1000 / 75,800 / 450,600").doubts


def test_labels_that_group_the_rows_are_several_problems(reading):
    with pytest.raises(ValueError, match="'Market' splits the table into 2 problems"):
        reading("Market,Fare,Mean / North,100,10 / North,60,30 / South,320,12 / South,170,25")


# Columns that are not used


@pytest.mark.parametrize(
    "heading", ["Discount fare", "Streuung", "Écart-type", "Cost", "Variance/mean", "Fare SD", "±"]
)
def test_unused_numbers_are_named_with_the_way_to_use_them(reading, heading):
    text = table(more=heading, values=(9, 12))
    (doubt,) = reading(text).doubts
    assert repr(heading) in doubt
    cured = reading(text, columns=option_in(doubt, "sd"))
    assert (cured.scenario.sds, cured.doubts) == ((9, 12), [])


@pytest.mark.parametrize(
    ("heading", "values", "warns"),
    [
        ("ID", (7, 9), False),
        ("Booking limit", (100, 30), False),
        ("Capacity", (100, 100), False),
        ("Total revenue", (22630, 6970), False),
        ("Flight", ("XY12", "XY12"), False),
        ("Distribution", ("Poisson", "Poisson"), False),
        ("Capacity", (60, 40), True),
        ("No-shows", ("5%", "12%"), True),
        ("Currency", ("EUR", "USD"), True),
        ("Distribution", ("Uniform", "Poisson"), True),
        ("SD", ("n/a", "n/a"), True),
    ],
)
def test_only_a_column_that_could_change_the_answer_warns(reading, heading, values, warns):
    found = reading(table(more=heading, values=values))
    assert (found.scenario, bool(found.doubts)) == (RIGHT, warns)


def test_warnings_reach_the_logger(tmp_path, caplog):
    (path := tmp_path / "a.csv").write_text("fare,daily demand\n5,9\n")
    read_classes(path, 5)
    assert [(r.name, r.levelname) for r in caplog.records] == [("mrbcm", "WARNING")]


# Telling it


def test_any_heading_can_be_named(reading):
    text = "航班 / 舱位,票价,需求,方差 / ,元,人, / Y,310,73,16 / M,170,41,25"
    with pytest.raises(ValueError, match=r"'票价', '需求'.*columns={'ROLE': 'HEADING'}"):
        reading(text)
    found = reading(text, columns={"revenue": "票价", "mean": " 需求", "variance": "4"})
    assert (found.scenario, found.doubts) == (
        Scenario(100, (310, 170), (73, 41), ("Y", "M"), (4, 5)),
        [],
    )


def test_naming_a_column_settles_a_tie_and_can_leave_one_out(reading):
    text = "Class,Price,Profit,Demand,SD / Y,400,310,73,5 / M,300,170,41,6"
    found = reading(text, columns={"revenue": "PROFIT", "sd": ""})
    assert (found.scenario, found.doubts) == (RIGHT, [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"price": "Fare"}}, "unknown role 'price'; choose from name"),
        ({"columns": {"mean": "Bedarf"}}, r"no column is headed 'Bedarf'.*'Fare', 'Demand'"),
        ({"columns": {"sd": "Fare", "revenue": "Fare"}}, "two roles"),
        ({"columns": {"sd": "X", "cv": "X"}}, "only one of"),
        ({"columns": {"sd": "X"}}, r"columns 4 \('X'\) and 5 \('X'\)"),
        ({"columns": ["mean"]}, "must map roles"),
        *(({"periods": bad}, "periods must") for bad in (0, -1, "7", True, float("nan"))),
    ],
)
def test_bad_options(reading, options, message):
    with pytest.raises(ValueError, match=message):
        reading(table(more="X;X", values=("1;2", "3;4")), **options)


@pytest.mark.parametrize(
    "text",
    [
        *(table(mean=h) for h in ("daily_demand", "Orders/wk", "Demand per fortnight")),
        "Class,Fare,Demand / ,,per week / Y,310,73 / M,170,41",
        "Weekly demand / " + table(),
        table() + " / Note: demand is per day",
    ],
)
def test_demand_per_period_warns_until_the_periods_are_given(reading, text):
    found = reading(text)
    assert found.scenario == RIGHT
    assert "periods=" in " ".join(found.doubts)
    scaled = reading(text, periods=30)
    assert scaled.scenario.means == (2190, 1230)
    assert "periods=" not in " ".join(scaled.doubts)


def test_periods_scale_the_sd_by_their_root(reading):
    for heading, values in ("SD", (7.3, 8.2)), ("Var", (53.29, 67.24)), ("CV", (0.1, 0.2)):
        found = reading(table(more=heading, values=values), periods=4)
        assert found.scenario.sds == pytest.approx((14.6, 16.4))


# Tables that are not a list of classes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Demand,Probability / 10,0.2 / 11,0.8", "outcomes with probabilities"),
        ("Price,Demand,Frequency / 30,1,12 / 30,2,30", "outcomes"),
        ("Price,Demand,Gewicht / 30,1,0.4 / 30,2,0.6 / 20,1,1", "outcomes"),
        ("Class,Price,Demand,P(D=d) / Y,30,1,20% / ,,2,80% / M,10,3,50% / ,,4,50%", "outcomes"),
        ("Class,Fare,Periods 1-4,Periods 5-9 / Y,30,.14,.08 / M,10,0,.14", "chances of an arrival"),
        ("t,Class,Fare,Request rate / 1,Y,3,.2 / 1,M,1,.6 / 2,Y,3,.5 / 2,M,1,.1", "chances of an"),
        ("Night,Class,Fare,Mean / Fri,Y,3,5 / ,M,2,5 / Sat,Y,3,6 / ,M,2,7", "'Night' splits"),
        ("Flight no.,Class,Fare,Mean / 11,Y1,3,5 / 11,M1,2,5 / 12,Y2,3,6", "'Flight no.' splits"),
        ("Ligne,Classe,Fare,Mean / A,Y,3,5 / A,M,2,5 / B,Y,3,6 / B,M,2,7", "'Ligne' splits"),
        ("Date,Rate,Demand / 2025-01-01,100,30 / 2025-01-02,120,35", "'Date' splits.*alone"),
        ("Class,Fare,Mon,Tue,Wed / Y,300,5,6,7", "each flight or night"),
        ("Fare,Mean / 3,5 /  / Fare,Mean / 3,6", "line 4: a second table"),
        ("Rack rate,Discount rate,Mean,SD / 174,114,92,30", "two fares.*each class needs a row"),
        ("High fare,174 / Low fare,114 / Mean,92", "Each class needs a row"),
    ],
)
def test_what_is_no_list_of_classes_is_refused(reading, text, message):
    with pytest.raises(ValueError, match=message):
        reading(text)


@pytest.mark.parametrize(
    "text",
    [
        "Fare,lambda / 300,0.1 / 100,0.4",
        "Fare,Chance of a request / 300,10% / 100,40%",
        "Fare,Prob. (%) / 300,10 / 100,40",
    ],
)
def test_steady_chances_become_means(reading, text):
    with pytest.raises(ValueError, match=r"chances of an arrival.*periods=") as refusal:
        reading(text)
    found = reading(text, columns=option_in(refusal.value), periods=200)
    assert (found.scenario.means, found.doubts) == (pytest.approx((20, 80)), [])


@pytest.mark.parametrize(
    "content",
    [
        "arrival,booked,class,revenue / 2024-06-03,2024-02-01,Y,310 / 2024-06-04,2024-02-07,M,170",
        "Guest;Check-in;Price;Rate / Ann;3-Jun-24;620;310 / Bob;4-Jun-24;170;170",
        "horizon,time,class,revenue" + " / 1,0.5,Y,310" * 41,
        "Id,Day,ADR,Requests" + "".join(f" / {k},{k % 9 + 1}/6/2024,170,1" for k in range(41)),
        workbook(A=[["Night", "Fare"], [date(2024, 6, 3), 310], [date(2024, 6, 4), 170]]),
        "fare,night" + " / 310,1" * 10_001,
        b"x" * 5_000_001,
    ],
    ids=["backtest's", "an export", "replay's", "special requests", "workbook", "long", "huge"],
)
def test_a_booking_log_is_sent_to_backtest(reading, content):
    with pytest.raises(ValueError, match=r"(bookings, not|10,000 rows|5 MB).*mrbcm\.backtest"):
        reading(content)


@pytest.mark.parametrize("mean", ["Demand", "Orders"])
def test_dates_do_not_make_a_class_table_a_log(reading, mean):
    found = reading(table(mean=mean, more="Valid from", values=("1.3.2024", "1.5.2024")))
    assert found.scenario == RIGHT


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize(
    "text",
    [
        '"fare" "mean" "variance" / "1" 310 73 16 / "2" 170 41 25',
        '"fare" "mean" "variance" / "Y" 310 73 16 / "M" 170 41 25',
        "class fare mean variance / 2 Y 310 73 16 / 5 M 170 41 25",
    ],
)
def test_the_row_names_of_r_get_a_cure_that_gives_the_right_fares(reading, text, separator):
    text = text.replace(" / ", "\n").replace(" ", separator)
    with pytest.raises(ValueError, match=r"write\.table, move every heading one column to the r"):
        reading(text)
    cured = reading(separator + text).scenario
    assert (cured.revenues, cured.means, cured.sds) == ((310, 170), (73, 41), (4, 5))


def test_the_row_names_of_r_are_no_fares_in_a_workbook_either(reading):
    rows = [[1, 310, 73], [2, 170, 41]]
    with pytest.raises(ValueError, match="move every heading"):
        reading(workbook(A=[["fare", "mean"], *rows]))
    assert reading(workbook(A=[[None, "fare", "mean"], *rows])).scenario.revenues == (310, 170)


@pytest.mark.parametrize(
    "text",
    [
        "Class   Fare   Demand / Y        310       73 / M        170       41",
        "May, by class / Fare class  Fare  Mean demand / Y  310,0  73 / M  170,0  41",
        "Class  Fare (EUR, net)  Demand / Y  310  73 / M  170  41",
        "Class  Y  M / Fare  310  170 / Demand  73  41",
    ],
)
def test_columns_with_only_spaces_between_get_their_cure(reading, text):
    with pytest.raises(ValueError, match=r"only spaces separate.*a tab or a semicolon"):
        reading(text)
    assert reading(re.sub("  +", ";", text)).scenario == RIGHT


def test_the_default_of_write_table_is_sent_to_write_csv(reading):
    with pytest.raises(ValueError, match=r"only spaces separate.*in R, use write\.csv"):
        reading('"class" "fare" "mean" / "1" "Y" 310 73 / "2" "M" 170 41')
    found = reading('"","class","fare","mean" / "1","Y",310,73 / "2","M",170,41')
    assert (found.scenario, found.doubts) == (RIGHT, [])


# Layouts


@pytest.mark.parametrize(
    "content",
    [
        ",Y,M / Fare,310,170 / Mean demand,73,41",
        "Table 2 / Class;Unit;Y;M;Total / Demand;seats;73;41;114 / Price;€;310;170; / Source: us",
        "Class,Fare,Demand / -,[$],(seats) / Y,310,73 / M,170,41",
        "Class,Fare,Demand / j,p_j,μ_j / Y,310,73 / M,170,41",
        "Here it is: / ```md / | Class | Fare | Demand | / |:--|--:|--:| / | **Y** | 310 | 73 | / "
        "| M | 170 | 41 | / ``` / That is all for today.",
        "Class,Y,M,Comment / Fare,310,170,checked / Demand,73,41,rough",
        "~~~csv / Class,Fare,Demand / Y,310,73 / M,170,41 / ~~~",
        "+--+ / |Class|Fare|Demand| / +==+ / |Y|310|73| / +--+ / |M|170|41| / +--+",
        'Class,Fare,Note,Demand / Y,310,"rows 1, 2 / and 3",73 / M,170,32" pitch,41',
        pytest.param(workbook(A=list(zip(*ROWS, strict=True))), id="turned workbook"),
    ],
)
def test_layouts(reading, content):
    found = reading(content)
    assert (found.scenario, found.doubts) == (RIGHT, [])


def test_two_rows_of_headings(reading):
    found = reading("Class,Fare,Demand, / ,,Mean,SD / Y,310,73,5 / M,170,41,9")
    assert (found.scenario.means, found.scenario.sds) == ((73, 41), (5, 9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",Y,M / Fare,310,170 / Demand,73,x", r"column 3, line 3 \('Demand'\)"),
        ("Class,Fare,Demand / Y,tbd,tbd / M,170,41", "line 2, column 2"),
        ("Class,Fare,Demand / ,$'000, / Y,3,41", "scales its numbers"),
        ("Class,Fare,Demand / Y,310,73 seats", "alone.*unit in the heading"),
        ("Class,Fare,Demand / Y,310,N(73,9)", "sd of any distribution"),
        (table(more="SD", values=("10%", "20%")), "columns={'cv': 'SD'}"),
    ],
)
def test_a_word_in_a_number_gets_its_cure(reading, text, message):
    with pytest.raises(ValueError, match=message):
        reading(text)


@pytest.mark.parametrize("ample", ["", "unlimited", "∞", "500+"])
def test_ample_demand_by_the_cures_gives_littlewoods_level(reading, ample):
    text = "Class,Fare,Mean,SD / Y,770,100,25 / M,440,{},{}"
    with pytest.raises(ValueError, match="well above the capacity") as refusal:
        reading(text.format(ample, ""), 250)
    mean = re.search(r"such as (\d+)", str(refusal.value))[1]
    with pytest.raises(ValueError, match="ample or certain, enter 0"):
        reading(text.format(mean, ""), 250)
    scenario = reading(text.format(mean, 0), 250, arrivals="low-first").scenario
    assert protection_levels(scenario, "StaticDP") == (95, 155)


def test_variances_give_the_textbooks_plan(reading):
    text = "Fare,Mean,Var / 1050,17.3,33.64 / 950,45.1,225 / 699,39.6,174.24 / 520,34,127.69"
    scenario = reading(text, 130, arrivals="low-first").scenario
    assert np.cumsum(protection_levels(scenario, "StaticDP")).tolist() == [10, 54, 98, 130]
    earned = expected_revenue(scenario, "StaticDP", nesting="standard")
    assert earned == pytest.approx(94_884.1, abs=0.05)


# Rows and values that could vanish


@pytest.mark.parametrize(
    "rest",
    [
        'B,200,30,"wide / M,100,40, / Q,50,50,',
        'B,200,30,"wide / M,100,40,"narrow"',
        'B,200,30," / M,100,40," / Q,50,50,',
        'B,",30, / M,",40,',
        '"Note / M,100,40,',
    ],
)
def test_a_quote_cannot_swallow_a_class(reading, rest):
    with pytest.raises(ValueError, match="line 3: a quote"):
        reading("Class,Fare,Demand,Note / Y,300,20,x / " + rest)


@pytest.mark.parametrize(
    "text",
    [
        table() + " / *Promo;tbd;tbd",
        table() + " /  / Group",
        "Q;90;60 /  / " + table(),
        "All in thousands / " + table(),
    ],
)
def test_a_skipped_row_that_could_matter_is_a_warning(reading, text):
    found = reading(text)
    assert found.scenario == RIGHT
    assert re.search(r"skipped|thousands", *found.doubts)


def edited(content, *changes):
    """A workbook with bytes of its XML replaced, as other programs would have written them."""
    source, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            for old, new in changes:
                part = re.sub(old, new, part)
            target.writestr(name, part)
    return file.getvalue()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*ROWS, ["Q", 90, "=C3*2"]], "C4 was never calculated"),
        ([*ROWS, [], ["=A9", "=B9", "=C9"]], "B5 was never calculated"),
        ([[*ROWS[0], "Variance"], [*ROWS[1], "=C2"]], "D2 was never calculated"),
        ([*ROWS, ["#REF!"] * 3], "line 4.*#REF!"),
    ],
)
@pytest.mark.parametrize("stored", [b"<v/>", b"<v>0</v>"])
def test_a_formula_without_a_result_is_named(reading, rows, message, stored):
    with pytest.raises(ValueError, match=message):
        reading(edited(workbook(A=rows), (rb"<v ?/>|<v></v>", stored)))


def test_a_calculated_formula_may_be_zero_or_blank(reading):
    book = workbook(A=[*ROWS, ["Q", 90, "=0*1"], ["=T(1)"] * 3])
    saved = edited(
        book,
        (rb' fullCalcOnLoad="1"', b""),
        (rb"(0\*1</f>)(<v ?/>|<v></v>)", rb"\1<v>0</v>"),
        (rb"><f>T\(", rb' t="str"><f>T('),
    )
    assert reading(saved).scenario.means == (73, 41, 0)


def formatted(**formats):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row, cv in zip(ROWS, ("CV", 0.12345, 20), strict=True):
        book.active.append([*row, cv])
    for cell, form in ({"D2": "0%", "D3": '0"%"'} | formats).items():
        book.active[cell].number_format = form
    book.save(file)
    return file.getvalue()


def test_number_formats_count_as_if_typed(reading):
    same = formatted(B2="[$€-407]#,##0;[Red]-0", B3='0.00\\ "€"', C2="#,##0\\ _€", C3='0 "pax"')
    assert reading(same).scenario.sds == pytest.approx((0.12345 * 73, 8.2))
    for mixed in '_("$"* #,##0_)', "[$USD] 0", '0 "kr"':
        with pytest.raises(ValueError, match=r"line 3.*one currency"):
            reading(formatted(B2="[$€-2] 0", B3=mixed))
    for form, unit in ("0.0%;[Red]0.0%", "%"), ("£0", "£"):
        with pytest.raises(ValueError, match=f"line 2, column 3.*formatted in {unit}"):
            reading(formatted(C2=form))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (b'<row r="3"', b'<row r="3" hidden="1"', "row 3"),
        (b'<row r="2"', b'<row ht="0"', "row 2"),
        (
            b"<sheetData>",
            b'<cols><col min="2" max="9" hidden="true"/></cols>',
            "column B, column C",
        ),
        (b"<sheetData>", b'<cols><col min="1" max="1" width="0"/></cols>', "column A"),
        (b"<sheetData>", b'<cols><col min="4" max="16384" hidden="1"/></cols>', None),
        (b"</sheetData>", b'<row r="4" hidden="1"/>', None),
    ],
)
def test_hidden_rows_and_columns_are_named_unless_empty(reading, old, new, named):
    found = reading(edited(workbook(A=ROWS), (old, new + old * (b"sheetData" in old))))
    assert found.scenario == RIGHT
    assert re.findall(r"Hidden.*?: (.*?)\.", str(found.doubts)) == ([named] if named else [])


def test_an_error_in_a_hidden_row_says_that_it_is_hidden(reading):
    book = edited(workbook(A=[*ROWS, ["Q", 90]]), (b'<row r="4"', b'<row r="4" hidden="1"'))
    with pytest.raises(ValueError, match=r"line 4.*empty.*Hidden.*row 4"):
        reading(book)


@pytest.mark.parametrize("state", [b"hidden", b"veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(reading, state):
    book = edited(workbook(Old=ROWS[:2], New=ROWS), (rb'(name="Old"[^>]*)visible', rb"\1" + state))
    assert reading(book).scenario == RIGHT
    assert reading(book, sheet="Old").scenario.labels == ("Y",)


def test_a_strict_workbook_is_refused_with_the_cure(reading):
    main = (rb"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml")
    with pytest.raises(ValueError, match=r"Strict Open XML.*Save the table as CSV"):
        reading(edited(workbook(A=ROWS), main))


def test_only_the_tables_own_sheet_must_be_short(reading, monkeypatch):
    monkeypatch.setattr("mrbcm.reading.cells.MOST_ROWS", 100)  # 10,000 take a second to read
    rows = b"".join(b'<row r="%d"><c><v>1</v></c></row>' % k for k in range(2, 103))
    book = edited(
        workbook(Log=[["x"]], A=ROWS),
        (rb'(r="1">(?:(?!<row).)*)(</sheetData)', rb"\1" + rows + rb"\2"),
    )
    assert reading(book).scenario == RIGHT
    with pytest.raises(ValueError, match=r"sheet 'Log'.*over 10,000 rows"):
        reading(book, sheet="Log")


@pytest.mark.parametrize(("mean", "sd"), [(0, 11), (1, 7), (10, 20), (10, 15), (0.2, 1), (40, 0)])
def test_a_normal_that_is_cut_off_warns_with_the_mean_as_it_acts(reading, mean, sd):
    acts = Demand(mean, sd).exceeds(np.arange(1000)).sum()
    said = re.findall(
        r"acts as (\d+\.\d+)", str(reading(f"fare,mean,sd / 3,{mean},{sd} / 2,50,1").doubts)
    )
    expected = [acts] if acts >= max(1.25 * mean, mean + 1) else []
    assert list(map(float, said)) == pytest.approx(expected, abs=0.01)
