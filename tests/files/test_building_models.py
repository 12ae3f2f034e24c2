"""An IFC model is refused by name, with what to export instead."""

import io
import os
import zipfile

import pytest

from precast_workers.files.readers.instances import read_result
from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError
from tests.files.books import HEADER, ROWS, workbook

STEP = "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n#1=IFCWALL('a',$,'Wände');\nENDSEC;\n"
XML = '<?xml version="1.0"?>\n<!-- exported -->\n<{0} xmlns="urn:a"><IfcWall/></{0}>'


def zipped(parts, onto=b""):
    with zipfile.ZipFile(file := io.BytesIO(onto), "a", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


MODELS = {
    "a.ifc": STEP,
    "marked.csv": "\ufeff/* exported */\r\n" + STEP,
    "wide.toml": STEP.encode("utf-16"),
    "western.json": STEP.encode("cp1252"),
    "a.ifcxml": XML.format("ifcXML"),
    "old.xml": XML.format("ex:iso_10303_28"),
    "a.ifczip": zipped({"a.ifc": STEP}),
    "zipped.xlsx": zipped({"read me.txt": "House A", "model": XML.format("ifcXML")}),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_named_wherever_it_is_given(desk, name):
    path = desk.save(MODELS[name], name)
    for problem in (desk.problem(MODELS[name], name), desk.problem([HEADER, *ROWS], plant=path)):
        assert problem.startswith(f"{name}: is a 3D model") and "list of the cast units" in problem
    with pytest.raises(InputError, match="is a 3D model"):
        read_result(path)


@pytest.mark.parametrize("name", ["a.ifc", "a.ifczip"])
def test_a_model_beyond_the_size_limit_is_named_too(desk, name):
    os.truncate(path := desk.save(MODELS[name], name), limits.FILE_BYTES + 1)
    assert "is a 3D model" in desk.problem([HEADER, *ROWS], plant=path)


def test_a_list_that_speaks_of_a_model_is_read(desk):
    assert desk.read([["ISO-10303-21 export <ifcXML>"], HEADER, *ROWS], "list.ifc").components
    assert desk.read(zipped({"a.ifc": STEP}, onto=workbook([HEADER, *ROWS]))).components
