"""The shipped kernels."""

import json
from functools import cache

import pytest
import sympy as sp
from ruamel.yaml import YAML

from kernelcheck.kernel.catalog import catalog_names, catalog_path, kernel_files
from kernelcheck.kernel.load import load_kernel
from kernelcheck.kernel.schema import json_schema
from kernelcheck.support.errors import InputError
from tests.cases import CLAIMS, KERNELS

entry = cache(load_kernel)


@pytest.mark.parametrize("name", catalog_names())
def test_every_entry_is_a_kernel(name):
    kernel = entry(name)
    assert kernel.name == name
    assert kernel.problem
    assert kernel.reference or not kernel.claims  # a claim is somebody's
    assert all(abs(sp.N(value)) < 1e-12 for value in kernel.at(100).at_one())
    labels = [claim.label for claim in kernel.claims]
    assert len(set(labels)) == len(labels)


def test_every_entry_is_plain_yaml_that_fits_the_schema():
    jsonschema = pytest.importorskip("jsonschema")
    validator = jsonschema.Draft202012Validator(json_schema())
    for name in catalog_names():
        assert not list(validator.iter_errors(YAML(typ="safe").load(catalog_path(name)))), name
    assert not validator.is_valid({"psi": "t", "dpsi": "t"})
    assert not validator.is_valid({"psi": "t", "paramters": {}})


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean vaziri"):
        catalog_path("vaziry")


def test_a_folder_is_listed_in_natural_order(tmp_path):
    with pytest.raises(InputError, match="no kernel files"):
        kernel_files(tmp_path)
    for name in ("k10.yaml", "k2.YML", ".hidden.yaml", "notes.txt"):
        (tmp_path / name).touch()
    assert [path.name for path in kernel_files(tmp_path)] == ["k2.YML", "k10.yaml"]


def test_the_reference_kernels():
    for expected in (KERNELS[name] for name in catalog_names() if name in KERNELS):
        parameters = expected["parameters"]
        reference = load_kernel(
            expected["psi"],
            parameters={name: p["value"] for name, p in parameters.items()},
            assume=[p["range"] for p in parameters.values()],
        )
        kernel = entry(expected["name"])
        assert sp.expand(kernel.formula - reference.formula) == 0, kernel.name
        assert kernel.parameters == reference.parameters


def test_the_reference_claims(tmp_path):
    for expected in CLAIMS:
        data = YAML(typ="safe").load(catalog_path(expected["kernel"])) | {"claims": [expected["claim"]]}
        (tmp_path / "k.yaml").write_text(json.dumps(data))
        (reference,) = load_kernel(tmp_path / "k.yaml").claims
        (claim,) = (c for c in entry(expected["kernel"]).claims if c.label == reference.label)
        for field in ("kind", "variable", "given", "order", "condition"):
            assert getattr(claim, field) == getattr(reference, field), claim.label
        for r, s in zip(claim.relations, reference.relations, strict=True):
            assert (r.op, sp.expand(r.lhs - s.lhs), sp.expand(r.rhs - s.rhs)) == (s.op, 0, 0), claim.label
