"""Alternative spellings of phase names, and their translation into legs."""

import re

_TAKAGI_MURAI = re.compile(r"([PS])_(r?)(alpha|beta|gamma|t[12](?:rt[12])*)")
_REPEATED = re.compile(r"(PcP|ScS|PmP|SmS|PKP|SKS)([2-9])(?=ab$|bc$|ac$|df$|$)")
_CORE_BOUNCES = re.compile(r"(?<=[PS])([2-9])K")


def expand_shorthand(name: str) -> str:
    """Return the name with IASPEI's short forms written out: P' is PKP, P4KP is PKKKKP, and ScS2 is ScSScS."""
    name = re.sub("['′’]", "'", name).replace("P'", "PKP").replace("S'", "SKS")
    # In IASPEI's PKPdif it is the K leg that is diffracted, round the inner core.
    name = re.sub("PKPdiff?$", "PKdifP", name)
    name = _CORE_BOUNCES.sub(lambda match: "K" * int(match[1]), name)
    return _REPEATED.sub(lambda match: match[1] * int(match[2]), name)


def takagi_murai_spellings(name: str, interfaces_km: tuple[float, ...]) -> list[str] | None:
    """Return the phases that a name of Takagi & Murai (1953) stands for, or None for any other name.

    alpha is the direct wave, beta and gamma run along the first and second interface, t1 and t2 are
    reflections from them, and r is a reflection at the surface. The list is empty if an interface is missing.
    """
    match = _TAKAGI_MURAI.fullmatch(name)
    if match is None or match[2] + match[3] == "ralpha":
        return None
    wave, upward, family = match.groups()
    if family == "alpha":
        return [wave.lower(), f"{wave}0n"]
    numbers = {"beta": [1], "gamma": [2]}.get(family) or [int(digit) for digit in re.findall("[12]", family)]
    if max(numbers) > len(interfaces_km):
        return []
    depths = [f"{interfaces_km[number - 1]:g}" for number in numbers]
    path = "".join(f"{wave}{z}{wave}" for z in depths) if family.startswith("t") else f"{wave}{depths[0]}n"
    return [wave.lower() + path if upward else path]


def phase_fallbacks(phase: str) -> tuple[str, ...]:
    """Return the name, and then the names that an analyst must have meant by it where the model has no such ray.

    Pg is said of the direct wave even from the lower crust, and Pn of the first arrival just inside its range.
    """
    if len(phase) == 2 and phase[0] in "PS" and phase[1] in "gbn*":
        return (phase, phase[0]) if phase[1] == "n" else (phase, phase[0].lower(), phase[0])
    return (phase, phase[0]) if phase in ("Pdif", "Pdiff", "Sdif", "Sdiff") else (phase,)
