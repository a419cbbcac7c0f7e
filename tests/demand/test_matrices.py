"""The formats of transport planners' matrices. Each holds the same three flows."""

import numpy as np
import openmatrix
import pytest

from hpmp.inputs.flows import read_flows
from hpmp.inputs.options import FlowOptions
from tests.support.demand import flows, refusal, suggested_formulas

FLOWS = [("1", "2", 10), ("1", "3", 2.5), ("3", "1", 7)]
MATRIX = np.array([[0, 10, 2.5], [0, 0, 0], [7, 0, 0]])
TNTP = (
    "<NUMBER OF ZONES> 3 | <TOTAL OD FLOW> 19.5 | <END OF METADATA> | ~ a remark | Origin 1 | "
    "1 : 0.0; 2 : 10.0; | 3 : 2.5; | Origin 2 | Origin\t3 | 1:7"
)
LIST = "$O;D3 | * From To | 0.00 24.00 | * Factor | 0.5 | 1 2 20 | 1 3 5.000 | 3 1 14"
SQUARE = '$V;D3 | 0 24 | 1.00 | * Zones | 3 | 1 2 | 3 | 0 10 | 2.5 0 0 0 7 0 0 | $NAMES | 1 "A B"'


@pytest.mark.parametrize(
    "text",
    [
        TNTP,
        LIST,
        "* made by hand | $ON | 1 2 10 | 1 3 2.5 | 3 1 7",
        "$OMR;D2 | * Mode | 4 | 0.00 24.00 | 1.00 | 1 2 10 | 1 3 2.5 | 3 1 7",
        SQUARE,
        "from \\ to,1,2,3 | 1,0,10,2.5 | 2,0,0,0 | 3,7,0,0",
        "to \\ from,1,2,3 | 1,0,0,7 | 2,10,0,0 | 3,2.5,0,0",
        "Ziel/Quelle,1,2,3 | 1,0,0,7 | 2,10,0,0 | 3,2.5,0,0",
        "To → From ↓,1,2,3 | 1,0,10,2.5 | 2,0,0,0 | 3,7,0,0",
        ",01,02,03,Row total | 1,0,10,2.5,12.5 | 2,0,0,0,0 | 3,7,0,0,7 | Summe,7,10,2.5,19.5",
    ],
)
def test_every_form_gives_the_same_flows(tmp_path, text):
    assert "set reading.flows.period" in refusal(flows, tmp_path, text)
    reading = flows(tmp_path, text, period="day")
    assert (reading.table.rows(), reading.warnings) == (FLOWS, [])


def test_a_header_may_differ_in_case_from_the_rows(tmp_path):
    reading = flows(tmp_path, "trucks per day,RIO,SANTOS | Rio,0,3 | Santos,0,0")
    assert reading.table.rows() == [("Rio", "Santos", 3)]


def test_a_corner_that_names_only_the_destination_is_warned_of(tmp_path):
    reading = flows(tmp_path, "destination,a,b | a,0,3 | b,0,0", period="day")
    assert reading.table.rows() == [("b", "a", 3)]
    assert suggested_formulas(reading.warnings[0]) == ["from \\ to", "to \\ from"]


@pytest.mark.parametrize(
    "corner", ["vers \\ de", "attraction/production", "From (columns) / To (rows)", "j\\i"]
)
def test_a_corner_may_put_the_origins_in_the_columns(tmp_path, corner):
    reading = flows(tmp_path, f"{corner},a,b | a,0,3 | b,0,0", period="day")
    assert (reading.table.rows(), reading.warnings) == ([("b", "a", 3)], [])


@pytest.mark.parametrize("corner", ["trucks/d from/to", "O/D", "from -> to (origins in rows)"])
def test_other_words_in_a_corner_leave_the_origins_in_the_rows(tmp_path, corner):
    reading = flows(tmp_path, f"{corner},a,b | a,0,3 | b,0,0", period="day")
    assert (reading.table.rows(), reading.warnings) == ([("a", "b", 3)], [])


@pytest.mark.parametrize("corner", ["dokad \\ skad", "from/to (columns: to / rows: from)"])
def test_a_corner_that_is_not_understood_is_warned_of(tmp_path, corner):
    reading = flows(tmp_path, f"{corner},a,b | a,0,3 | b,0,0", period="day")
    assert reading.table.rows() == [("a", "b", 3)]
    assert "its rows are taken for the origins" in reading.warnings[0]


def test_a_corner_that_names_another_measure_is_refused(tmp_path):
    text = "minutes,a,b | a,0,3 | b,0,0"
    assert "set reading.flows.columns.trucks to 'cells'" in refusal(flows, tmp_path, text)
    assert len(flows(tmp_path, text, period="day", columns={"trucks": "cells"}).table) == 1
    assert "means tonnes" in refusal(flows, tmp_path, text.replace("minutes", "t per day"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TNTP.removesuffix(" | 1:7"), "add up to 12.5, and <TOTAL OD FLOW> says 19.5"),
        ("<NUMBER OF ZONES> 3 | <END OF METADATA> | 1 2 900 6 6 0.15 ;", "line 3.*trip table"),
        (SQUARE.replace("7 0 0", "7"), "3 zones need 9 volumes, not 7"),
        (LIST + " | 2 3", "line 9 is not an origin"),
        ("$O;D3 | 1 2 10", "line 2, the time span or the factor is missing"),
        ("$E;D3 | 0 24", "format E"),
    ],
)
def test_a_damaged_matrix_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        flows(tmp_path, text, period="day")


def test_a_peak_hour_does_not_pass_for_a_day(tmp_path):
    text = LIST.replace("0.00 24.00", "7.00 8.00")
    (formula,) = suggested_formulas(flows(tmp_path, text, period="day").warnings[0])
    reading = flows(tmp_path, text, period="day", columns={"trucks": formula})
    assert (reading.table["trucks_per_day"].sum(), reading.warnings) == (195, [])


def omx(folder, matrices, lookups, **options):
    with openmatrix.open_file(folder / "od.omx", "w") as file:
        for name, matrix in matrices.items():
            file[name] = matrix
        for name, ids in lookups.items():
            file.create_mapping(name, ids)
    return read_flows([folder / "od.omx"], FlowOptions(period="day", **options))


def test_omx(tmp_path):
    turned, lookups = MATRIX[::-1, ::-1], {"taz": [3, 2, 1], "district": [1, 1, 2]}
    matrices = {"car": turned + 90, "truck": turned, "truck_time": turned + 5}
    assert omx(tmp_path, matrices, lookups).table.rows() == FLOWS
    assert omx(tmp_path, {"mf10": MATRIX}, {"no": [b"1", b"2", b"3"]}).table.rows() == FLOWS
    unnumbered = omx(tmp_path, {"demand": MATRIX}, {})
    assert unnumbered.table.rows() == FLOWS
    assert "numbered from 1" in unnumbered.warnings[0]


def test_an_omx_file_that_leaves_a_choice(tmp_path):
    matrices, lookups = {"m1": MATRIX / 2, "m2": MATRIX / 2}, {"a": [1, 2, 3], "b": [7, 8, 9]}
    assert "name one in reading.flows.layer" in refusal(omx, tmp_path, matrices, lookups)
    assert "reading.flows.columns.trucks" in refusal(omx, tmp_path, matrices, lookups, layer="a")
    summed = omx(tmp_path, matrices, lookups, layer="a", columns={"trucks": "m1 + m2"})
    assert summed.table.rows() == FLOWS
    path = tmp_path / "od.omx"
    path.write_bytes(path.read_bytes()[:2000])
    assert "is cut short" in refusal(read_flows, [path], FlowOptions())
