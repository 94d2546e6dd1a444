"""The operation that measures an event's magnitudes, for Python, the command line and the window alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from phaselens.core.errors import InputError, PreconditionError
from phaselens.core.events import Event, Preference
from phaselens.core.events.items import MAGNITUDE
from phaselens.core.events.magnitudes import MAGNITUDE_TYPES
from phaselens.core.stations import Stations
from phaselens.core.waveforms import Waveforms
from phaselens.jobs import Progress, no_progress
from phaselens.operations.arguments import checks_types
from phaselens.operations.magnitudes.amplitudes import measure_amplitudes
from phaselens.operations.magnitudes.network import MagnitudeResult, updated_magnitudes
from phaselens.operations.magnitudes.scales import suitable_types
from phaselens.operations.magnitudes.spectral.plateaus import measure_plateaus
from phaselens.operations.magnitudes.values import sensitivity_notes
from phaselens.processing.context import EventContext
from phaselens.processing.event_notes import notes_on_result
from phaselens.processing.models import ModelOrName
from phaselens.store.settings import Settings


@checks_types
def magnitude(
    event: Event,
    stations: Stations,
    waveforms: Waveforms | None = None,
    model: ModelOrName = None,
    *,
    type: str | Sequence[str] = "ML",
    calibration: str | None = None,
    sensors: Mapping[str, str] | None = None,
    settings: Settings | None = None,
    progress: Progress = no_progress,
) -> MagnitudeResult:
    """Measure amplitudes by the IASPEI standard, and compute the magnitudes of the event's preferred origin.

    Amplitudes that an analyst has read or rejected are left alone, and the types that the event already has are
    recomputed. If you ask for a single type, it becomes the preferred magnitude. Otherwise the order of preference is
    ML, Mw, mb_Lg, mb, except that Mw is preferred from 6 and Ms_20 from 6.5. The Mw of a good `fit` counts too,
    and from 6 it precedes all others. An agency's Mw stays preferred, except that ML replaces one below 6.

    Mw is from a fit of Brune's model to the displacement spectra of S, or of P where S is not recorded. Its magnitude
    also has `moment_nm` and `corner_hz`, with their errors, and each of its amplitudes has that station's fit.

    Args:
        event: An event with an origin.
        stations: The station metadata, with the responses. For ML, the overall sensitivity of a broadband sensor or an
            accelerometer is enough; the notes name the stations where it was used.
        waveforms: The waveforms. Without them, only the event's existing amplitudes are used.
        model: The velocity model that places the measurement windows, or its name or file. By default, the event's
            model (see `Dataset`).
        type: One or several of "ML", "mb", "mB_BB", "Ms_20", "Ms_BB", "mb_Lg", "Mc", "Mw" and "all". "all" measures the
            types that suit the event's distances and depth.
        calibration: The name of a calibration of ML, or its constants as "a, r_ref, b, r_offset, c". By default, the
            calibration of the event's last ML, or else the one in the settings or a locator's file.
        sensors: The sensor to prefer at each station, as in `{"IU.ANMO": "10.BH"}`. By default, the station's first.
        settings: The settings, which give the author and the network's constants. By default, your settings file is
            read.
        progress: A callback, called as `progress(done, total, text)`.

    Returns:
        The event with its new amplitudes and magnitudes. If no station gives a magnitude, `magnitudes` is empty, the
        summary says why, and the event has only the rejected amplitudes.

    Raises:
        PreconditionError: If the event has no origin.
        InputError: If there is no such type.
        EngineError: If there is no such calibration.

    Examples:
        >>> data = phaselens.read("demo-catalogue", event=1)
        >>> result = phaselens.magnitude(data.catalog[0], data.stations, data.waveforms)
        >>> result.event.magnitude.type, round(result.event.magnitude.value, 1), len(result.station_values["ML"])
        ('ML', 1.4, 8)
    """
    named = [type] if isinstance(type, str) else list(type)
    if unknown := [name for name in named if name not in (*MAGNITUDE_TYPES, "all")]:
        raise InputError(f"there is no magnitude type {unknown[0]}; choose one of {', '.join(MAGNITUDE_TYPES)} or all")
    if event.origin is None:
        raise PreconditionError("A magnitude needs an origin; locate the event first.")
    context = EventContext(event, stations, waveforms, model, settings, sensors=sensors, progress=progress)
    suitable = suitable_types(context, calibration)
    kinds = [kind for kind in MAGNITUDE_TYPES if kind in named or ("all" in named and kind in suitable)]
    hypocentre = event.origin.hypocentre
    measured = measure_amplitudes(context, hypocentre, [kind for kind in kinds if kind != "Mw"], calibration, progress)
    measured += measure_plateaus(context, hypocentre, progress) if "Mw" in kinds else []
    result = updated_magnitudes(context, measured, kinds, calibration)
    event = result.event
    if named == kinds and len(kinds) == len(result.magnitudes) == 1 and event.magnitude != result.magnitudes[0]:
        signature = context.with_event(event).creation_info()
        event = event.edited(put=[Preference(MAGNITUDE, result.magnitudes[0].id, **signature)])
    other_types = tuple(kind for kind in suitable if kind not in kinds)
    notes = (*notes_on_result(context), *sensitivity_notes(chain.from_iterable(result.station_values.values())))
    return replace(result, event=event, notes=notes, other_types=other_types)
