"""Enough of Stripe Checkout, on loopback, for the real SDK to talk to."""

import hashlib
import hmac
import json
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

WEBHOOK_SECRET = "whsec_made_up"


class FakeStripe(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.sessions, self.requests, self.is_down = {}, [], False

    @property
    def session(self):
        [only] = self.sessions.values()
        return only

    def finish(self, intent_status, disputed=False):
        """As the customer, or later their bank, would."""
        charge = {"object": "charge", "id": "ch_1", "disputed": disputed}
        self.session.update(
            status="complete",
            payment_status="paid" if intent_status == "succeeded" else "unpaid",
            payment_intent={"object": "payment_intent", "id": "pi_1", "status": intent_status, "latest_charge": charge},
        )

    def event(self, kind, *, secret=WEBHOOK_SECRET, age=0):
        """The arguments for posting a signed webhook."""
        dispute = {"object": "dispute", "id": "du_1", "payment_intent": "pi_1"}
        subject = dispute if "dispute" in kind else {"object": "checkout.session", "id": self.session["id"]}
        body, now = (
            json.dumps({"object": "event", "id": "evt_1", "type": kind, "data": {"object": subject}}),
            int(time.time()) - age,
        )
        signature = hmac.new(secret.encode(), f"{now}.{body}".encode(), hashlib.sha256).hexdigest()
        return {
            "data": body,
            "content_type": "application/json",
            "headers": {"Stripe-Signature": f"t={now},v1={signature}"},
        }


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.server.requests.append(sent | {"account": self.headers["Stripe-Account"]})
        name = f"cs_{self.headers['Idempotency-Key']}"
        total = sum(int(value) for key, value in sent.items() if key.endswith("[unit_amount]"))
        new = {"object": "checkout.session", "id": name, "url": f"https://vendor.invalid/{name}", "amount_total": total}
        self._answer(self.server.sessions.setdefault(name, new | {"status": "open", "payment_status": "unpaid"}))

    def do_GET(self):
        self._answer(self.server.sessions[urlsplit(self.path).path.rpartition("/")[2]])

    def _answer(self, content):
        body = json.dumps({"error": {"type": "api_error"}} if self.server.is_down else content).encode()
        self.send_response(500 if self.server.is_down else 200)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Stripe-Should-Retry", "false")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
