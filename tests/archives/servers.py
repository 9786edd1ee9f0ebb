"""Stand-ins for the archives, on this machine's loopback interface."""

import socket
import socketserver
import ssl
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PAGE = b"<!DOCTYPE html>\n<html><title>Log in</title></html>"
HTML = {"Content-Type": "text/html"}


class WebHandler(BaseHTTPRequestHandler):
    """Serves `server.files`, with ranges and listings. `server.script(handler)` may answer first."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *arguments):
        pass

    def answer(self, status, body=b"", headers=(), cut_at=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:cut_at])
        self.close_connection = cut_at is not None
        return True

    def do_GET(self):
        self.server.seen.append((self.path, dict(self.headers)))
        with suppress(ConnectionError):
            if not self.server.script(self):
                self.serve()

    def serve(self):
        files = self.server.files
        if self.path.endswith("/"):
            names = [path.removeprefix(self.path) for path in files if path.startswith(self.path)]
            links = "".join(f'<a href="{name}">{name}</a>' for name in names)
            return self.answer(200 if names else 404, f"<html>{links}</html>".encode(), HTML)
        if self.path not in files:
            return self.answer(404, PAGE, HTML)
        data = files[self.path]
        if "Range" not in self.headers:
            return self.answer(200, data)
        start = int(self.headers["Range"].removeprefix("bytes=").removesuffix("-"))
        if start >= len(data):
            return self.answer(416, headers={"Content-Range": f"bytes */{len(data)}"})
        return self.answer(206, data[start:], {"Content-Range": f"bytes {start}-{len(data) - 1}/{len(data)}"})


class FtpHandler(socketserver.StreamRequestHandler):
    """As much of RFC 959 as an anonymous download needs. `server.script(verb)` may give a reply instead."""

    disable_nagle_algorithm = True

    def reply(self, text):
        self.wfile.write(f"{text}\r\n".encode())

    def handle(self):
        with self.server.lock:
            self.admitted = self.server.open < self.server.most_open
            self.server.open += self.admitted
        try:
            self.converse()
        finally:
            with self.server.lock:
                self.server.open -= self.admitted

    def converse(self):
        self.reply("220 ready")
        start = 0
        with socket.create_server(("127.0.0.1", 0)) as passive, suppress(ConnectionError):
            for line in self.rfile:
                verb, _, argument = line.decode().strip().partition(" ")
                self.server.seen.append((verb, argument))
                if not self.admitted:
                    self.server.turned_away += 1
                    return self.reply("530 Sorry, no more")
                if scripted := self.server.script(verb):
                    self.reply(scripted)
                elif verb == "PASV":
                    self.reply("227 passive (127,0,0,1,{},{})".format(*divmod(passive.getsockname()[1], 256)))
                elif verb == "REST":
                    start = int(argument)
                    self.reply("350 restarting")
                elif verb in ("RETR", "NLST"):
                    self.send(passive.accept()[0], argument, start)
                    start = 0
                else:
                    self.reply("230 fine")
        return None

    def send(self, channel, path, start):
        files = self.server.files
        listing = "\r\n".join(name for name in files if name.startswith(path)).encode()
        data = listing if path.endswith("/") else files.get(path)
        with channel:
            if not data:
                return self.reply("550 no such file")
            self.reply("150 sending")
            channel.sendall(data[start:])
        return self.reply("226 sent")


def encrypting(path):
    """With a self-signed certificate, which a client trusts if SSL_CERT_FILE names `path`."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=stand-in")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    address = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    certificate = builder.add_extension(address, False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + secret)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context


@contextmanager
def serving(scheme, host="127.0.0.1", folder=None):
    """`host` is how the address spells this machine: two spellings count as two hosts."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), FtpHandler if scheme == "ftp" else WebHandler)
    if scheme == "https":
        server.socket = encrypting(folder / "server.pem").wrap_socket(server.socket, server_side=True)
    server.files, server.seen, server.script = {}, [], lambda request: None
    #: The FTP server turns away the connections beyond `most_open`.
    server.lock, server.open, server.most_open, server.turned_away = threading.Lock(), 0, 99, 0
    server.url = f"{scheme}://{host}:{server.server_address[1]}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
