"""Lets the tests of Ctrl-C work in a background job, which begins with that signal ignored."""

import signal

signal.signal(signal.SIGINT, signal.default_int_handler)
