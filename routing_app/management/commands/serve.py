"""`postround serve`: the web server and its workers."""

import gc
import ipaddress
import signal
import socket
from argparse import ArgumentParser
from threading import Thread
from typing import Any

import waitress
from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import reverse

from routing_app import demo
from routing_app.forms.accounts import random_password
from routing_app.management import backups, databases, supervising
from routing_app.management.base import OperatorCommand, pending_migrations
from routing_app.models import Area

_FIRST_USER = "admin"
_MAX_WORKERS = 256


class Command(OperatorCommand):
    help = "Run the web app and its worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--port", type=int, default=8000, metavar="N", help="default 8000; 0 takes a free one")
        add("--host", default="127.0.0.1", help="the address to listen on; default 127.0.0.1")
        add("--workers", type=int, default=1, metavar="N", help="default 1; 0 if others run them")
        add("--demo", action="store_true", help="load central Helsinki, unless it is there")
        add("--new-password", action="store_true", help=f"give '{_FIRST_USER}' a new password")

    def handle(self, **options: Any) -> None:
        if not 0 <= options["workers"] <= _MAX_WORKERS:
            raise CommandError(f"--workers must be from 0 to {_MAX_WORKERS}.", returncode=2)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # First, so that no password is made and then lost to a busy port.
        listener = _listen(options["host"], options["port"])
        try:
            with databases.alone():
                self._migrate()
                if options["demo"] and options["workers"]:
                    demo.begin()
                elif options["demo"] and not Area.objects.filter(is_demo=True).exists():
                    self.say("Loading the demo and planning its rounds ...")
                    demo.load()
                _start_web_server(listener)
                gc.freeze()  # Or now and then a request waits while every module is searched.
                address = f"http://{_host(listener)}:{listener.getsockname()[1]}"
                self._welcome(address, options["demo"], options["new_password"])
            supervising.keep_workers_running(options["workers"])
        except demo.DemoError as error:
            raise CommandError(f"The demo could not be loaded: {error}") from None
        except KeyboardInterrupt:
            self.say("Stopped.")

    def _migrate(self) -> None:
        if not pending_migrations():
            return
        if connection.vendor == "sqlite" and connection.introspection.table_names():
            kept = backups.dated_path("before-upgrade", ".zip")
            backups.write(kept)
            self.say(f"Upgrading the database. The data as it was is in {kept}")
        call_command("migrate", verbosity=0)

    def _welcome(self, address: str, with_demo: bool, new_password: bool) -> None:
        if new_password or not User.objects.exists():
            sign_in = f"  Username: {_FIRST_USER}\n  Password: {_reset_first_user()}\n"
            sign_in += "  Keep the password: it is shown only this once."
        else:
            sign_in = "  Sign in as before. If the password is lost, start with --new-password."
        lines = [f"\nPostround is running at {address}/", sign_in]
        if with_demo:
            lines.append(f"  The demo's plan: {address}{reverse('demo')}")
        self.say("\n".join([*lines, f"  Data folder: {settings.HOME}", "Press Ctrl+C to stop."]))


def _start_web_server(listener: socket.socket) -> None:
    settings.ALLOWED_HOSTS.append(_host(listener))
    options: dict[str, Any] = {"sockets": [listener], "threads": 8}
    # Each phone keeps a connection open, and those beyond the limit wait for one to time out.
    # More would pass the 512 that Windows can watch, or the usual limit of open files.
    options |= {"connection_limit": 500, "asyncore_use_poll": True}
    if settings.TLS_PROXY:
        options["trusted_proxy"] = settings.TLS_PROXY
        options["trusted_proxy_headers"] = {"x-forwarded-for", "x-forwarded-proto"}
    Thread(
        target=waitress.create_server(get_wsgi_application(), **options).run, daemon=True
    ).start()


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65_535:
        raise CommandError(f"The port must be from 0 to 65535, not {port}.", returncode=2)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        message = f"Cannot listen on {host} port {port}: {error.strerror}. Try another --port."
        raise CommandError(message, returncode=2) from None


def _host(listener: socket.socket) -> str:
    """How a URL on this machine names the listener."""
    address = ipaddress.ip_address(listener.getsockname()[0])
    if address.is_unspecified:
        return "localhost"
    return f"[{address}]" if address.version == 6 else str(address)


def _reset_first_user() -> str:
    """Give the first user a random password, and return it."""
    password = random_password()
    user = User.objects.filter(username=_FIRST_USER).first()
    user = user or User(username=_FIRST_USER, is_staff=True, is_superuser=True)
    user.set_password(password)
    user.save()
    return password
