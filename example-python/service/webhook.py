import hmac
import logging
import os
import time
from urllib.request import Request, urlopen


def announce() -> None:
    """Tells the app that the shelf has changed. The app then asks for it."""
    url, secret = os.environ["WEBHOOK_URL"], os.environ["WEBHOOK_SECRET"]
    body = b'{"event": "shelf.changed"}'
    timestamp = str(int(time.time()))
    signature = hmac.new(secret.encode(), f"{timestamp}.".encode() + body, "sha256").hexdigest()
    headers = {
        "content-type": "application/json",
        "webhook-timestamp": timestamp,
        "webhook-signature": signature,
    }
    try:
        urlopen(Request(url, body, headers), timeout=10).close()
    except OSError as error:
        # The write stands, and the app's own timer brings viewers up to date.
        logging.warning("The webhook to %s failed: %s", url, error)
