"""Serves the page to its own user alone: on loopback, under a secret path, to requests from that page."""

from __future__ import annotations

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Flask, Response, abort, jsonify, request, send_file, send_from_directory
from pydantic import BaseModel, ValidationError
from werkzeug.serving import WSGIRequestHandler, make_server

from tropocert.errors import InputError
from tropocert.report.fonts import FACES
from tropocert.review.choice import Choice
from tropocert.review.session import Session

_LOOPBACK = "127.0.0.1"
_STATIC = Path(__file__).with_name("static")
#: Windows takes these from its registry, where they are often wrong.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_MOST_BYTES = 65_536


class _Named(BaseModel):
    item: str


def application(session: Session, token: str, port: int) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = _MOST_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    _guard(app, token, port)
    root = f"/{token}/"

    @app.get(root, defaults={"name": "index.html"})
    @app.get(f"{root}<name>")
    def page(name: str) -> Response:
        return send_from_directory(_STATIC, name, mimetype=_TYPES.get(Path(name).suffix))

    @app.get(f"{root}font/<int:weight>")
    def font(weight: int) -> Response:
        faces = [face for face in FACES if (face.weight, face.style) == (weight, "normal")]
        return send_file(faces[0].path, "font/ttf") if faces else abort(404)

    @app.get(f"{root}api/state")
    def state() -> Response:
        return jsonify(session.state(request.args.get("since", "")))

    @app.get(f"{root}api/drawing")
    def drawing() -> Response:
        return jsonify(session.drawing(request.args["item"], request.args["station"]))

    @app.get(f"{root}api/reversed")
    def reversed_bounds() -> Response:
        first_s, last_s = (request.args.get(end, type=int) for end in ("first_s", "last_s"))
        span = None if first_s is None or last_s is None else (first_s, last_s)
        return jsonify(session.reversed_bounds(request.args["item"], span))

    @app.post(f"{root}api/<any(decide, undo, withdraw, name_file):action>")
    def change(action: str) -> Response:
        if action == "decide":
            session.decide(Choice.model_validate(request.get_json()))
        elif action == "withdraw":
            session.withdraw(_Named.model_validate(request.get_json()).item)
        elif action == "undo":
            session.undo()
        else:
            session.name_file()
        return jsonify(session.state())

    app.register_error_handler(InputError, lambda error: (jsonify(error=str(error)), 409))
    app.register_error_handler(
        ValidationError, lambda error: (jsonify(error="The request is malformed."), 400)
    )
    return app


def _guard(app: Flask, token: str, port: int) -> None:
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")}

    @app.before_request
    def refuse_strangers() -> Response | None:
        """A web site could read under another name for this address, or write from another origin."""
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        own_page = origin == f"http://{host}" or (origin is None and request.method in ("GET", "HEAD"))
        given = request.path.split("/")[1].encode(errors="replace")
        if host in hosts and own_page and secrets.compare_digest(given, token.encode()):
            return None
        return Response(
            "Open the whole address that `tropocert review` printed.\n", 403, mimetype="text/plain"
        )

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response


class _QuietHandler(WSGIRequestHandler):
    def log(self, type: str, message: str, *args: object) -> None:
        """A line for each request would bury the address, and repeat its token."""


@contextmanager
def listening(port: int) -> Iterator[socket.socket]:
    """Port 0 takes a free one."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        why = (error.strerror or "").partition(" (")[0].lower()
        cure = "Name another with --port, or leave that out to take a free one."
        raise InputError(f"port {port} cannot be used ({why})", cure=cure) from None
    with listener:
        yield listener


@contextmanager
def serving(session: Session, listener: socket.socket) -> Iterator[str]:
    """Gives the page's address, and closes the session at the end."""
    token, port = secrets.token_urlsafe(18), listener.getsockname()[1]
    app = application(session, token, port)
    server = make_server(_LOOPBACK, port, app, True, request_handler=_QuietHandler, fd=listener.fileno())
    threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
    try:
        yield f"http://{_LOOPBACK}:{port}/{token}/"
    finally:
        server.shutdown()
        session.close()
