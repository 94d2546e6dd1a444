"""Asking an FDSN web service. ObsPy's client hides the status and headers that say what to do next."""

import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from urllib.parse import urlencode, urlsplit

from phaselens.core.errors import InputError, reason
from phaselens.core.progress import Progress

_ATTEMPTS = 3
_LONGEST_WAIT_S = 120
_MOST_BYTES = 2_000_000_000
_RENAMED = {"RESIF": "EPOSFR", "IRIS": "EARTHSCOPE"}


class NoDataError(Exception):
    """The service answered 204, or 404 as it may instead: it has nothing that matches."""


class RestrictedError(InputError):
    """The service answered 401 or 403, as it does for data that are not open to everyone."""


class NotUnderstoodError(InputError):
    """The service answered 400 or 501, as it does to an optional parameter that it lacks."""


class BusyError(InputError):
    """The service asked for a longer wait than is worth sitting through."""


class Service:
    def __init__(self, name: str, timeout_s: float, progress: Progress) -> None:
        """`name` is one that ObsPy knows, or a base URL."""
        from obspy.clients.fdsn.header import URL_MAPPING_SUBPATHS, URL_MAPPINGS

        known = _RENAMED.get(name.upper(), name.upper())
        base = URL_MAPPINGS.get(known) or URL_MAPPINGS.get(name.upper()) or name
        if urlsplit(base).scheme not in ("http", "https") or not urlsplit(base).hostname:
            raise InputError(f"service {name[:80]!r}: give a URL, or one of {', '.join(sorted(URL_MAPPINGS))}")
        self._base = base.rstrip("/").removesuffix("/fdsnws") + URL_MAPPING_SUBPATHS.get(known, "/fdsnws")
        self.name, self._timeout_s, self._progress = name, timeout_s, progress
        self._not_before = 0.0

    def ask(self, kind: str, query: Mapping[str, object]) -> bytes:
        """`kind` is event, station or dataselect. A service that says how long to wait is asked again."""
        url = f"{self._base}/{kind}/1/query?{urlencode(query)}"
        for attempt in range(1, _ATTEMPTS + 1):
            self._wait()
            try:
                return self._get(url)
            except urllib.error.HTTPError as error:
                with error:
                    wait_s = _wait_s(error.headers.get("Retry-After")) if error.code in (429, 503) else None
                    if wait_s is not None and wait_s > _LONGEST_WAIT_S:
                        raise BusyError(f"the service is busy, and asks for a wait of {wait_s / 60:.0f} min") from None
                    self._not_before = time.monotonic() + (
                        float(error.code in (429, 503)) if wait_s is None else wait_s
                    )
                    if wait_s is None or attempt == _ATTEMPTS:
                        raise _meaning_of(error) from None
            except http.client.IncompleteRead:
                break
            except (OSError, http.client.HTTPException, ValueError) as error:
                cause = getattr(error, "reason", error)
                raise InputError(
                    f"the service failed: {reason(cause) if isinstance(cause, Exception) else cause}"
                ) from None
        raise InputError("the service's answer was cut short")

    def _wait(self) -> None:
        """In steps, as reporting progress is how work is cancelled."""
        said = ""
        while (left_s := self._not_before - time.monotonic()) > 0:
            said = said or f"Waiting {left_s:.0f} s, as the service asks"
            self._progress(0, 0, said)
            time.sleep(min(left_s, 0.25))

    def _get(self, url: str) -> bytes:
        request = urllib.request.Request(url, headers={"User-Agent": "Phaselens"})
        with urllib.request.urlopen(request, timeout=self._timeout_s) as answer:
            data = bytearray()
            while block := answer.read(1 << 20):
                data += block
                if len(data) > _MOST_BYTES:
                    raise InputError(f"its answer has more than {_MOST_BYTES:,} bytes")
            if answer.length:
                raise http.client.IncompleteRead(b"")
        if not data:
            raise NoDataError
        return bytes(data)


def _wait_s(retry_after: str | None) -> float | None:
    """It gives seconds or a date."""
    if (retry_after or "").strip().isdecimal():
        return float(retry_after or 0)
    try:
        return max(0.0, parsedate_to_datetime(retry_after or "").timestamp() - time.time())
    except ValueError:
        return None


def _meaning_of(error: urllib.error.HTTPError) -> Exception:
    if error.code == 404:
        return NoDataError()
    said = " ".join(error.read(300).decode(errors="replace").split())
    text = f"status {error.code}" + (f", {said}" if said and "<" not in said else "")
    if error.code in (401, 403):
        return RestrictedError(f"the service refused: {text}")
    return (NotUnderstoodError if error.code in (400, 501) else InputError)(f"the service failed: {text}")
