"""A script, a keymap or a program that was written against an earlier release still works."""

import argparse
import importlib
import inspect
import json
import pkgutil
from pathlib import Path

import pytest

from phaselens.cli.main import COMMANDS
from phaselens.gui.actions.table import ACTIONS
from phaselens.gui.window.keymap import Keymap
from phaselens.store.settings import load_settings
from phaselens_engine import load_model
from phaselens_engine.source.local_magnitude import built_in_calibrations
from samples import write_local

RELEASES = {
    path.parent.name: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*/interface.json"))
}
each_release = pytest.mark.parametrize("interface", RELEASES.values(), ids=list(RELEASES))


def each(part):
    """Every entry of one part of each release's interface, as its name and what the release promised."""
    entries = [
        pytest.param(name, promised, id=f"{release} {name}")
        for release, interface in RELEASES.items()
        for name, promised in interface[part].items()
    ]
    return pytest.mark.parametrize(("name", "released"), entries)


@each("commands")
def test_a_command_keeps_its_flags_and_requires_no_new_one(name, released):
    assert name in ("window", *COMMANDS)
    importlib.import_module(f"phaselens.cli.{name}").configure(parser := argparse.ArgumentParser())
    flags = {flag: action for action in parser._actions for flag in action.option_strings or [action.metavar]}
    for flag, then in released.items():
        assert flags[flag].nargs == then["nargs"], flag
        assert flags[flag].choices is None or set(then["choices"]) <= set(flags[flag].choices), flag
    required = {flag for flag, action in flags.items() if action.required}
    assert required <= {flag for flag, then in released.items() if then["required"]}


def keys_in(value, prefix=""):
    if isinstance(value, list):
        return {key for part in value for key in keys_in(part, prefix)}
    if isinstance(value, dict):
        return {key for name, part in value.items() for key in {prefix + name} | keys_in(part, f"{prefix}{name}.")}
    return set()


@each("json")
def test_json_output_keeps_its_keys(cli, tmp_path, name, released):
    folder = write_local(tmp_path, picks="manual")
    status, out, _ = cli(*(folder if word == "FOLDER" else word for word in name.split()), "--format", "json")
    assert status == 0
    assert set(released) <= keys_in(json.loads(out))


def test_the_csv_export_keeps_its_columns_in_their_places(cli, folder, tmp_path):
    assert cli("export", folder, "-o", tmp_path / "a.csv")[0] == 0
    headings = (tmp_path / "a.csv").read_text().splitlines()[0].split(",")
    for interface in RELEASES.values():
        assert headings[: len(interface["csv"])] == interface["csv"]


def test_actions_keep_their_names_and_default_keys():
    keys = Keymap(load_settings(), [action.id for action in ACTIONS]).keys
    later = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/actions.json")]
    later += [interface["actions"] for interface in RELEASES.values()]
    for name, released in (pair for actions in later for pair in actions.items()):
        assert set(released) <= set(keys[name]), name


@each("functions")
def test_a_function_keeps_its_arguments_and_any_new_one_is_optional(name, released):
    parameters = [p for p in inspect.signature(pkgutil.resolve_name(name)).parameters.values() if p.name != "self"]
    now = [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]
    positional = [then for then in released if then[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert all(then in now for then in released)
    assert all(default is not None for _, _, default in (p for p in now if p not in released))


@each_release
def test_python_names_models_and_calibrations_stay(interface):
    for package, names in interface["exports"].items():
        assert set(names) <= set(importlib.import_module(package).__all__)
    arrivals = (model := load_model()).arrivals(10, [50])
    for kind, value in (("model", model), ("arrivals", arrivals), ("leg", arrivals.path(0)[0])):
        assert set(interface["attributes"][kind]) <= set(dir(value))
    assert [load_model(name).name for name in interface["models"]] == interface["models"]
    assert set(interface["calibrations"]) <= built_in_calibrations().keys()
