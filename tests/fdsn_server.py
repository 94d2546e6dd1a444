"""A stand-in for a data centre, on this machine's loopback address."""

import io
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from samples import local_event, local_inventory, local_stream


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service, query = urlsplit(self.path).path.split("/")[2], dict(parse_qsl(urlsplit(self.path).query))
        station = query.get("station", query.get("eventid"))
        self.server.asked.append((service, station))
        self.server.asked_at.append(time.monotonic())
        self.server.proxy_logins.add(self.headers.get("Proxy-Authorization"))
        fault = self.server.faults.get((service, station))
        with_picks = query.get("includearrivals") == "true"
        fault = fault or (self.server.faults.get("picks") if with_picks else None)
        if fault == "silence":
            self.server.done.wait(60)
            return
        if fault == "short" or str(fault).startswith("http:"):
            self.send_response(200 if fault == "short" else 302)
            self.send_header(*(("Content-Length", "99") if fault == "short" else ("Location", fault + self.path)))
            self.end_headers()
            return
        buffer = io.BytesIO(b"<html>We have moved</html>" if fault == "nonsense" else b"Error 500: trouble")
        if isinstance(fault, list):
            fault = fault.pop(0) if fault else None
        if isinstance(fault, tuple):
            self.send_response(fault[0])
            self.send_header("Retry-After", fault[1])
            self.end_headers()
            return
        if query.get("channel") == "oops":
            fault = 400
        if fault is None or callable(fault):
            buffer = io.BytesIO()
            content, form = {
                "event": (local_event(picks="manual") if with_picks else local_event(), "QUAKEML"),
                "station": (local_inventory().select(station=station), "STATIONXML"),
                "dataselect": (local_stream().select(station=station), "MSEED"),
            }[service]
            content.write(buffer, form)
        self.send_response(fault if isinstance(fault, int) else 200)
        self.end_headers()
        self.wfile.write(fault(buffer.getvalue()) if callable(fault) else b"" if fault == 204 else buffer.getvalue())

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.asked, self.faults, self.done = [], {}, threading.Event()
        self.asked_at, self.proxy_logins = [], set()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.done.set()
        self.shutdown()
        self.server_close()
