"""A client of FDSN web services. ObsPy's own hides the status and the headers that say what to do next."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from http.client import IncompleteRead
from typing import Any, Self
from urllib.parse import unquote, urlencode, urljoin, urlsplit
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.exceptions import HTTPError, InvalidHeader

from phaselens.core.errors import InputError, error_reason
from phaselens.jobs import Progress

_RETRIES, _MAX_REDIRECTS = 2, 10
_BUSY_STATUSES = frozenset({429, 503})
_LONGEST_WAIT_S = 120
_MAX_BYTES = 2_000_000_000
_RENAMED_CENTRES = {"RESIF": "EPOSFR", "IRIS": "EARTHSCOPE"}


class NoDataError(Exception):
    """The service answered 204, or 404 as it may instead: it has nothing that matches."""


class RestrictedError(InputError):
    """The service answered 401 or 403, as it does for data that are not open to everyone."""


class BadRequestError(InputError):
    """The service answered 400 or 501, as it does to an optional parameter that it lacks."""


class BusyError(InputError):
    """The service asked for a longer wait than is worth sitting through."""


class _RetryWhenBusy(urllib3.Retry):
    """The policy of asking again only if the service says how long to wait, with a wait that can be cancelled."""

    RETRY_AFTER_STATUS_CODES = _BUSY_STATUSES
    on_busy: Callable[[urllib3.BaseHTTPResponse], None]

    def new(self, **changes: Any) -> Self:
        """Return the policy for the next attempt, which urllib3 builds anew."""
        retry = super().new(**changes)
        retry.on_busy = self.on_busy
        return retry

    def sleep(self, response: urllib3.BaseHTTPResponse | None = None) -> None:
        """Wait before the next attempt."""
        if response:
            self.on_busy(response)


class FdsnClient:
    """A client of one data centre, which is given by a name that ObsPy knows or by a base URL."""

    def __init__(self, name: str, timeout_s: float, progress: Progress) -> None:
        from obspy.clients.fdsn.header import URL_MAPPING_SUBPATHS, URL_MAPPINGS

        known = _RENAMED_CENTRES.get(name.upper(), name.upper())
        base = URL_MAPPINGS.get(known) or URL_MAPPINGS.get(name.upper()) or name
        if urlsplit(base).scheme not in ("http", "https") or not urlsplit(base).hostname:
            raise InputError(f"service {name[:80]!r}: give a URL, or one of {', '.join(sorted(URL_MAPPINGS))}")
        self._base = base.rstrip("/").removesuffix("/fdsnws") + URL_MAPPING_SUBPATHS.get(known, "/fdsnws")
        self._timeout_s, self._progress, self._not_before = timeout_s, progress, 0.0
        self._retry = _RetryWhenBusy(_RETRIES, connect=0, read=0, other=0, raise_on_status=False)
        self._retry.on_busy = self._wait_as_asked

    def query(self, service: str, parameters: Mapping[str, object]) -> bytes:
        """Return the response of the service "event", "station" or "dataselect", or raise the error that it means."""
        url = f"{self._base}/{service}/1/query?{urlencode(parameters)}"
        self._wait()
        try:
            # Redirects are followed here, as each address may have another proxy.
            for _ in range(_MAX_REDIRECTS):
                with _pool_for(url, self._timeout_s) as pool:
                    response = pool.request("GET", url, retries=self._retry, redirect=False, preload_content=False)
                    with response:
                        if not (location := response.get_redirect_location()):
                            return self._body_of(response)
                url = urljoin(url, location)
        except InputError:
            raise
        except (HTTPError, OSError, ValueError) as error:
            raise InputError(_describe_failure(error)) from None
        raise InputError("the service failed: too many redirects")

    def _body_of(self, response: urllib3.BaseHTTPResponse) -> bytes:
        if response.status in _BUSY_STATUSES:
            self._postpone(response)
        if response.status >= 300:
            raise _error_for(response)
        data = bytearray()
        while block := response.read(1 << 20):
            data += block
            if len(data) > _MAX_BYTES:
                raise InputError(f"its answer has more than {_MAX_BYTES:,} bytes")
        if not data:
            raise NoDataError
        return bytes(data)

    def _wait_as_asked(self, response: urllib3.BaseHTTPResponse) -> None:
        self._postpone(response)
        self._wait()

    def _postpone(self, response: urllib3.BaseHTTPResponse) -> None:
        """Put off the next request for as long as a busy service asks, or else for a second."""
        wait_s = None
        with suppress(InvalidHeader):
            wait_s = self._retry.get_retry_after(response)
        if wait_s and wait_s > _LONGEST_WAIT_S:
            raise BusyError(f"the service is busy, and asks for a wait of {wait_s / 60:.0f} min")
        self._not_before = time.monotonic() + (1.0 if wait_s is None else wait_s)

    def _wait(self) -> None:
        """Sleep until the next request is due, in short steps, as reporting progress is how work is cancelled."""
        message = f"Waiting {self._not_before - time.monotonic():.0f} s, as the service asks"
        while (left_s := self._not_before - time.monotonic()) > 0:
            self._progress(0, 0, message)
            time.sleep(min(left_s, 0.25))


def _pool_for(url: str, timeout_s: float) -> urllib3.PoolManager:
    """Return a connection pool that goes through the proxy that the system sets for a URL, if there is one."""
    address, headers = urlsplit(url), {"User-Agent": "Phaselens"}
    proxy = getproxies().get(address.scheme)
    if not proxy or proxy_bypass(address.netloc):
        return urllib3.PoolManager(headers=headers, timeout=timeout_s)
    parts = urllib3.util.parse_url(proxy if "://" in proxy else f"http://{proxy}")
    login = urllib3.make_headers(proxy_basic_auth=unquote(parts.auth)) if parts.auth else None
    return urllib3.ProxyManager(parts.url, headers=headers, proxy_headers=login, timeout=timeout_s)


def _describe_failure(error: BaseException) -> str:
    """Return the innermost cause of a failed request, as urllib3's own errors are worded for programmers."""
    while isinstance(error, HTTPError) and not isinstance(error, IncompleteRead):
        if (cause := error.__cause__ or next((a for a in error.args if isinstance(a, Exception)), None)) is None:
            break
        error = cause
    if isinstance(error, IncompleteRead):
        return "the service's answer was cut short"
    return f"the service failed: {error_reason(error)}"


def _error_for(response: urllib3.BaseHTTPResponse) -> Exception:
    if response.status == 404:
        return NoDataError()
    body = " ".join(response.read(300).decode(errors="replace").split())
    text = f"status {response.status}" + (f", {body}" if body and "<" not in body else "")
    if response.status in (401, 403):
        return RestrictedError(f"the service refused: {text}")
    return (BadRequestError if response.status in (400, 501) else InputError)(f"the service failed: {text}")
