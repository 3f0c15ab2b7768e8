"""What odd input gets."""

import datetime
import decimal
import json
import pickle
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import bnpci
from bnpci import TeymurFilippi, ci_test

WHOLE = np.random.default_rng(0).permutation(300)


def read_only(values):
    values = values.astype(float)
    values.flags.writeable = False
    return values


FORMS = {
    "list": lambda v: v.tolist(),
    "int16": lambda v: v.astype(np.int16),
    "float32": lambda v: v.astype(np.float32),
    "strided": lambda v: np.repeat(v[::-1].astype(float), 3)[::-3],
    "unaligned": lambda v: np.rec.fromarrays([v.astype("i1"), v.astype(float)])["f1"],
    "read-only": read_only,
    "big-endian": lambda v: v.astype(">f8"),
    "(n, 1)": lambda v: v[:, None],
    "huge integers": lambda v: v + 2**62,
    "datetime64": lambda v: np.datetime64("2020-01-01", "ns") + v,
    "dates": lambda v: [datetime.date(2020, 1, 1) + datetime.timedelta(int(i)) for i in v],
    "time zone": lambda v: pd.Series(pd.to_datetime(v, unit="D", utc=True)),
    "decimals": lambda v: [decimal.Decimal(int(i)) for i in v],
    "text": lambda v: v.astype(str),
    "nullable": lambda v: pd.Series(v, dtype="Int64"),
    "frame": lambda v: pd.DataFrame({"v": v}),
    "masked": np.ma.array,
    "polars": pl.Series,
    "arrow": pa.array,
    "arrow table": lambda v: pa.table({"v": v}),
    "128 bits": lambda v: pl.Series([2**100 + i for i in v.tolist()], dtype=pl.Int128),
    "times of day": lambda v: [datetime.time(*divmod(int(i), 60)) for i in v],
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_equal_clean_floats(method, xyz, form):
    _, y, z = xyz
    for order in (lambda v: (v, y, z), lambda v: (y, z, v)):
        expected = ci_test(*order(WHOLE.astype(float)), method=method).log_bf10
        assert ci_test(*order(FORMS[form](WHOLE)), method=method).log_bf10 == pytest.approx(
            expected, abs=1e-8
        )


def test_bools_equal_floats(xyz):
    x, y, z = xyz
    assert ci_test(x > 0.5, y, z) == ci_test(1.0 * (x > 0.5), y, z)


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_tables(xyz, make):
    x, y, z = xyz
    group = np.array(list("pqr"))[WHOLE % 3]
    result = ci_test("a", "b", ["c", "g"], data=make({"a": x, "b": y, "c": z, "g": group}))
    assert result.log_bf10 == ci_test(x, y, [z, group]).log_bf10
    assert result.given == ("c", "g")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda v: np.r_[np.nan, v[1:]],
        lambda v: [None, *v[1:]],
        lambda v: pd.array([pd.NA, *v[1:]], dtype="Float64"),
        lambda v: pl.Series([None, *v[1:]]),
        lambda v: np.ma.array(v, mask=np.arange(len(v)) == 0),
    ],
)
def test_missing_values(method, xyz, spoil):
    x, y, z = xyz
    with pytest.raises(ValueError, match="^y has a missing value at index 0.*nan_policy"):
        ci_test(x, spoil(y), z, method=method)
    result = ci_test(x, spoil(y), z, method=method, nan_policy="omit")
    assert (result.n, result.n_dropped) == (299, 1)
    assert result.log_bf10 == ci_test(x[1:], y[1:], z[1:], method=method).log_bf10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": [1, np.inf, 3]}, "x must be finite, got inf"),
        ({"z": [1, -np.inf, 3], "nan_policy": "omit"}, "z must be finite"),
        ({"y": [1, 2]}, "x has 3 rows and y has 2"),
        ({"x": [1j, 2, 3]}, "x must hold real"),
        ({"x": np.ones((3, 2, 2))}, r"x must be one column, got shape \(3, 2, 2\)"),
        ({"x": [], "y": []}, "x has no rows"),
        ({"x": [np.nan] * 3, "nan_policy": "omit"}, "no rows are left"),
        ({"x": "a"}, "pass data="),
        ({"prior": 1}, "prior must be strictly between 0 and 1, got 1"),
        ({"method": "polya"}, "method must be one of .*'polya'"),
        ({"nan_policy": "drop"}, "nan_policy must be one of"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"x": ["u1", "u2", "u3"]}, "unique IDs"),
        ({"x": ["1.5", "oops", "2"]}, "index 1 has 'oops'"),
        ({"x": list("aba"), "method": "teymur-filippi"}, "x is categorical"),
        (
            {"method": TeymurFilippi(support=(0, 2.5))},
            r"x must lie in its support \[0, 2.5\], got 3",
        ),
        ({"method": TeymurFilippi(partition=np.negative)}, r"value in \[0, 1\]"),
        ({"z": np.ones((3, 65))}, "limit is 64 Z columns"),
        ({"x": np.broadcast_to(1.0, 3 * 10**9)}, "limit of 2000000000 rows"),
        (
            dict.fromkeys("xy", np.arange(3003).astype(str).repeat(2).astype(object) + "k"),
            "limit of 1000 categories",
        ),
        ({"x": pd.Series([1, 2, 3]), "y": pd.Series([1, 2, 3], [2, 1, 0])}, "different indexes"),
        ({"x": "salt", "y": "b", "data": {"Salty": [1], "b": [1]}}, "nearest names are 'Salty'"),
    ],
)
def test_errors(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ci_test(**{"x": [1, 2, 3], "y": [2, 1, 3]} | change)


@pytest.mark.parametrize(
    "option",
    [
        {"c": 0}, {"c": np.nan}, {"c": "best"}, {"rho": 1.5}, {"rho": []}, {"depth": 32},
        {"depth": 2.5}, {"z_depth": -1}, {"partition": "ranks"}, {"support": (1, 0)},
        {"marginal_scale": -2}, {"support": (0, 1), "partition": "gaussian"},
    ],
)  # fmt: skip
def test_bad_options_are_named(option):
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        TeymurFilippi(**option)


def test_one_row_gives_the_prior(method):
    assert ci_test([1], [2], [3], method=method, prior=0.3).p_dependent == 0.3


def test_a_constant_gives_the_prior(method, xyz):
    with pytest.warns(bnpci.ConstantInputWarning, match="y is constant"):
        result = ci_test(xyz[0][:60], [0.1] * 60, xyz[2][:60], method=method, prior=0.3)
    assert (result.p_dependent, result.p_independent) == (0.3, 0.7)


@pytest.mark.filterwarnings("ignore::bnpci.HeavyTiesWarning")
@pytest.mark.parametrize("function", [np.positive, lambda v: -np.exp(9 * v), lambda v: v > 0.7])
def test_a_function_of_z_is_never_dependent(method, xyz, function):
    _, y, z = xyz
    with pytest.warns(bnpci.DeterminedWarning):
        assert ci_test(function(z), z + y / 99, np.c_[WHOLE, z], method=method).p_dependent <= 0.5


def test_a_copy_is_dependent(method, xyz):
    assert ci_test(xyz[0], xyz[0], xyz[2], method=method).p_dependent > 0.999


def test_ordered_categories_keep_their_order(xyz):
    x, y, z = xyz
    codes, names = (4 * x).astype(int), ["low", "mid", "high", "top"]
    expected = ci_test(codes, y, z).log_bf10
    assert ci_test(pd.Categorical.from_codes(codes, names, ordered=True), y, z).log_bf10 == expected
    assert (
        ci_test(pl.Series(np.take(names, codes), dtype=pl.Enum(names)), y, z).log_bf10 == expected
    )
    assert ci_test(pd.Categorical(codes), y, z).log_bf10 != expected


@pytest.mark.parametrize(
    "hold",
    [
        lambda s: type("Survey", (pd.Series,), {})(s),
        lambda s: pa.table({"s": s}).to_pandas(types_mapper=pd.ArrowDtype).s,
    ],
)
def test_categories_survive_their_holder(xyz, hold):
    site = pd.Series(WHOLE % 9, dtype="category")
    assert ci_test(*xyz[:2], hold(site)).log_bf10 == ci_test(*xyz[:2], site).log_bf10


def test_a_lazy_frame_is_told_to_collect(chain):
    lazy = pl.from_pandas(chain).lazy()
    for call in (lambda: bnpci.pairwise(lazy), lambda: ci_test(chain.a, chain.b, lazy)):
        with pytest.raises(TypeError, match=r"\.collect\(\)"):
            call()


def test_a_prior_table_with_two_levels_of_names(chain):
    named = chain.set_axis(pd.MultiIndex.from_product([["p", "q"], ["u", "v"]]), axis=1)
    prior = pd.DataFrame(0.2, index=named.columns, columns=named.columns)
    assert bnpci.pairwise(named, prior=prior).edges() == bnpci.pairwise(named, prior=0.2).edges()


def test_warnings_say_when_to_distrust(method, xyz):
    rng = np.random.default_rng(0)
    with pytest.warns(bnpci.FewRowsWarning):
        ci_test(*rng.random((2, 40)), rng.random((40, 8)), method=method)
    with pytest.warns(bnpci.SerialCorrelationWarning):
        ci_test(*rng.normal(size=(2, 300)).cumsum(axis=1), xyz[2], method=method)
    x, y, z = bnpci.datasets.paper_model(2, 500, rng=0)
    assert ci_test(*(v[z.argsort()] for v in (x, y, z)), method=method).warnings == ()


def test_the_published_method_warns_on_ties(xyz):
    with pytest.warns(bnpci.HeavyTiesWarning, match="adaptive"):
        ci_test(xyz[0].round(1), *xyz[1:], method="teymur-filippi")


def test_results_are_frozen_plain_and_hold_no_data_when_stored(method, xyz):
    result = ci_test(*xyz, method=method)
    with pytest.raises(AttributeError):
        result.n = 0
    assert json.loads(json.dumps(result.to_dict()))["log_bf01"] == -result.log_bf10
    assert ("log_phi_x" in result.to_dict()) == (method != "adaptive")
    assert pickle.loads(pickle.dumps(result)) == result
    assert len(pickle.dumps(result)) < 1000


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
def test_ctrl_c_stops_a_call_inside_the_core(method):
    data = np.random.default_rng(0).random((5, 10**6))
    before, handled = signal.getsignal(signal.SIGALRM), []

    def interrupt(*_):
        # Python runs a handler once after a call, but each time the core polls during one.
        handled.append(True)
        if len(handled) == 3:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, interrupt)
    columns = [(column, False) for column in data]
    published = None if method == "adaptive" else TeymurFilippi()._for_core([])
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        with pytest.raises(KeyboardInterrupt):
            bnpci._core.ci_test(
                [columns[:1], columns[1:2], columns[2:]],
                bnpci._core.Options(published, 0.5, False, 2),
            )
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_a_long_test_shows_its_time_on_a_terminal(monkeypatch, capsys):
    data = np.random.default_rng(0).random((3, 10**6))
    ci_test(*data)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("bnpci._engine.progress._DELAY_SECONDS", 0)
    ci_test(*data)
    assert "testing: 00:0" in capsys.readouterr().err


def test_import_loads_only_numpy():
    code = (
        "import sys, numpy; old = set(sys.modules); import bnpci; "
        "new = {m.split('.')[0] for m in set(sys.modules) - old}; "
        "print(new - sys.stdlib_module_names - {'numpy'})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "{'bnpci'}"
