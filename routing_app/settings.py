"""Django's settings. An operator changes them through environment variables."""

from datetime import timedelta
from os import environ
from pathlib import Path

from xstatic.pkg import leaflet

from routing_app import environment
from routing_app.home import open_home, secret_key

try:
    HOME = open_home()
    SECRET_KEY = environ.get("POSTROUND_SECRET_KEY") or secret_key(HOME)
except OSError as error:
    raise SystemExit(f"Cannot use the data folder: {error}. Set POSTROUND_HOME.") from None

DEBUG = environ.get("POSTROUND_DEBUG") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += environ.get("POSTROUND_HOSTS", "").replace(",", " ").split()
# The address of the proxy that ends TLS. Only its X-Forwarded-For and -Proto are believed.
TLS_PROXY = environ.get("POSTROUND_TLS_PROXY") or None
# A URL with {z}, {x} and {y}. An area's own roads are drawn with or without it.
MAP_TILES = environ.get("POSTROUND_TILES") or None
OVERPASS_URL = environ.get("POSTROUND_OVERPASS") or "https://overpass-api.de/api/interpreter"
NOMINATIM_URL = environ.get("POSTROUND_NOMINATIM") or "https://nominatim.openstreetmap.org"
MAX_MAP_BYTES = 500 * 2**20
MAX_TRAFFIC_BYTES = 20 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = 2560 * 2**10
# A worker that has been silent for this long is taken for dead.
LEASE_SECONDS = environment.seconds("POSTROUND_LEASE_SECONDS", default=30)

# A wheel carries templates/ and fixtures/ inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
_RESOURCES = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
FIXTURES = _RESOURCES / "fixtures"

INSTALLED_APPS = [
    "routing_app",
    "routing_app.admin_site.Config",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    "django_tasks",
    "django_tasks_db",
    "ninja",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "routing_app.middleware.plain_client_address",
    "routing_app.middleware.log_requests",
    "routing_app.middleware.content_security_policy",
    "routing_app.views.errors.refuse_null_characters",
    "routing_app.views.once.ActOnce",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "routing_app.middleware.keep_signed_in",
    "routing_app.views.driving.access.confine_drivers",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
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

DATABASES = {"default": environment.database(HOME)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend", "QUEUES": ["default", "day"]}}
MEDIA_ROOT = Path(environ.get("POSTROUND_FILES") or HOME / "files")
STORAGES = {
    "default": environment.storage(),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "areas"
LOGOUT_REDIRECT_URL = "sign-in"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# Name and address together, so that nobody can lock out a colleague or a whole depot.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_CALLABLE = "routing_app.views.accounts.locked_out"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False

if TLS_PROXY:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Preloading is hard to undo, and is for the owner of the domain to ask for.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]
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
    "formatters": {"dated": {"format": "%(asctime)s %(levelname)s [%(process)d] %(message)s"}},
    "handlers": {
        "console": {"class": "logging.StreamHandler", "formatter": "dated"},
        "faults": {"class": "logging.StreamHandler", "formatter": "dated", "level": "WARNING"},
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "routing_app": {"level": "INFO" if environ.get("POSTROUND_VERBOSE") == "1" else "WARNING"},
        # Their worker turns its own logs up, and would announce each task.
        "django_tasks": {"handlers": ["faults"], "propagate": False},
        "django_tasks_db": {"handlers": ["faults"], "propagate": False},
        "waitress.queue": {"level": "ERROR"},  # It warns whenever one request waits for another.
    },
}
