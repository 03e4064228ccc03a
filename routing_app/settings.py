"""Django's settings. An operator changes them through the POSTROUND_* environment variables."""

import os
from pathlib import Path

from xstatic.pkg import leaflet

from routing_app.home import open_home, secret_key

try:
    HOME = open_home()
    SECRET_KEY = secret_key(HOME)
except OSError as error:
    raise SystemExit(f"Cannot use the data folder: {error}. Set POSTROUND_HOME.") from None

DEBUG = os.environ.get("POSTROUND_DEBUG") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += os.environ.get("POSTROUND_HOSTS", "").replace(",", " ").split()
# A URL with {z}, {x} and {y}. An area's own roads are drawn with or without it.
MAP_TILES = os.environ.get("POSTROUND_TILES") or None
OVERPASS_URL = os.environ.get("POSTROUND_OVERPASS") or "https://overpass-api.de/api/interpreter"
NOMINATIM_URL = os.environ.get("POSTROUND_NOMINATIM") or "https://nominatim.openstreetmap.org"
MAX_MAP_BYTES = 500 * 2**20
LEASE_SECONDS = 30

# A wheel carries templates/ and fixtures/ inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
_RESOURCES = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
FIXTURES = _RESOURCES / "fixtures"

INSTALLED_APPS = [
    "routing_app",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "django_tasks",
    "django_tasks_db",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "routing_app.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_RESOURCES / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "postround.sqlite3",
        "OPTIONS": {
            "init_command": "PRAGMA journal_mode=WAL",
            # A transaction that reads first and writes later would fail instead of waiting.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        },
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}
MEDIA_ROOT = HOME / "files"

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "areas"
LOGOUT_REDIRECT_URL = "sign-in"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
# Cookies ignore the port, so other apps on localhost would overwrite Django's usual names.
SESSION_COOKIE_NAME = "postround_session"
CSRF_COOKIE_NAME = "postround_csrf"
# OpenStreetMap's tile servers refuse a request with no Referer.
SECURE_REFERRER_POLICY = "strict-origin-when-cross-origin"

STATIC_URL = "static/"
STATICFILES_DIRS = [("leaflet", leaflet.BASE_DIR)]
WHITENOISE_USE_FINDERS = True  # Serve from the packages, with no collectstatic step.

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},  # It warns whenever one request waits for another.
    },
}
