"""A browser without the browser: speaks the pages' routes, for tests and for the benchmark."""

import asyncio
import secrets
import time
from contextlib import asynccontextmanager

import aiohttp

TABLET = {"parts": "0", "width": 820, "height": 1128, "density": 2}
PING_SECONDS = 0.4


class Client:
    def __init__(self, session, token):
        self.http, self.token, self.socket = session, token, None

    async def join(self, **credentials):
        """Returns the conductor's `welcome` or `refused`."""
        self.socket = await self.http.ws_connect("/live")
        await self.next("hello")
        await self.send("join", **{"token": self.token} | credentials)
        return await self.next("welcome", "refused")

    async def send(self, kind, **fields):
        await self.socket.send_json({"type": kind, **fields})

    async def next(self, *kinds):
        """The next message of one of some kinds, or None if the conductor hangs up first."""
        async for frame in self.socket:
            if frame.type is aiohttp.WSMsgType.TEXT and frame.json()["type"] in kinds:
                return frame.json()
        return None

    async def keep_pinging(self):
        while True:
            await self.send("ping", sent=time.monotonic())
            await asyncio.sleep(PING_SECONDS)

    async def cue(self, words, at=None):
        """Returns the conductor's objection."""
        await self.send("cue", number=1, words=words, at=at)
        return (await self.next("answer"))["error"]

    async def get(self, path, **query):
        async with self.http.get(path, params=query) as response:
            await response.read()
            return response


@asynccontextmanager
async def client(port, address="127.0.0.1", **headers):
    """From another loopback `address`, it has the limits of a tablet on the Wi-Fi."""
    token = secrets.token_hex(16)
    async with aiohttp.ClientSession(
        f"http://127.0.0.1:{port}",
        headers={"Battuta-Stand": token, **headers},
        connector=aiohttp.TCPConnector(limit=0, local_addr=(address, 0)),
    ) as session:
        yield Client(session, token)
