import io
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import supercube

TIMES = {
    "hours": pd.date_range("2020-02-28", periods=5, freq="6h"),
    "months": pd.date_range("1999-11-01", periods=5, freq="MS"),
    "nanoseconds": pd.to_datetime("2020-01-01") + pd.to_timedelta([0, 7, 1001, 10**9, 10**12]),
    "noleap": xr.date_range("2000-02-27", periods=5, calendar="noleap", use_cftime=True),
    "360_day": xr.date_range("2000-02-27", periods=5, calendar="360_day", use_cftime=True),
}


@pytest.fixture
def air(waves):
    def make(time=TIMES["hours"]):
        coords = {
            "time": time,
            "level": ("level", [1000, 850, 500, 200], {"units": "hPa"}),
            "lat": ("lat", np.linspace(60, 40.1, 12, dtype="f4"), {"units": "degrees_north"}),
            "lon": ("lon", np.arange(-10, 10, 0.7), {"units": "degrees_east"}),
        }
        values = waves(5, 4, 12, 29)
        variables = {
            "T": (list(coords), values + 250, {"units": "K"}),
            "U": (list(coords), -values[:, ::-1], {"units": "m/s"}),
        }
        return xr.Dataset(variables, coords)

    return make


def reopened(field, **keywords):
    field.save("f.scube")
    return xr.open_dataset("f.scube", engine="supercube", **keywords)


@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize("chosen", [{}, {"level": 1}, {"level": 0, "lat": 3, "lon": 4}])
def test_coordinates_names_and_units_survive(air, time, chosen):
    source = air(TIMES[time]).isel(chosen, drop=True)
    back = reopened(supercube.build(source, {"T": 0.01, "U": 0.5}))
    xr.testing.assert_identical(back.coords.to_dataset(), source.coords.to_dataset())
    for name, bound in [("T", 0.01), ("U", 0.5)]:
        assert back[name].dims == source[name].dims and back[name].units == source[name].units
        assert abs(back[name] - source[name]).max() <= back[name].max_error <= bound
    assert all(back[dim].dtype == source[dim].dtype for dim in source.dims if dim != "time")


def test_a_data_array_keeps_what_it_has_and_gains_nothing(waves):
    source = xr.DataArray(waves(4, 5, 6), {"b": np.arange(5.0)}, ["a", "b", "c"], name="v")
    back = reopened(supercube.build(source))
    assert back.v.dims == source.dims and list(back.coords) == ["b"]
    assert reopened(supercube.build(waves(4, 5))).field.dims == ("y", "x")
    assert list(xr.open_dataset("f.scube", drop_variables="field")) == []


def test_opening_is_lazy(rng):
    class Counting(io.BytesIO):
        count = 0

        def read(self, size=-1):
            self.count += size
            return super().read(size)

    field = supercube.build(rng.normal(size=(900, 900)), "1%", prefer="smallest", cache="20KB")
    file = Counting(field.tobytes())
    lazy, whole = xr.open_dataset(file, engine="supercube").field, field[:]
    assert np.array_equal(lazy[5:9, 100:120], whole[5:9, 100:120])
    assert np.array_equal(lazy[[3, 1], [7, 8, 7]], whole[np.ix_([3, 1], [7, 8, 7])])
    assert np.array_equal(lazy[4, [9, 2]], whole[4, [9, 2]]) and lazy[4, 4] == whole[4, 4]
    assert 0 < file.count < field.nbytes / 20
    assert np.array_equal(pickle.loads(pickle.dumps(lazy)), whole)
    assert np.array_equal(reopened(field, chunks=400).field.compute(), whole)


@pytest.mark.parametrize(
    "asked",
    [
        {"lat": 45.5, "lon": 3.3},
        {"lat": [41, 50.5, 70], "lon": [0, 1.5], "level": 700},
        {"lat": xr.DataArray([41, 55], {"p": ["a", "b"]}), "lon": xr.DataArray([0, 4], dims="p")},
        {"time": pd.Timestamp("2020-02-28T07:30"), "level": [900, 300]},
        {"time": pd.date_range("2020-02-28T01", periods=3, freq="77min"), "lon": -10},
    ],
)
def test_interp_answers_as_xarray_does(air, asked):
    source = air()
    ours, theirs = supercube.build(source, 0.01).interp(**asked), source.interp(**asked)
    xr.testing.assert_allclose(ours, theirs, rtol=0, atol=0.0101)
    assert ours.T.units == "K"
    one = supercube.build(source.U, 0.01).interp(**asked)
    xr.testing.assert_allclose(one, theirs.U, rtol=0, atol=0.0101)


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_interp_counts_days_by_the_calendar(air, calendar):
    source = air(TIMES[calendar]).U.isel(level=0)
    field, text = supercube.build(source, 0.01), "2000-03-01T06:00"
    date = xr.date_range(text, periods=1, calendar=calendar, use_cftime=True)[0]
    for time in (text, date):
        np.testing.assert_allclose(field.interp(time=time), source.interp(time=date), atol=0.0101)
    with pytest.raises(ValueError, match="calendar"):
        field.interp(time=xr.date_range(text, periods=1, calendar="julian", use_cftime=True))


def test_a_longitude_goes_around_the_earth():
    coords = {
        "lat": ("lat", [-10.0, 10], {"units": "degrees_north"}),
        "lon": ("lon", [0, 90, 180, 270], {"units": "degrees_east"}),
    }
    field = supercube.build(xr.DataArray([[0, 1, 2, 4]] * 2, coords), 0)
    assert field.interp(lat=0, lon=[315, -45, 405]).values.tolist() == [2, 2, 0.5]


def test_the_command_and_xarray_read_each_others_netcdf(air, command):
    source = air()
    source.to_netcdf("a.nc")
    command("build", "a.nc", "-o", "a.scube", "--channels", "T,U", "--frames", "all")
    xr.testing.assert_allclose(xr.open_dataset("a.scube"), source, atol=1)
    supercube.build(source).save("b.scube")
    command("decode", "b.scube", "-o", "b.nc")
    with xr.open_dataset("b.nc") as decoded:
        xr.testing.assert_allclose(decoded[["T", "U"]], source, atol=1)
    samples = supercube.read("a.nc", array="T", frames=True)
    assert (samples.dims, samples.units) == (source.T.dims, "K")
    assert np.array_equal(samples.coords[2], source.lat)


def test_a_fill_value_is_missing():
    source = xr.DataArray(np.array([1, -99, 3], "i2"), attrs={"_FillValue": -99})
    np.testing.assert_array_equal(supercube.build(source, 0), [1, np.nan, 3])


@pytest.mark.parametrize("mark", [-9999, 241.5])
def test_a_mark_that_the_type_cannot_hold_hides_nothing(mark):
    source = xr.DataArray(np.array([1, 241, 3], "u1"), attrs={"missing_value": mark})
    np.testing.assert_array_equal(supercube.build(source, 0), [1, 241, 3])


def test_bytes_that_stand_for_unsigned_ones_must_be_decoded():
    source = xr.Dataset({"a": ("x", np.array([1, -1, 3], "i1"), {"_Unsigned": "true"})})
    with pytest.raises(ValueError, match="another sign.*decode_cf"):
        supercube.build(source, 0)
    np.testing.assert_array_equal(supercube.build(xr.decode_cf(source), 0), [1, 255, 3])


def test_refusals(air):
    source = air()
    with pytest.raises(ValueError, match=r"dataset\[\['T', 'U'\]\]"):
        supercube.build(source.assign(crs=0))
    with pytest.raises(ValueError, match="of level.*out of order"):
        supercube.build(source.assign_coords(level=[1, 3, 2, 4]))
    with pytest.raises(TypeError, match="neither numbers nor times"):
        supercube.build(source.assign_coords(level=list("abcd")))
    with pytest.raises(ValueError, match="decode_cf"):
        supercube.build(source.T.assign_attrs(scale_factor=0.1))
    with pytest.raises(ValueError, match="no axis 'height'"):
        supercube.build(source).interp(height=2)
    with pytest.raises(TypeError, match="does not count time"):
        supercube.build(source).interp(lat="2020-01-01")
