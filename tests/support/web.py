"""Clients for a server's TCP ports."""

import asyncio
import http.client
import json
import socket
from typing import NamedTuple

import aiohttp
from pythonosc import slip
from pythonosc.osc_message import OscMessage

from support.live import PATIENCE_SECONDS, datagram


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        assert self.status == 200, self.text
        return json.loads(self.body)


def fetch(port, path, method="GET", body=None, headers=None, source="127.0.0.1"):
    connection = http.client.HTTPConnection("127.0.0.1", port, PATIENCE_SECONDS, source_address=(source, 0))
    try:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read())
    finally:
        connection.close()


class WebSocket:
    """Text arrives as its JSON, and bytes as an OSC address and its values."""

    def __init__(self, port, path="/", **options):
        self._loop = asyncio.new_event_loop()

        async def connect():
            self._session = aiohttp.ClientSession()
            return await self._session.ws_connect(f"http://127.0.0.1:{port}{path}", **options)

        try:
            self._socket = self._loop.run_until_complete(connect())
        except aiohttp.WSServerHandshakeError:
            self.__exit__()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._loop.run_until_complete(self._session.close())
        self._loop.close()

    def send(self, message):
        text = message if isinstance(message, str | bytes) else json.dumps(message)
        self._loop.run_until_complete(
            (self._socket.send_str if isinstance(text, str) else self._socket.send_bytes)(text)
        )

    def until(self, wanted):
        """All that arrives, up to the first message that is wanted."""
        received = []
        while not received or not wanted(received[-1]):
            data = self._loop.run_until_complete(self._socket.receive(PATIENCE_SECONDS)).data
            received.append(json.loads(data) if isinstance(data, str) else _osc(data))
        return received


class TcpRemote:
    """OSC over TCP, framed by python-osc's own SLIP."""

    def __init__(self, port, source="127.0.0.1"):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS, (source, 0))
        self._rest = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def send(self, address, *values):
        self.socket.sendall(slip.encode(datagram(address, *values)))

    def next(self, name):
        """The values of the next message of this name."""
        while True:
            while b"\xc0" not in self._rest:
                self._rest += (data := self.socket.recv(65536))
                assert data, "the server has hung up"
            packet, self._rest = self._rest.split(b"\xc0", 1)
            if packet and (message := _osc(slip.decode(packet)))[0] == f"/agogic/{name}":
                return message[1]

    @property
    def hung_up(self):
        try:
            return self.socket.recv(1) == b""
        except ConnectionResetError:
            return True


def _osc(packet):
    message = OscMessage(packet)
    return message.address, message.params
