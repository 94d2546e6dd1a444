"""The rules for which phase names stand for the same arrival, as picking, locating and the exports use them."""

import re

_DIRECT_SPELLINGS = {
    "P": ("P", "p"),
    "Pg": ("Pg", "PG"),
    "Pb": ("Pb", "PB", "P*"),
    "Pn": ("Pn", "PN"),
    "Pdif": ("Pdif", "Pdiff", "PDIF", "PDIFF"),
    "S": ("S", "s"),
    "Sg": ("Sg", "SG"),
    "Sb": ("Sb", "SB", "S*"),
    "Sn": ("Sn", "SN"),
    "Sdif": ("Sdif", "Sdiff", "SDIF", "SDIFF"),
}
"""The branches that can be the first P or the first S, each with its spellings. P and S mean whichever is first."""

_STANDARD_NAMES = {spelling: name for name, spellings in _DIRECT_SPELLINGS.items() for spelling in spellings}
_CORE_P = re.compile("PKP(ab|bc|df|dif|pre)?|PK[iI]KP")
_DEPTH_PHASE = re.compile("[ps]w?[PS]")
_LAST_LEG_P = re.compile("[PSps].*P(g|b|n|diff?|ab|bc|df)?")

SAME_ONSET_NS = 300_000_000
"""The interval within which picks of two branches of one wave are two names for one onset."""


def standard_phase_name(phase: str) -> str:
    """Return the IASPEI spelling of a direct phase, such as Pn for PN, and any other name unchanged."""
    return _STANDARD_NAMES.get(phase, phase)


def direct_wave(phase: str) -> str:
    """Return "P" or "S" for a branch that can be the first of its wave, and an empty string for any other name."""
    return _STANDARD_NAMES.get(phase, "")[:1]


def is_first_p(phase: str) -> bool:
    """Tell whether a phase can be the first onset of a record: a branch of P, or P through the core."""
    return direct_wave(phase) == "P" or _CORE_P.fullmatch(phase) is not None


def arrives_as_p(phase: str) -> bool:
    """Tell whether the last leg of a phase is a P wave, as that of sP or PKPdf is."""
    return is_first_p(phase) or _LAST_LEG_P.fullmatch(phase) is not None


def is_depth_phase(phase: str) -> bool:
    """Tell whether a phase is reflected at the surface above the source, as pP and sS are."""
    return _DEPTH_PHASE.match(phase) is not None


def phase_family(phase: str) -> str:
    """Return "P" or "S" for a branch that can be the first of its wave, and any other phase name itself."""
    return direct_wave(phase) or phase


def is_same_arrival(phase: str, other: str, apart_ns: int) -> bool:
    """Tell whether two picks at one station mark one arrival, as Sg on top of S does, but not Pg well after Pn."""
    if standard_phase_name(phase) == standard_phase_name(other):
        return True
    return phase_family(phase) == phase_family(other) and abs(apart_ns) < SAME_ONSET_NS
