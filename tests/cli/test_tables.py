"""The commands that need only a model print what their functions return."""

import json

import numpy as np
import pytest

from phaselens.core.errors import InputError
from phaselens.operations.tables import coefficients, curves, times
from phaselens_engine import Boundary, Medium, load_model

MOHO = Boundary(Medium(6.5, 3.75, 2.9), Medium(8, 4.5, 3.3))
CALLS = {
    "times --depth 300 --distance 50 150": lambda: times(300, [50, 150]),
    "times --depth 8 --distance-km 90 --phases P,S --model prem --frequency 2": lambda: times(
        8, phases=["P", "S"], model="prem", distances_km=90, frequency_hz=2
    ),
    "times --depth 30 --distance 40 --phases pP --mechanism 10,50,80 --azimuth 70": lambda: times(
        30, 40, ["pP"], load_model(), mechanism=(10, 50, 80), azimuths_deg=70
    ),
    "curves --depth 20 --distance 60 100 --frequency 0.1": lambda: curves(20, [60, 100], frequency_hz=0.1),
    "curves --model takagi-murai --phases P": lambda: curves(phases=["P"], model="takagi-murai"),
    "curves --sendai --distance 70 --phases PS,SP": lambda: curves(0, 70, ["PS", "SP"], sendai=True),
    "coefficients": coefficients,
    "coefficients --boundary cmb --from below --angle 20 --model prem": lambda: coefficients(
        "P", 20, "prem", boundary="cmb", from_above=False
    ),
    "coefficients --above 6.5,3.75,2.9 --below 8,4.5,3.3 --incident SV --energy": lambda: coefficients(
        "SV", boundary=MOHO, energy=True
    ),
}


@pytest.mark.parametrize("command", CALLS)
def test_python_and_the_command_line_give_the_same_table(cli, command):
    rows, table = json.loads(cli(*command.split(), "--format", "json")[1]), CALLS[command]()
    assert list(rows[0]) == list(table)
    for name, values in table.items():
        printed = np.array([row[name] for row in rows], values.dtype)
        np.testing.assert_array_equal(printed, values, err_msg=name)


def test_only_ps_and_sp_have_a_ratio(cli):
    table = curves(0, [90], ["P", "PS", "SP"])
    p, ps, sp = table["amplitude_vertical"]
    assert p > 0
    np.testing.assert_array_equal(table["ps_over_sp_vertical"], [np.nan, ps / sp, ps / sp])
    assert cli("curves", "--distance", 90, "--phases", "P,PS,SP", "--format", "csv")[1].splitlines()[1].endswith(",,")


def test_the_sendai_curves_refuse_a_depth():
    with pytest.raises(InputError, match="surface focus"):
        curves(10, sendai=True)
