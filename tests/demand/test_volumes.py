"""Which column holds the trucks, and in what unit."""

import pytest

from tests.support.demand import (
    counts,
    flows,
    refusal,
    suggested_formulas,
    suggested_where,
    volumes,
)


def flow(folder, header, cells, **options):
    return flows(folder, f"origin,destination,{header} | a,b,{cells}", **options)


def count(folder, header, cells, **options):
    return counts(folder, f"lat,lon,{header} | -15,-47,{cells}", **options)


OURS = {flow: "trucks", count: "counted"}


@pytest.mark.parametrize(
    ("read", "header", "cells", "trucks"),
    [
        (count, "VEHICLE_AADT_TOTAL,TOT_TRK_AADT,TRK_PERCENT_TOT", "9000,450,5", 450),
        (count, "TRUCKAADT,AADT,TRUCKPCT", "450,9000,5", 450),
        (count, "DTV_Kfz,DTV_SV,SV-Anteil", "9000,450,5", 450),
        (count, "IMD total,IMD pesados,% pesados", "9000,450,5", 450),
        (count, "AADT,% HGV", "9000,5", 450),
        (count, "AADT,Truck %", "9000,0.5%", 45),
        (count, "AADT,truck_share", "9000,0.05", 450),
        (count, "TMJA,ratio_PL", "9000,5.5", 495),
        (count, "Lkw > 3.5 t pro Tag", "450", 450),
        (flow, "Annual trucks (thousands)", "73", 200),
        (flow, "trucks/yr ('000)", "73", 200),
        (flow, "Lkw pro Jahr in Tsd.", "73", 200),
        (flow, "mil caminhões por ano", "73", 200),
        (flow, "trucks per year (x1000)", "73", 200),
        (flow, "annual_trucks_thous", "73", 200),
        (flow, "Annual trucks (M)", "0.073", 200),
        (flow, "trucks_per_day_x100", "2", 200),
        (count, "daily total,x,AADT,HV%", "1,2,9000,5", 450),
        (flow, "million trucks per year", "0.073", 200),
        (flow, "daily trips,truck_travel_time,truck_cost_eur,truck_km", "12,95,80,120", 12),
        (flow, "daily trips,Lkw-Fahrzeit (min),truck toll ($)", "12,95,80", 12),
        (flow, "tonnes per year,trucks per year,payload", "9000,730,12.3", 2),
        (flow, "daily trucks,annual trucks", "2,730", 2),
        (flow, "cars per day,trucks per day", "900,12", 12),
        (flow, "unit,trucks per year", "THS,73", 200),
    ],
)
def test_a_header_is_read_by_its_words(tmp_path, read, header, cells, trucks):
    reading = read(tmp_path, header, cells)
    assert (volumes(reading), reading.warnings) == ([pytest.approx(trucks)], [])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("annual volume (t)", "7300"),
        ("Menge t/a", "7300"),
        ("kt per year,value", "7.3,88"),
        ("toneladas por ano", "7300"),
        ("thousand tons per year", "7.3"),
        ("annual weight_kg", "7300000"),
        ("unit,flow per year", "THS_T,7.3"),
    ],
)
def test_tonnes_need_a_payload(tmp_path, header, cells):
    assert "tonnes: set reading.flows.tonnes_per_truck" in refusal(flow, tmp_path, header, cells)
    assert volumes(flow(tmp_path, header, cells, tonnes_per_truck=10)) == [pytest.approx(2)]


def test_a_payload_is_never_applied_to_trucks(tmp_path):
    message = refusal(flow, tmp_path, "trucks_per_day", "5", tonnes_per_truck=10)
    assert "take out reading.flows.tonnes_per_truck" in message


def test_a_title_is_heeded(tmp_path):
    table = "from,to,volume per day | a,b,2"
    assert "the title means tonnes" in refusal(flows, tmp_path, f"Freight in tonnes | {table}")
    (warning,) = flows(tmp_path, text := f"Trucks, in thousands | {table}").warnings
    cured = [flows(tmp_path, text, columns={"trucks": f}) for f in suggested_formulas(warning)]
    assert [(volumes(each), each.warnings) for each in cured] == [([2000], []), ([2], [])]


@pytest.mark.parametrize(
    ("read", "header", "cells", "cured"),
    [
        (count, "trucks_north,trucks_south", "40,40", [80]),
        (count, "AADT,HGV", "9000,8", [720, 8]),
        (count, "AADT,% HGV", "9000,0.08", [7.2, 720]),
        (count, "AADT,truck_pct,peak_truck_pct,loaded trucks", "9000,5,7,300", [9000, 450]),
        (flow, "trucks_2019,trucks_2030", "10,15", [15]),
        (flow, "trips,truck_share", "100,0.2", [100, 20]),
        (flow, "trips,total_trucks", "10,30", [40]),
        (flow, "trips,truck_weight", "10,30", [40]),
        (flow, "trucks,empty trucks", "10,30", [40]),
        (flow, "medium_trucks,heavy_trucks", "10,30", [40]),
        (flow, "volume (bbl)", "2", [2, 2000]),
        (flow, "trucks (mill.)", "2", [2, 2000]),
    ],
)
def test_doubt_is_refused_and_each_formula_offered_works(tmp_path, read, header, cells, cured):
    message = refusal(read, tmp_path, header, cells, period="day")
    assert f"columns.{OURS[read]}" in message
    readings = [
        read(tmp_path, header, cells, period="day", columns={OURS[read]: formula})
        for formula in suggested_formulas(message)
    ]
    assert [volumes(each)[0] for each in readings] == pytest.approx(cured)


@pytest.mark.parametrize(
    ("read", "header", "cells", "message"),
    [
        (count, "AADT,truck AADT", "450,9000", "exceeds 'AADT'"),
        (count, "AADT,% HGV", "9000,450", "goes up to 450, so it is no share"),
        (count, "AADT,AADT_SINGLE_UNIT,AADT_COMBINATION", "9000,150,300", "no column is sure"),
        (count, "trucks per hour", "45", "no column is sure"),
        (flow, "truck_minutes,destruction", "95,3", "no column for the trucks"),
        (flow, "annual weight", "7300", "no column for the trucks"),
        (flow, "truck_type", "rigid", "no column for the trucks"),
        (flow, "unit,daily flow", "MIO_TKM,3", "the unit is 'MIO_TKM'"),
    ],
)
def test_what_cannot_be_the_trucks_is_refused(tmp_path, read, header, cells, message):
    assert message in refusal(read, tmp_path, header, cells)


@pytest.mark.parametrize(
    ("header", "cells", "name"),
    [
        ("vehicles", "7", "vehicles"),
        ("value", "7", "value"),
        ("loaded trucks", "7", "loaded trucks"),
        ("trucks,truck_trips_base", "7,9", "trucks"),
    ],
)
def test_a_close_guess_is_warned_of_until_the_column_is_named(tmp_path, header, cells, name):
    reading = flow(tmp_path, header, cells, period="day")
    assert volumes(reading) == [7]
    assert f"{name!r} is taken for the trucks" in reading.warnings[0]
    assert not flow(tmp_path, header, cells, period="day", columns={"trucks": name}).warnings


@pytest.mark.parametrize(
    ("formula", "trucks"),
    [
        ("AADT_SINGLE_UNIT + AADT_COMBINATION", 450),
        ("AADT * T-factor (%) / 100", 540),
        ("aadt * t-factor (%)", 540),
        ("AADT_COMBINATION * 0.5 + AADT_SINGLE_UNIT", 300),
        ("AADT - AADT_COMBINATION", 8700),
    ],
)
def test_a_formula_is_plain_arithmetic(tmp_path, formula, trucks):
    header = "AADT,AADT_SINGLE_UNIT,AADT_COMBINATION,T-factor (%)"
    reading = count(tmp_path, header, "9000,150,300,6", columns={"counted": formula})
    assert volumes(reading) == [pytest.approx(trucks)]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a / b", "row 2: 'a' / 'b' gives inf"),
        ("b - a", "gives -5"),
        ("a + c", "no column 'a + c'"),
    ],
)
def test_a_formula_that_fails_says_where(tmp_path, formula, message):
    assert message in refusal(flow, tmp_path, "a,b", "5,0", columns={"trucks": formula})


def test_a_period_that_overrules_the_header_is_warned_of(tmp_path):
    reading = flow(tmp_path, "trucks_per_year", "730", period="day")
    assert volumes(reading) == [730]
    assert "says per year" in reading.warnings[0]


def test_a_row_of_units_is_heeded(tmp_path):
    text = "from,to,daily volume | ,,thousands | a,b,2"
    assert volumes(flows(tmp_path, text)) == [2000]
    assert "means tonnes" in refusal(flows, tmp_path, text.replace("thousands", "t"))


def test_several_units_need_a_choice(tmp_path):
    text = "from,to,unit,value | a,b,THS_T,7.3 | a,b,MIO_TKM,2"
    assert suggested_where(refusal(flows, tmp_path, text)).keys() == {"unit"}
    reading = flows(tmp_path, text, where={"unit": "THS_T"}, tonnes_per_truck=10, period="year")
    assert volumes(reading) == [pytest.approx(2)]
