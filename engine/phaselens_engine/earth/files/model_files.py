"""Readers for model files: TauP's .nd and .tvel, the files of four locators, and a plain table of layers."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from phaselens_engine._errors import EngineError
from phaselens_engine.earth.decoding import decode, decode_with_encoding
from phaselens_engine.earth.files import calibrated, hypoinverse, nonlinloc, seisan, text, usgs
from phaselens_engine.earth.files.nodes import ProfileNode, checked_profile
from phaselens_engine.earth.profile import VelocityProfile

MAX_FILE_BYTES = 1_000_000
MAX_ROWS = 2_000
_MAX_LOCATOR_BYTES = 20_000_000
_HEAD_BYTES = 16_384

_MOHO_LABELS = {"mantle", "moho"}
_OTHER_LABELS = {"crust", "ocean", "outer-core", "cmb", "inner-core", "icb", "iocb", "icocb"}
_NODE_COLUMNS = ("depth", "vp", "vs", "density", "Qp", "Qs")

# Headings of a layer table, in lower case and without units or punctuation.
_HEADINGS = {
    "depth": {"depth", "top", "topdepth", "depthtop", "depthtotop", "layertop", "z", "ztop"},
    "vp": {"vp", "p", "pvelocity", "velocity", "alpha"},
    "vs": {"vs", "s", "svelocity", "beta"},
    "vp/vs": {"vpvs", "vpvsratio", "vpovervs", "ratio"},
    "density": {"density", "rho", "dens"},
    "Qp": {"qp", "qalpha"},
    "Qs": {"qs", "qmu", "qbeta"},
}
_UNIT = re.compile(r"\(.*?\)|\[.*?\]|[_ ](k?m|g)([_/ ].*)?$")
_METRES = re.compile(r"([a-z]+)(?:_| ?[(\[])m(?:[/_]s(?:ec)?)?\b")
_PLAUSIBLE_RATIO = (1.4, 2.6)


def read_model_file(path: Path) -> VelocityProfile:
    """Read a model file of any supported format, and raise EngineError if it cannot be used."""
    try:
        if not path.is_file():
            raise EngineError(f"{path}: a model must be a file")
        data = _read_bytes(path)
        content = decode(data)
        is_usgs_crust = usgs.is_usgs_model(content) and not seisan.is_station0(content)
        commands = hypoinverse.find_command_file(path) if is_usgs_crust else None
        profile = _read_hypoinverse_crust(path, content, *commands) if commands else parse_model(data, path.name)
    except OSError as error:
        raise EngineError(f"{error.filename or path}: {error.strerror}") from error
    return _with_datum(profile, content, path.name)


def _read_bytes(path: Path) -> bytes:
    """Return the file's bytes. A locator's file may be larger than others, as it also holds stations or results."""
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES)
        if path.stat().st_size <= MAX_FILE_BYTES:
            return data
        head = decode(data[:_HEAD_BYTES])
        if not (seisan.is_station0(head) or usgs.is_printout(head)):
            raise EngineError(f"{path.name}: a model file may hold at most {MAX_FILE_BYTES:,} bytes")
        return data + file.read(_MAX_LOCATOR_BYTES)


def _read_hypoinverse_crust(
    path: Path, content: str, commands: hypoinverse.HypoinverseCommands, command_file: str
) -> VelocityProfile:
    """Read a Hypoinverse crust with the Vp/Vs, the S model and the datum that its command file gives it."""
    if path.name in commands.s_files.values():
        raise usgs.s_speeds_error(path.name)
    s_file, datum_km = commands.s_files.get(path.name), commands.datum_km(path.name)
    s_text = decode(_read_bytes(path.with_name(s_file))) if s_file else ""
    profile = usgs.read_model(content, path.name, commands.vp_vs, s_text)
    if s_file or commands.vp_vs:
        description = f"The S speeds are those of {s_file}" if s_file else f"Vp/Vs is {commands.vp_vs:g}"
        profile = profile.with_notes(f"{description}, as {command_file} says.")
    if datum_km:
        profile = profile.with_notes(f"The model's top is {1000 * datum_km:,.0f} m up, as {command_file} says.")
    return replace(profile, options=replace(profile.options, datum_km=profile.options.datum_km + datum_km))


def _with_datum(profile: VelocityProfile, content: str, file: str) -> VelocityProfile:
    """Return the profile with the datum that a comment such as "# datum: 1500 m" gives it."""
    match = re.search(r"(?im)^\s*#\s*datum\s*[:=]?\s*([+-]?[0-9]+\.?[0-9]*)\s*(km\b|m\b)?", content)
    if match is None:
        return profile
    datum_km = float(match[1]) / (1 if (match[2] or "").lower() == "km" else 1000)
    if not (match[2] and -12 <= datum_km <= 9):
        raise EngineError(f"{file}: write the datum as a height above sea level with its unit, like # datum: 1500 m")
    with_note = profile.with_notes(
        f"The model's depths count from {1000 * datum_km:,.0f} m above sea level, its datum."
    )
    return replace(with_note, options=replace(profile.options, datum_km=profile.options.datum_km + datum_km))


def parse_model(data: bytes, file: str) -> VelocityProfile:
    """Return the profile in a model file's bytes. The file's name tells the format and appears in errors."""
    content, encoding = decode_with_encoding(data)
    if encoding is None or "\0" in content:
        raise EngineError(f"{file}: this is not a text file")
    return parse_model_text(content, file)


def parse_model_text(content: str, file: str) -> VelocityProfile:
    """Return the profile in a model file's text. The file's name tells the format and appears in errors."""
    if calibrated.is_calibrated_model(content):
        return calibrated.read_model(content, file)
    if seisan.is_station0(content):
        return seisan.read_model(content, file)
    if nonlinloc.is_nonlinloc_model(content):
        return nonlinloc.read_model(content, file)
    if usgs.is_usgs_model(content):
        return usgs.read_model(content, file)
    rows = text.split_rows(content, file)
    if len(rows) > MAX_ROWS:
        raise rows[MAX_ROWS].error(f"a model may have at most {MAX_ROWS:,} rows")
    suffix = Path(file).suffix.lower()
    if suffix == ".tvel":
        # The format opens with two lines of free text, but people leave them out or add a third.
        rows = [row for row in rows if row.line > 2 or (row.is_all_numbers and len(row.cells) >= 3)]
    first = next((index for index, row in enumerate(rows) if row.is_data and len(row.cells) > 1), None)
    if first is None:
        raise EngineError(f"{file}: found no rows of numbers; a model needs depth, vp and vs")
    if suffix in (".nd", ".tvel"):
        return _read_nodes(rows[first:])
    return _read_layers(rows[:first], rows[first:])


def _read_nodes(rows: list[text.ModelFileRow]) -> VelocityProfile:
    """Read the rows of a .nd or .tvel file, between which the properties vary linearly."""
    nodes: list[ProfileNode] = []
    moho_km, unknown_labels = None, list[str]()
    width = len(rows[0].cells)
    for row in rows:
        label = row.cells[0].lower()
        if len(row.cells) == 1 and label in _MOHO_LABELS:
            moho_km = nodes[-1].depth_km
        elif len(row.cells) == 1 and not row.is_data:
            unknown_labels += [] if label in _OTHER_LABELS else [row.cells[0][:40]]
        else:
            count = max(3, min(len(row.cells), 6))
            numbers = [row.number(column, _NODE_COLUMNS[column]) for column in range(count)]
            if len(row.cells) != width:
                raise row.error(f"found {len(row.cells)} columns, but line {rows[0].line} has {width}")
            nodes.append(ProfileNode(row, numbers[0], (*numbers[1:], *[math.nan] * (6 - count))))
    notes = [f"The label {label!r} is ignored." for label in unknown_labels[:5]]
    profile = checked_profile(nodes, layered=False)
    return replace(profile, named_moho_km=moho_km and moho_km + profile.options.datum_km).with_notes(*notes)


def _read_layers(titles: list[text.ModelFileRow], rows: list[text.ModelFileRow]) -> VelocityProfile:
    """Read a table of uniform layers, whose columns a header among the `titles` may name."""
    columns = next(filter(None, map(_named_columns, reversed(titles))), None)
    notes, in_metres = [], _columns_in_metres(titles)
    if columns is None:
        third = _guess_third_column(rows)
        columns = {name: index for index, name in enumerate(("depth", "vp", third, *_NODE_COLUMNS[3:]))}
        columns = {name: index for name, index in columns.items() if index < max(3, len(rows[0].cells))}
        notes.append(f"{rows[0].file} has no header line: its columns were read as {', '.join(columns)}.")
    nodes = []
    for row in rows:
        cell = {name: row.number(index, name) / (1000 if name in in_metres else 1) for name, index in columns.items()}
        if "vs" not in cell:
            if cell["vp/vs"] <= 1:
                raise row.error(f"vp/vs must be more than 1, not {cell['vp/vs']:g}")
            cell["vs"] = cell["vp"] / cell["vp/vs"]
        nodes.append(ProfileNode(row, cell["depth"], tuple(cell.get(name, math.nan) for name in _NODE_COLUMNS[1:])))
    return checked_profile(nodes, layered=True).with_notes(*notes)


def _named_columns(row: text.ModelFileRow) -> dict[str, int] | None:
    """Return the index of each column by its meaning, or None if this row is not a header."""
    headings = [re.sub(r"[^a-z]", "", _UNIT.sub("", cell.lower())) for cell in row.cells]
    # In a header split at spaces, units and the second word of "top depth" are not columns.
    headings = [heading for heading, cell in zip(headings, row.cells, strict=True) if heading or not cell]
    if headings[:2] == ["top", "depth"]:
        headings.pop(0)
    columns = {
        name: index
        for index, heading in reversed(list(enumerate(headings)))
        for name, spellings in _HEADINGS.items()
        if heading in spellings
    }
    if "vp" not in columns or not row.cells[1:]:
        return None
    if "depth" not in columns or not {"vs", "vp/vs"} & columns.keys():
        if len(columns) * 2 < len(headings):
            return None
        raise row.error("the header must name the columns depth (of each layer's top), vp, and vs or vp/vs")
    return columns


def _columns_in_metres(titles: list[text.ModelFileRow]) -> set[str]:
    """Return the columns whose headings give them in m or in m/s."""
    header = next((" ".join(row.cells).lower() for row in reversed(titles) if _named_columns(row)), "")
    stated = {re.sub("[^a-z]", "", word) for word in _METRES.findall(header)}
    return {name for name in ("depth", "vp", "vs") if stated & _HEADINGS[name]}


def _guess_third_column(rows: list[text.ModelFileRow]) -> str:
    """Return "vs" or "vp/vs" for an unnamed third column, if only one of the two gives real rock."""
    vp = np.array([row.number(1, "vp") for row in rows])
    third = np.array([row.number(2, "vs or vp/vs") for row in rows])
    low, high = _PLAUSIBLE_RATIO
    if not np.all((third >= low) & (third <= high)):
        return "vs"
    if not np.all((vp >= low * third) & (vp <= high * third)):
        return "vp/vs"
    raise rows[0].error("column 3 could be vs or vp/vs; add a header line, such as 'depth vp vs'")
