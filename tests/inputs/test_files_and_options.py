import pytest
from pydantic import ValidationError

from hpmp.inputs.files import companion_files, is_url, resolve_files
from hpmp.inputs.options import RecordOptions, TableOptions


def test_folders_and_globs(write, tmp_path):
    data = [write("x", name) for name in ("a.csv", "b.shp", "sub/c.CSV", "sub/d")]
    parts = [write("x", name) for name in ("b.DBF", "b.prj")]
    for name in (".hidden.csv", "~$a.xlsx", "README.txt", ".git/e.csv", "map.png"):
        write("x", name)
    (tmp_path / "sub/loop").symlink_to(tmp_path)
    assert resolve_files(str(tmp_path), "k") == data
    assert resolve_files(f"{tmp_path}/*.*", "k") == data[:2]
    assert companion_files(data[1]) == parts
    assert companion_files(tmp_path / "b.csv") == []


def test_a_literal_name_wins_over_a_glob(write):
    write("x", "a1.csv")
    literal = write("x", "a[1].csv")
    assert resolve_files(str(literal), "k") == [literal]


@pytest.mark.parametrize("name", ["", "none.csv", "*.csv", "x" * 300])
def test_nothing_found_names_the_key(name, tmp_path, refusal):
    assert refusal(resolve_files, f"{tmp_path}/{name}", "inputs.records").startswith(
        "inputs.records"
    )


def test_urls():
    assert is_url("HTTPS://example.org/a.csv") and not is_url("http_exports/a.csv")


@pytest.mark.parametrize(
    ("model", "keys", "expected"),
    [
        (TableOptions, {"columns": {"latitude": "y"}}, "did you mean 'lat'"),
        (RecordOptions, {"columns": {"driver": "x"}}, "did you mean 'driver_id'"),
        (TableOptions, {"encoding": "ansi-ish"}, "unknown encoding"),
        (RecordOptions, {"time_zone": "Sao Paulo"}, "unknown time zone"),
        (RecordOptions, {"time_zone": "localtime"}, "unknown time zone"),
    ],
)
def test_bad_options(model, keys, expected):
    with pytest.raises(ValidationError, match=expected):
        model(**keys)
