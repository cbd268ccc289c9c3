"""SciPy's own tests of its class, taken from the installed SciPy and run on ours."""

import numpy as np
import pytest
from scipy.interpolate.tests import test_rgi

import supercube

# A few roundings of an f32, relative to the largest value that is compared.
TOLERANCE = 4 * np.finfo(np.float32).eps

# docs/python.md lists these differences. Each such test must fail, and for this cause.
LACKING_METHODS = ["quintic", "pchip", "slinear_legacy", "cubic_legacy", "quintic_legacy"]
DIFFERENCES = {
    "test_cubic_vs_pchip": "is not defined here",
    "test_derivatives": "of which one may be a 1",
    "test_bad_solver": "DID NOT RAISE",
}


def assert_close(actual, desired, rtol=0, atol=0, check_dtype=True, check_shape=True, **_):
    actual, desired = np.asarray(actual), np.asarray(desired)
    assert not check_dtype or actual.dtype == desired.dtype
    assert not check_shape or actual.shape == desired.shape
    scale = np.nanmax(np.abs(desired), initial=0)
    np.testing.assert_allclose(actual, desired, rtol=rtol, atol=max(atol, TOLERANCE * scale))


def assert_almost_equal(actual, desired):
    assert_close(actual, desired, atol=1.5e-6, check_dtype=False)


def assert_equal(actual, desired, check_dtype=True):
    """Equal as f32, which is how samples are stored."""
    assert not check_dtype or actual.dtype == desired.dtype
    np.testing.assert_array_equal(actual.astype("f4"), desired.astype("f4"), strict=True)


def cases():
    """Each test with each combination of its parameters."""
    for name, test in vars(test_rgi.TestRegularGridInterpolator).items():
        if not name.startswith("test_"):
            continue
        combinations = [{"xp": np} if "xp" in test.__code__.co_varnames else {}]
        for mark in getattr(test, "pytestmark", []):
            if mark.name == "parametrize":
                keys, rows = mark.args
                keys = keys.replace(" ", "").split(",") if isinstance(keys, str) else keys
                rows = [dict(zip(keys, row if keys[1:] else [row], strict=True)) for row in rows]
                combinations = [{**own, **row} for own in combinations for row in rows]
        for number, own in enumerate(combinations):
            yield pytest.param(name, own, id=f"{name}-{own.get('method', '')}-{number}")


def expected_failure(name, arguments):
    if arguments.get("ndims") == 5:
        return "one to four axes"
    if arguments.get("method") in LACKING_METHODS:
        return "is not defined here"
    return DIFFERENCES.get(name)


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize(("name", "arguments"), list(cases()))
def test_scipys(name, arguments, monkeypatch):
    monkeypatch.setattr(test_rgi, "RegularGridInterpolator", supercube.RegularGridInterpolator)
    monkeypatch.setattr(test_rgi, "xp_assert_close", assert_close)
    monkeypatch.setattr(test_rgi, "xp_assert_equal", assert_equal)
    monkeypatch.setattr(test_rgi, "assert_array_almost_equal", assert_almost_equal)
    # One test reads this private attribute, in threads whose failures are only warnings.
    monkeypatch.setattr(supercube.RegularGridInterpolator, "_spline", None, raising=False)
    test = getattr(test_rgi.TestRegularGridInterpolator(), name)
    cause = expected_failure(name, arguments)
    if cause is None:
        return test(**arguments)
    with pytest.raises((Exception, pytest.fail.Exception), match=cause):
        test(**arguments)
    pytest.xfail(cause)
