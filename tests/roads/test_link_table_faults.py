import pytest

from tests.roads.link_files import node_table, save, there_and_back, wkt
from tests.roads.road_files import km_on, read, refusal


def node_refusal(path):
    with pytest.raises(ValueError, match=r"^\S*node\.csv[^\n]*$") as caught:
        read(path)
    return str(caught.value)


@pytest.mark.parametrize(
    ("links", "phrase"),
    [
        ("", "is empty"),
        ("1,2\n2,3\n", "has no geometry"),
        ("here,there\nA,B\nB,C\n", "has no geometry"),
        ("from,to\n", "no rows"),
        ("from,to\n1,2\n2,3\n3,7\n", "line 4: to is '7', which node.csv lacks"),
        ("from,to\n1,2\nTotal,\n", "line 3"),
        ("from,to,length\n1,2,4\n2,3", "line 3: is cut short"),
        ("from,to,length\n1,2,far\n", "line 2: length is 'far'"),
        ("from,to,directed\n1,2,1\n2,3,\n", "line 3: directed is ''"),
        ("from,to,to\n1,2,3\n", "two columns 'to'"),
        ("a,b,u,v\n1,2,2,3\n", "could be the links' ends"),
        ("from,to,geometry\n1,2,LINESTRING (0 0, 1 1)\n", "Put quotes"),
        ('from,to,geometry\n1,2,"LINESTRING (0 0, 1', "not whole WKT"),
        ('a,b,geom\n1,2,"MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))"', "not one line"),
    ],
)
def test_a_bad_link_table_gives_one_line(tmp_path, links, phrase):
    assert phrase in refusal(save(tmp_path, links))


@pytest.mark.parametrize(
    ("nodes", "phrase"),
    [
        ("node_id,a\n1,0\n2,0\n3,0", "has no coordinates"),
        (node_table() + "3,1,1", "line 5: node_id is '3'"),
        (node_table(row="{id},{x},"), "line 2: node_id is '1', a node with no coordinates"),
        (node_table(",node_id,x,y", "{id},10{id},{x},{y}"), "no column of ids"),
    ],
    ids=lambda value: value[-12:],
)
def test_a_bad_node_table_gives_one_line(tmp_path, nodes, phrase):
    assert phrase in node_refusal(save(tmp_path, node=nodes))


def test_two_columns_that_join_are_asked_about(tmp_path):
    row = "{back},{id},{x},{y}"
    assert "['id', 'code']" in node_refusal(save(tmp_path, node=node_table("id,code,x,y", row)))
    assert km_on(read(save(tmp_path, node=node_table("id,node_id,x,y", row)))[0], 0, 4) == 4.5


@pytest.mark.parametrize(
    ("links", "cure", "old", "new"),
    [
        ("a,b,km\n1,2,4\n2,3", "end it with a line break", "2,3", "2,3\n"),
        ("a,b,u,v\n1,2,2,1\n2,3,1,3", "name it from_node_id", "a,b", "from_node_id,to_node_id"),
        ("a,b,name\n1,2,A, B\n2,3,C", "Put quotes", "A, B", '"A, B"'),
        ("a,b\n1,2\n2,3\nTotal,", "Remove the row", "Total,", ""),
        ("a,b\n1,2\n2,3\n3,7", "remove the link", "3,7", ""),
        (f"a,b,geom\n1,2,{wkt(0, 4)}\n2,3,LINE", "leave it blank", ",LINE", ","),
        ("here,there\n1,2\n2,3", "from_node_id and to", "here,there", "from_node_id,to_node_id"),
    ],
    ids=lambda value: value[:12],
)
def test_the_cure_works(tmp_path, links, cure, old, new):
    assert cure in refusal(save(tmp_path, links))
    assert there_and_back(save(tmp_path, links.replace(old, new))) == (9, 9)


def test_an_unknown_unit_in_the_config(tmp_path):
    assert "Write km, m, mi or ft" in refusal(save(tmp_path, config="long_length\nleague\n"))
    assert there_and_back(save(tmp_path, config="long_length\nkm\n")) == (9.75, 9.75)


def test_a_line_that_ends_far_from_its_node_is_reported(tmp_path, caplog):
    assert there_and_back(save(tmp_path, f"a,b,geom\n1,2,{wkt(0, 7)}\n2,3,\n")) == (9, 9)
    assert "1 lines end far from their nodes" in caplog.text
