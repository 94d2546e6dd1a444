"""Actions that open and close the array view, beam again, and choose its stations."""

from dataclasses import replace

from phaselens import jobs
from phaselens.core.errors import PreconditionError
from phaselens.core.phases import direct_wave, is_first_p
from phaselens.gui.actions.context import ActionContext
from phaselens.gui.control.controller import SessionController
from phaselens.gui.control.snapshot_job import SnapshotJob
from phaselens.session.array.measurement import ArrayMeasurement, beam_call, beam_inputs
from phaselens.session.array.state import ArrayState
from phaselens.session.review import Review
from phaselens.session.tools import display_options, navigation, time_window


def require_array(context: ActionContext) -> ArrayState:
    """Return the state of the array view, or raise PreconditionError if that is closed."""
    if (state := context.controller.array) is None:
        raise PreconditionError(
            f"This works only in the array view, which {context.controller.key_label('array.beam')} opens."
        )
    return state


async def _measure(
    controller: SessionController,
    time_ns: int,
    *,
    station_id: str | None = None,
    near: tuple[float, float] | None = None,
    chooses_band: bool = False,
) -> ArrayMeasurement:
    review = controller.require_review(needs_station=True)
    call = beam_call(review, time_ns, station_id=station_id, near=near, chooses_band=chooses_band)
    measurement = await controller.compute("Beaming…", call, allows_navigation=False)
    if review.trial:  # which the operation does not know of
        job = SnapshotJob(review, measurement.beam.predicted_phases, jobs.threads).job
        phases = await controller.wait(job, "Beaming…")
        measurement = replace(measurement, beam=replace(measurement.beam, phases=phases))
    return measurement


async def beam_at_cursor(context: ActionContext) -> str:
    """Beam the wave at the cursor and open the array view; or in that view, beam again at its cursor."""
    controller = context.controller
    review = controller.require_review(needs_station=True)
    if state := controller.array:
        return await beam_towards(context, state.slowness_s_per_deg, state.beam.back_azimuth_deg, state.cursor_ns)
    # The default filter suits a whole record at one station, which says little of one wave on an array.
    view = review.view
    is_default = review.filter is not None and review.filter == review.default_filter
    measurement = await _measure(controller, view.cursor_ns, station_id=view.station, chooses_band=is_default)
    if is_default:
        review.update_view(filter=measurement.beam.filter)
    controller.array = ArrayState(measurement, beam_inputs(review), view.hidden, view.station)
    controller.array.filter_to_restore = (measurement.beam.filter, view.filter) if is_default else None
    band = f"The band {measurement.beam.filter.label} was chosen for this wave." if is_default else ""
    return f"{_arm_for(review, measurement)} {band}".strip()


async def beam_towards(
    context: ActionContext, slowness_s_per_deg: float, back_azimuth_deg: float, time_ns: int | None = None
) -> str:
    """Measure the wave nearest to a direction at a time, by default the measured wave's, and go to its onset."""
    state = require_array(context)
    await measure_again(context, time_ns, (slowness_s_per_deg, back_azimuth_deg))
    state.go_to_onset()
    return _arm_for(context.controller.require_review(), state.measurement)


async def measure_again(
    context: ActionContext, time_ns: int | None = None, near: tuple[float, float] | None = None
) -> None:
    """Measure another wave in place of the view's, or by default the same wave with the present choices."""
    state, review = require_array(context), context.controller.require_review()
    state.attempted_inputs, (target_ns, target_near) = beam_inputs(review), state.target
    measurement = await _measure(context.controller, time_ns or target_ns, near=near or target_near)
    state.replace_measurement(measurement, beam_inputs(review), review.view.hidden)
    # The target outlasts other choices, so that the wave is not lost on the way through a filter that hides it.
    if near:
        state.target = measurement.target


async def up_to_date(context: ActionContext) -> ArrayState:
    """Return the view's state, after beaming again if the filter, the stations or the like have changed."""
    state = require_array(context)
    if state.inputs != beam_inputs(context.controller.require_review()):
        await measure_again(context)
    return state


async def still_shown(context: ActionContext) -> ArrayState:
    """Return the view's state as `up_to_date` does, but do not try again a beam that has failed or been cancelled."""
    state = require_array(context)
    is_attempted = state.attempted_inputs == beam_inputs(context.controller.require_review())
    return state if is_attempted else await up_to_date(context)


def arm(review: Review, phase: str, *, is_predicted: bool) -> str:
    """Arm the phase that a wave is taken for, if any, and say so if that is another.

    A name that comes from the slowness alone is that of a first arrival, and does not displace a later phase.
    """
    armed = review.view.armed
    phase = direct_wave(phase) or phase  # Plain P, unlike Pg or Pn, is the first arrival at every station.
    if phase in ("", armed) or not (is_predicted or is_first_p(armed)):
        return ""
    review.update_view(armed=phase)
    return f"Selected {phase}, which fits the wave's {'time and ' * is_predicted}slowness."


def _arm_for(review: Review, measurement: ArrayMeasurement) -> str:
    return arm(review, measurement.phase, is_predicted=bool(measurement.beam.phases))


async def go_to_peak(context: ActionContext, direction: int) -> str:
    """Move the cursor to the vespagram's next (1) or previous (-1) wave, and arm its phase."""
    state, controller = await still_shown(context), context.controller
    armed = arm(controller.require_review(), state.go_to_peak(direction), is_predicted=bool(state.beam.phases))
    again = "" if state.is_on_measured_wave else f"{controller.key_label('array.beam')} measures this wave."
    return f"{armed} {again}".strip()


async def go_to_onset(context: ActionContext) -> str:
    """Move the cursor to the onset of the measured wave, and arm its phase."""
    state = await still_shown(context)
    state.go_to_onset()
    return _arm_for(context.controller.require_review(), state.measurement)


async def step_filter(context: ActionContext, direction: int) -> str:
    """Switch to the next (1) or the previous (-1) preset filter; from any other band, to the next above or below."""
    review = context.controller.require_review()
    current, rate_hz = review.view.filter, review.sensor(review.view.station).rate_hz
    presets = sorted((band for band in review.settings.filters if band.at_rate(rate_hz)), key=lambda b: b.low_hz or 0)
    low_hz = (current.low_hz or 0) if current else 0
    beyond = [band for band in presets[::direction] if ((band.low_hz or 0) - low_hz) * direction > 0]
    if beyond and current not in presets:
        review.update_view(filter=beyond[0], filter_on=True)
    else:
        display_options.step_filter(review, direction)
    return ""


def go_to_station_time(review: Review, state: ArrayState) -> None:
    """Select the view's station, or else one in the beam, with its cursor at that station's time for the view's."""
    delays_ns = state.measurement.delays_ns(state.cursor_ns, state.slowness_s_per_deg)
    wanted = (state.station_id, review.view.station, *state.beam.station_ids)
    if station_id := next((key for key in wanted if key in delays_ns and key not in review.view.hidden), None):
        navigation.select_station(review, station_id)
        time_window.place_cursor(review, state.cursor_ns + delays_ns[station_id])


def close_view(context: ActionContext) -> str:
    """Go back to the traces, with the cursor on the wave that it was on."""
    controller = context.controller
    if state := controller.array:
        go_to_station_time(review := controller.require_review(), state)
        if state.filter_to_restore and review.view.filter == state.filter_to_restore[0]:
            review.update_view(filter=state.filter_to_restore[1])
        controller.array = None
    return ""


async def toggle_traces(context: ActionContext) -> str:
    """Show the aligned traces of the wave at the cursor, or go back to the beam."""
    state = await up_to_date(context)
    if not state.shows_traces and not state.is_on_measured_wave:
        await beam_at_cursor(context)
    state.show_traces(not state.shows_traces)
    return ""


async def toggle_station(context: ActionContext) -> str:
    """Hide the selected row's station, which leaves it out of the beam and the stack, or put it back."""
    controller, state = context.controller, require_array(context)
    review, station_id = controller.require_review(), state.station_id
    if not state.shows_traces:
        key = controller.key_label("panel.aligned")
        raise PreconditionError(f"Choose the station among the aligned traces, which {key} shows.")
    view, label = review.view, review.stations[station_id].label
    hidden = tuple(key for key in view.hidden if key != station_id)
    if station_id not in view.hidden:
        if station_id == view.station:  # the traces cannot have a hidden station selected
            others = (key for key in state.beam.station_ids if key != station_id and key not in hidden)
            navigation.select_station(review, next(others))
        hidden += (station_id,)
    review.update_view(hidden=hidden)
    try:
        await measure_again(context)
    except BaseException:  # too few stations are left, or the job was cancelled
        review.view = view
        raise
    if station_id in hidden:
        return f"{label} is out of the beam, and hidden. Pick the stack again to update its picks."
    reason = state.beam.left_out.get(station_id)
    return f"{label} is no longer hidden, but stays out, as {reason}." if reason else f"{label} is back in the beam."
