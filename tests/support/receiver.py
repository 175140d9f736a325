"""A webhook receiver on loopback, in a process of its own so that it can be killed.

It checks each post with the Standard Webhooks library, and writes down what it saw before it answers.
"""

import base64
import json
import sys
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from standardwebhooks import Webhook, WebhookVerificationError

from tests.support.service import Command

SECRET = "whsec_" + base64.b64encode(b"a key that only these tests use").decode()


class Receiver(Command):
    def __init__(self, folder):
        launcher = (sys.executable, "-m", "tests.support.receiver")
        super().__init__(folder, "0", launcher=launcher, PYTHONPATH=Path(__file__).parents[2])
        (self.folder / "posts.jsonl").touch()
        self.answer(204)

    def wait_until_ready(self):
        # A restart keeps the address.
        self.arguments[-1] = self.wait_for_log(r"Listening on (\d+)\n").group(1)

    @property
    def webhook_settings(self):
        return {"webhook_url": f"http://127.0.0.1:{self.arguments[-1]}/hook?token=url-secret", "webhook_secret": SECRET}

    def answer(self, status, after_seconds=0):
        """Sets how the next posts are answered."""
        (self.folder / "next.json").write_text(json.dumps([status, after_seconds]))
        (self.folder / "next.json").replace(self.folder / "answer.json")

    def posts(self, kind=None):
        lines = (self.folder / "posts.jsonl").read_text().splitlines(keepends=True)
        posts = [json.loads(line) for line in lines if line.endswith("\n")]
        return [post for post in posts if kind in (None, post["type"])]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        try:
            event = Webhook(SECRET).verify(body, dict(self.headers)) | {"verified": True}
        except WebhookVerificationError:
            event = {"type": None, "verified": False}
        status, seconds = json.loads(Path("answer.json").read_text())
        seen = {"id": self.headers["webhook-id"], "path": self.path, "at": time.time(), "answered": status}
        with Path("posts.jsonl").open("a") as posts:
            posts.write(json.dumps(event | seen) + "\n")
        time.sleep(seconds)
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()


if __name__ == "__main__":
    with ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), _Handler) as server:
        print(f"Listening on {server.server_port}", flush=True)
        server.serve_forever()
