"""Values that are chosen, ranges that depend on other parameters, and whole numbers, as they are read."""

import pytest
import sympy as sp

from kernelcheck import InputError, load_kernel
from kernelcheck.kernel.model import describe_range

ONE = "(t^2 - 1)/2 + (t^(1 - q) - 1)/(q - 1)"
TWO = "(t^(p + 1) - 1)/(p + 1) + (t^(1 - q) - 1)/(q - 1)"


def values(kernel):
    return {p.name: str(p.value) for p in kernel.parameters}


def ranges(kernel):
    return [describe_range(p) for p in kernel.parameters]


@pytest.fixture
def load(tmp_path):
    def from_file(*parameters, psi=TWO, **options):
        path = tmp_path / "k.yaml"
        path.write_text(f"psi: {psi}\nparameters:\n" + "".join(f"  {line}\n" for line in parameters))
        return load_kernel(path, **options)

    return from_file


@pytest.mark.parametrize(
    ("bounds", "value"),
    [
        ("q > 1", "2"),
        ("q >= 2", "3"),
        ("1 < q <= 2", "3/2"),
        ("0 < q < 2", "3/2"),  # not 1, where the formula divides by 0
        ("q < -7", "-8"),
        ("q > 100*pi", "315"),
        ("1 < q < 1.00001", "1000009/1000000"),
    ],
)
def test_a_range_alone_gets_a_value(bounds, value):
    (q,) = load_kernel(ONE, assume=bounds).parameters
    assert q.chosen and q.range.contains(q.value)
    assert q.value == sp.Rational(value)


def test_a_range_alone_in_every_source(load):
    t, q = sp.Symbol("t", positive=True), sp.Symbol("q")
    expression = (t**2 - 1) / 2 + (t ** (1 - q) - 1) / (q - 1)
    kernels = load("q: q > 1", psi=ONE), load_kernel(f"{ONE}, q > 1"), load_kernel(expression, assume=q > 1)
    assert all(values(kernel) == {"q": "2"} for kernel in kernels)
    assert values(load_kernel("t^2 - 1 - Sum(t^(-j), (j, 1, m))", assume="m >= 3")) == {"m": "4"}


def test_only_a_chosen_value_follows_a_narrower_range():
    chosen = load_kernel(ONE, assume="q > 1")
    assert values(load_kernel(chosen, assume="q > 5")) == {"q": "6"}
    given = load_kernel(chosen, parameters={"q": 2})
    assert not given.parameters[0].chosen
    with pytest.raises(InputError, match="outside its range"):
        load_kernel(given, assume="q > 5")


def test_chosen_values_meet_coupled_ranges():
    assume = ["p >= 0", "1 < q <= p + 2"]
    assert values(load_kernel(TWO, assume=assume, parameters={"q": 50})) == {"p": "102", "q": "50"}
    assert values(load_kernel(TWO, assume="q > p", parameters={"p": "log(n)"}))["q"] == "log(n) + 1"


def test_a_parameter_follows_those_in_its_range(load):
    kernel = load("q: {range: 3/2 <= q <= p + 2, value: 3}", "p: {range: p >= 1, value: 2}")
    assert ranges(kernel) == ["p >= 1", "3/2 <= q <= p + 2"]
    assert load_kernel(kernel, parameters={"q": 3}) == kernel


@pytest.mark.parametrize(
    ("assume", "expected"),
    [
        (["1 < p <= q"], ["p > 1", "q >= p"]),
        (["p >= 1", "q > 1", "q >= p + 1"], ["p >= 1", "q >= p + 1"]),
        (["p >= 1", "q > 1", "q >= p"], ["q > 1", "1 <= p <= q"]),  # q > 1 must not be lost at p = 1
        (["p >= 1", "1 < q <= p + 2", "q <= 3"], ["p >= 1", "1 < q <= 3"]),
        (["p >= 1", "1 < q <= p + 2", "q < p + 2"], ["p >= 1", "1 < q < p + 2"]),
        (["0 <= p <= 1", "1 < q <= p + 2", "q <= 10"], ["0 <= p <= 1", "1 < q <= p + 2"]),
    ],
)
def test_assumptions_narrow(assume, expected):
    assert ranges(load_kernel(TWO, assume=assume)) == expected


@pytest.mark.parametrize(
    ("p", "q", "message"),
    [
        ("0 <= p <= 2*q", "1 < q <= p + 2", r"line 4 \(parameters.q.range\).*cycle.* q depends on p"),
        ("{value: 1}", "{range: q <= p + 2, value: 4}", r"line 4.*q = 4 is outside .* at p = 1"),
        ("p >= 1", "q <= p + 2, q <= 10", "line 4.*two upper ends"),
        ("p >= 1", "q <= r", "line 4.*speaks of r"),
        ("p >= 1", "q <= log(n)", "line 4.*not on n"),
        ("p >= 1", "q + p <= 3", "line 4.*not a range of q"),
        ("p >= 1", "q <= p*q", "line 4.*not a range of q"),
        ("p >= 1", "p + 1 <= q <= p", "line 4.*no interval"),
        ("p >= 1", "q <= 3 + (p - 2)/(p - 2)", "line 4.*cancels"),
        ("0 <= p <= 1", "5 <= q <= p", "No simple values"),
        ("{value: 2}", "{range: q <= 1/(p - 2), value: 3}", "line 4.*undefined at p = 2"),
        ("{integer: true, value: 3/2}", "2", "line 3.*whole number, so it cannot be 3/2"),
        ("{integer: true, value: log(n)}", "2", "line 3.*whole number"),
        ("{integer: true, value: 0, range: p >= 1}", "2", "line 3.*outside its range p >= 1"),
        ("{integer: true, range: 0 < p < 1}", "2", "No simple values"),
        ("{integer: true, range: 1 <= p <= q}", "2", "line 3.*cannot be linked"),
        ("{integer: maybe, value: 2}", "2", r"line 3 \(parameters.p.integer\): Expected true or false"),
    ],
)
def test_bad_parameters(load, p, q, message):
    with pytest.raises(InputError, match=message):
        load(f"p: {p}", f"q: {q}")


def test_a_tie_is_held_to_a_coupled_range_at_each_n():
    kernel = load_kernel(TWO, assume="1 < q <= p + 2", parameters={"p": 1, "q": "log(n)"})
    kernel.values(10)
    with pytest.raises(InputError, match="at n = 100, which is outside"):
        kernel.values(100)


def test_a_whole_number_stays_one(load):
    kernel = load("p: {integer: true, range: 2 < p <= 3}", "q: 1 < q <= p + 2")
    assert values(kernel) == {"p": "3", "q": "2"}
    for value, message in (("5/2", "whole number"), (4, "outside its range")):
        with pytest.raises(InputError, match=message):
            load_kernel(kernel, parameters={"p": value})


def test_a_range_after_a_formula_may_be_the_variables():
    assert not load_kernel("(z^2 - 1)/2 - Integral(1/t, (t, 1, z)), z > 0").parameters
    assert values(load_kernel("psi(z) = (z^2 - 1)/2 + (z^(1 - q) - 1)/(q - 1), z > 0, q > 1")) == {"q": "2"}


def test_a_constant_in_a_range_is_not_taken_for_a_parameter_below_it(load):
    kernel = load("q: {range: q > e, value: 3}", "e: 2", psi=f"e*({ONE})")
    assert kernel.parameters[0].range.start == sp.E


def test_only_the_formula_s_own_parameters_may_be_linked():
    with pytest.raises(InputError, match="The formula does not have c"):
        load_kernel(ONE, parameters={"q": 2, "c": 3}, assume=["q > 1", "c >= q + 1"], claims=["q <= c"])
