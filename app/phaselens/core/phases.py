"""Which names stand for the same arrival. Picking, locating and the exports all ask here."""

_DIRECT = {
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

_STANDARD = {spelling: name for name, spellings in _DIRECT.items() for spelling in spellings}

ONE_ONSET_NS = 300_000_000
"""Two branches of one wave that are picked closer than this are two names for one onset."""


def standard_name(phase: str) -> str:
    return _STANDARD.get(phase, phase)


def direct_wave(phase: str) -> str:
    """P or S for a branch that can be the first of its wave; empty for any other name."""
    return _STANDARD.get(phase, "")[:1]


def family(phase: str) -> str:
    """What all the names that could stand for one onset have in common."""
    return direct_wave(phase) or phase


def is_same_arrival(phase: str, other: str, apart_ns: int) -> bool:
    """For two picks at one station. Pg well after Pn is a second arrival; Sg on top of S is not."""
    if standard_name(phase) == standard_name(other):
        return True
    return family(phase) == family(other) and abs(apart_ns) < ONE_ONSET_NS
