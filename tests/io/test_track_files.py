"""The Python track reader on odd, extreme and damaged files."""

import random
import re

import pytest

from wayfield.command import InputError
from wayfield.predictor.track_files import read_recordings
from wayfield.predictor.tracks import Tracks

TABLE = "id,t,x,y\n7,0,999.5,2\n7,0.1,1000.5,2\n7,0.2,1001.5,2.25\n"
STATE = "<{0}><position><point><x>{1}</x><y>1</y></point></position><time><exact>{1}</exact></time>"
XML = (
    '<commonRoad timeStepSize="0.2" benchmarkID="Café-1"><dynamicObstacle id="3">\n'
    f"{STATE.format('initialState', 0)}</initialState>\n"
    f"<trajectory>{STATE.format('state', 1)}</state></trajectory>\n</dynamicObstacle></commonRoad>"
)


@pytest.fixture
def read(tmp_path):
    def tracks_in(content):
        saved = content if isinstance(content, bytes) else content.encode()
        path = tmp_path / ("a.xml" if b"<" in saved[:9] else "a.csv")
        path.unlink(missing_ok=True)
        path.write_bytes(saved)
        return Tracks.of(read_recordings([path]))

    return tracks_in


@pytest.mark.parametrize(
    "content",
    [
        "id;t;x;y\r7;0;999,5;2\r7;0,1;1.000,5;2\r7;0,2;1\u202f001,5;2,25\r\x1a",
        'id,t,x,y\n7,0,999.5,2\n7,0.1,"1,000.5",2\n\ufeffid,t,x,y\n7,.2,1.0015e3,+2.25',
        TABLE + "Total,0.3,3001.5,6.25\n",
        "id,t,x,y\n,ms,cm,(m)\n7,0,99950,2\n7,100,100050,2\n7,200,100150,2.25\n",
    ],
)
def test_a_table_is_the_same_however_it_was_saved(read, content):
    assert read(content).position == pytest.approx(read(TABLE).position)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_xml_is_read_whatever_its_declaration_says(read, encoding):
    assert read(('<?xml version="1.0" encoding="UTF-8"?>' + XML).encode(encoding)).sites == ["Café"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id;t;x;y\n7;0;999,5;2\n7;0,1;1.000;2\n", "a.csv:3: '1.000' has a mark that may"),
        (TABLE.replace("1000.5", "1e12"), "a.csv:3: t, x or y is too large"),
        (b"PK\3\4\0\0", "save a workbook as CSV"),
        (TABLE.encode("utf-16")[:-1], "cut off inside a character"),
        (XML.replace("0.2", "1e9"), "timeStepSize is"),
        (XML.replace("<x>1", "<x>1e30"), "obstacle '3' has a state out of range"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + XML, "entities"),
    ],
)
def test_what_is_refused(read, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", [TABLE, XML], ids=["table", "xml"])
def test_damaged_files_are_read_or_refused_and_nothing_worse(read, sample):
    slips = [
        b"",
        b"1e999",
        b"e19",
        b"-",
        b"nan",
        b'"',
        b"\n",
        b",",
        b"<",
        b"\xff",
        b"\0",
        b"9" * 12,
    ]
    choose = random.Random(1)
    refused = 0
    for _ in range(500):
        content = bytearray(sample.encode())
        at = choose.randrange(len(content))
        content[at : at + choose.choice([0, 1, 5])] = choose.choice(slips)
        try:
            read(bytes(content))
        except InputError:
            refused += 1
    assert 0 < refused < 500
