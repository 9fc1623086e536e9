"""Starting the web server or a worker."""

import os
import signal
import socket
import sys
import threading

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import reverse
from waitress.server import create_server

from planner.credentials import first_account_token
from planner.hosting.backup import migrate
from planner.models import User
from planner.refusal import Refusal
from planner.solving import queue
from planner.solving.channels import celery_app
from planner.weeks import advancing
from solvers.interface import compile_ahead

_EVERY_ADDRESS = ("0.0.0.0", "::")


def serve(host: str, port: int) -> None:
    listener = _listen(host, port)
    migrate()
    name = socket.gethostname() if host in _EVERY_ADDRESS else host
    name = f"[{name}]" if ":" in name else name
    settings.ALLOWED_HOSTS.append(name)
    if host in _EVERY_ADDRESS and not settings.PUBLIC_HOSTS:
        settings.ALLOWED_HOSTS.append("*")
    # A search in Python then yields to a page five times sooner.
    sys.setswitchinterval(0.001)
    proxy = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}
    server = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=12,
        **(proxy if settings.BEHIND_HTTPS_PROXY else {}),  # type: ignore[arg-type]
    )
    queue.start()
    advancing.start()
    address = f"http://{name}:{listener.getsockname()[1]}"
    if settings.BEHIND_HTTPS_PROXY and settings.PUBLIC_HOSTS:
        address = f"https://{settings.PUBLIC_HOSTS[0]}"
    print(f"Data folder: {settings.DATA_DIR}")
    if not User.objects.exists():
        link = reverse("first-account", args=[first_account_token()])
        print(f"Create the first account with this one-time link:\n  {address}{link}")
    print(f"Reelplan is running at {address}/  (Ctrl+C stops it)", flush=True)
    connection.close()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    server.run()
    # A search may be inside HiGHS, which an orderly shutdown would wait for or crash on.
    os._exit(0)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise Refusal(f"Cannot listen on {host}:{port}: {error}. Try another --port.") from None


def work() -> None:
    if not settings.BROKER_URL:
        raise Refusal("Set BROKER_URL to the server's Redis, such as redis://localhost:6379/0.")
    app = celery_app()
    threading.Thread(target=compile_ahead, name="compile", daemon=True).start()
    options = ["--pool=threads", f"--concurrency={settings.SOLVES_AT_ONCE}", "--loglevel=INFO"]
    app.worker_main(["worker", *options, "--without-mingle", "--without-gossip"])
