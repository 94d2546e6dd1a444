"""The fields of each type of table: for each field's name, the headings that may stand for it, best first."""

_LATITUDE, _LONGITUDE = ("latitude", "lat"), ("longitude", "lon", "long", "lng")


def _spellings(stems: tuple[str, ...], *endings: str) -> str:
    """Return every stem joined to every ending, separated by spaces."""
    return " ".join(stem + ending for stem in stems for ending in endings)


_CODES = {
    "network": "network net networkcode stationnetworkcode",
    "station": "station sta stationcode stationid traceid seedid code stn stationname name id",
    "location": "location loc locationcode stationlocationcode",
    "channel": "channel cha chan channelcode tracechannel component comp",
}
POSITION = {
    "latitude": "latitude lat stla evla",
    "longitude": "longitude lon long lng stlo evlo",
    "latitude minutes": _spellings(_LATITUDE, "min", "minutes", "minute"),
    "longitude minutes": _spellings(_LONGITUDE, "min", "minutes", "minute"),
    "latitude seconds": _spellings(_LATITUDE, "sec", "seconds"),
    "longitude seconds": _spellings(_LONGITUDE, "sec", "seconds"),
    "latitude hemisphere": f"ns {_spellings(_LATITUDE, 'ns', 'dir', 'direction', 'hem', 'hemi', 'hemisphere')}",
    "longitude hemisphere": f"ew {_spellings(_LONGITUDE, 'ew', 'dir', 'direction', 'hem', 'hemi', 'hemisphere')}",
}
_ZONE = {"zone": "timezone tz utcoffset"}
_TIME_PARTS = {
    "year": "year yr",
    "month": "month mo",
    "day": "day",
    "hour": "hour hr",
    "minute": "minute min",
    "second": "second sec seconds",
}
_EVENT_COLUMN = "eventindex eventidx eventid event evid"
DEPTH = {"depth": "depth dep evdp", "depth unit": "depthunit depthunits"}

# A column called id or name may be an event's, so it counts as a station's only when nothing else fits.
UNAMBIGUOUS_STATION = {"station": "station sta stationcode stationid traceid seedid stn stationname"}
TERMS = {
    "P correction": "pcorrection pcorr pdelay pterm",
    "S correction": "scorrection scorr sdelay sterm",
    "ML correction": "mlcorrection mlcorr mlterm",
    "mb correction": "mbcorrection mbcorr mbterm",
    "Ms correction": "mscorrection mscorr msterm",
}
"""The station corrections, of travel times and of magnitudes."""
_EPOCH = {"start": "starttime start startdate", "end": "endtime end enddate"}
CORRECTIONS = {**_CODES, **TERMS, **_EPOCH, "P picks": "ppicks", "S picks": "spicks"}
STATIONS = {
    **_CODES,
    **TERMS,
    **POSITION,
    "elevation": "elevation elev altitude alt height stel",
    "elevation unit": "elevationunit elevationunits elevunit",
    "depth": "depth sensordepth localdepth burial burialdepth stdp",
    "azimuth": "azimuth",
    "dip": "dip",
    **_EPOCH,
    "gain": "scale sensitivity",
    "unit": "scaleunits",
    "gain frequency": "scalefreq scalefrequency",
    "sensor": "sensordescription instrument",
}
MAGNITUDE_TYPES = ("ML", "Mw", "mb", "Ms", "Md")
_EVENT_FIELDS = {
    **POSITION,
    **DEPTH,
    "magnitude": "magnitude mag ml mw mb ms md",
    **{scale: scale.lower() for scale in MAGNITUDE_TYPES},
    "fixed depth": "depfix depthfixed fixeddepth fixdepth depthtype",
    "event type": "eventtype evtype",
    "magnitude type": "magtype magnitudetype",
    "region": "place eventlocationname region",
}
EVENTS = {
    **_EVENT_FIELDS,
    **_TIME_PARTS,
    **_ZONE,
    "origin time": "origintime time datetime eventtime ot timestamp",
    "date": "date origindate",
    "event type": "eventtype evtype etype type",
    "event status": "status evaluationstatus",
    "event id": "eventid id",
    "event": f"{_EVENT_COLUMN} idx index id",
}
OWN_EVENTS = EVENTS | {
    "event id": "id",
    "event type": "eventtype",
    "event status": "status",
    "magnitude type": "magnitudetype",
    "type certainty": "eventtypecertainty",
    "RMS": "rms",
    "least depth": "mindepth",
    "greatest depth": "maxdepth",
    "confidence": "confidencepercent",
    "horizontal confidence": "horizontalconfidencepercent",
    **{field: field for field in ("picks", "gap", "agency", "notes", "method")},
    **{f"{name} error": f"{name}error" for name in ("horizontal", "minor", "depth", "time", "magnitude")},
    **{field: field.replace(" ", "") for field in ("error azimuth", "used picks", "used stations", "origin id")},
    **{f"magnitude {name}": f"magnitude{name}" for name in ("stations", "agency", "id")},
}
"""The table of events that Phaselens writes."""
QUAKEMIGRATE_EVENTS = EVENTS | {"origin time": "dt", "longitude": "x", "latitude": "y", "depth": "z", "coa": "coa"}
DIRECTION = {
    "back-azimuth": "backazimuth",
    "back-azimuth error": "backazimutherror",
    "slowness": "slownesssper",
    "slowness error": "slownesserrorsper",
    "apparent incidence": "apparentincidence",
    "incidence error": "incidenceerror",
}
"""The numbers of an `ArrivalDirection`, in its order. A heading's last word, deg, is taken for its unit."""
PICKS = {
    **_CODES,
    **_ZONE,
    "phase": "phase phasetype phasehint type phasename",
    "time": "peaktime phasetime picktime timepick arrivaltime time timestamp datetime starttime",
    "date": "date",
    "score": "peakvalue phasescore probability prob score",
    "id": "pickid",
    "event": _EVENT_COLUMN,
    "mode": "mode evaluationmode",
    "status": "status evaluationstatus",
    "polarity": "polarity phasepolarity firstmotion pol fm",
    "onset": "onset",
    "lower uncertainty": "loweruncertainty uncertainty pickerror timeuncertainty error",
    "upper uncertainty": "upperuncertainty uncertainty pickerror timeuncertainty error",
    "weight": "timeweight weight weightcode wt",
    "used": "timeused used enabled",
    "comment": "comment",
    "filter": "filter",
    "snr": "snr",
    "author": "author",
    "created": "created",
}
PICKS_WITH_DIRECTIONS = PICKS | DIRECTION | {"direction method": "directionmethod"}
"""The table of picks that Phaselens writes. In other tables, a back-azimuth is mostly computed and not measured."""
PICKS_WITHOUT_PHASE = PICKS | UNAMBIGUOUS_STATION | {"time": "picktime arrivaltime time"}
PICKS_WITH_ORIGINS = {
    **PICKS,
    **UNAMBIGUOUS_STATION,
    **_EVENT_FIELDS,
    "origin time": "origintime eventtime timeevent ot time",
    "event id": "eventid",
}
PHASES = ("P", "S", "Pg", "Sg", "Pn", "Sn")
PICKS_SIDE_BY_SIDE = {
    **_CODES,
    **UNAMBIGUOUS_STATION,
    **_ZONE,
    "date": "date",
    "event": _EVENT_COLUMN,
    **{phase: _spellings((phase.lower(),), "arrivaltime", "time", "arrival", "pick") for phase in PHASES},
    **{f"{phase} score": f"{phase.lower()}probability" for phase in PHASES},
}
"""A table with a row for each station, and a column for the time of each phase."""
PICKS_IN_SAMPLES = {
    **_CODES,
    "start": "tracestarttime",
    "rate": "tracesamplingratehz",
    **{phase: f"trace{phase.lower()}arrivalsample" for phase in PHASES},
}
"""The metadata of a SeisBench data set."""
