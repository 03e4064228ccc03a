"""`postround serve`: the web server and one worker."""

import ipaddress
import signal
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from threading import Thread
from typing import Any

import waitress
from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.utils.crypto import get_random_string

from routing_app import demo, tasks
from routing_app.models import Area

_FIRST_USER = "admin"
_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # None that can be taken for another.
# -P keeps files in the current folder from being imported in place of ours.
_WORKER = [sys.executable, "-P", "-m", "routing_app", "manage", "worker", "--until-input-ends"]


class Command(BaseCommand):
    help = "Run the web app and its worker."
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback"),
        *("--no-color", "--force-color"),
    }

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--port", type=int, default=8000, metavar="N", help="default 8000; 0 takes a free one")
        add("--host", default="127.0.0.1", help="the address to listen on; default 127.0.0.1")
        add("--demo", action="store_true", help="load central Helsinki, unless it is there")
        add("--new-password", action="store_true", help=f"give '{_FIRST_USER}' a new password")

    def handle(self, **options: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # First, so that a second server on a busy port touches none of the first one's jobs.
        listener = _listen(options["host"], options["port"])
        try:
            self._prepare(options["demo"])
            self._start_web_server(listener)
            address = f"http://{_host(listener)}:{listener.getsockname()[1]}"
            self._welcome(address, options["demo"], options["new_password"])
            self._keep_worker_running()
        except demo.DemoError as error:
            raise CommandError(f"The demo could not be loaded: {error}") from None
        except KeyboardInterrupt:
            self._say("Stopped.")

    def _prepare(self, with_demo: bool) -> None:
        call_command("migrate", verbosity=0)
        tasks.fail_interrupted_jobs()
        for area in Area.objects.select_related("road_map"):
            if area.pickups_pending:
                tasks.refresh_pickups.enqueue(area.pk)
        if with_demo and not Area.objects.filter(is_demo=True).exists():
            self._say("Loading the demo and planning its rounds ...")
            demo.load()

    def _start_web_server(self, listener: socket.socket) -> None:
        settings.ALLOWED_HOSTS.append(_host(listener))
        server = waitress.create_server(get_wsgi_application(), sockets=[listener], threads=8)
        Thread(target=server.run, daemon=True).start()

    def _welcome(self, address: str, with_demo: bool, new_password: bool) -> None:
        if new_password or not User.objects.exists():
            sign_in = f"  Username: {_FIRST_USER}\n  Password: {_reset_first_user()}\n"
            sign_in += "  Keep the password: it is shown only this once."
        else:
            sign_in = "  Sign in as before. If the password is lost, start with --new-password."
        lines = [f"\nPostround is running at {address}/", sign_in]
        area = Area.objects.filter(is_demo=True).first() if with_demo else None
        if area and (plan := area.plans.first()):
            lines.append(f"  The demo's plan: {address}{plan.get_absolute_url()}")
        self._say("\n".join([*lines, f"  Data folder: {settings.HOME}", "Press Ctrl+C to stop."]))

    def _keep_worker_running(self) -> None:
        while True:
            # In a session of its own, Ctrl+C reaches only this process, which then ends it.
            worker = subprocess.Popen(
                [*_WORKER, "--verbosity=0"], stdin=subprocess.PIPE, start_new_session=True
            )
            try:
                status = worker.wait()
            finally:
                worker.kill()
                worker.communicate()
            self._say(f"The worker stopped with status {status}. Starting another.")
            tasks.fail_interrupted_jobs()
            time.sleep(1)

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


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
    password = "-".join(get_random_string(5, _PASSWORD_LETTERS) for _ in range(4))
    user = User.objects.filter(username=_FIRST_USER).first()
    user = user or User(username=_FIRST_USER, is_staff=True, is_superuser=True)
    user.set_password(password)
    user.save()
    return password
