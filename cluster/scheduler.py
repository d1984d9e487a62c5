"""The scheduler of a cluster that a run starts for itself."""

import secrets
from collections.abc import Callable
from typing import Any

from dask.typing import Key
from distributed import Scheduler, SchedulerPlugin
from distributed.http.utils import get_handlers
from tornado.httputil import HTTPMessageDelegate, HTTPServerRequest
from tornado.routing import Router
from tornado.web import Application

SPARE_LIVES = 1000
Keyword = Any  # an argument that is passed on to dask or dask-jobqueue, which check it


class PrivateScheduler(Scheduler):
    """Serves HTTP under a secret path. TLS does not cover that port, whose pages show logs."""

    def __init__(
        self, http_prefix: str | None = None, dashboard: bool | None = None, **options: Keyword
    ) -> None:
        self.secret_path = "/" + (http_prefix or secrets.token_hex(16)).strip("/")
        self._pages_due = dashboard is None or dashboard
        super().__init__(http_prefix=self.secret_path, dashboard=False, **options)
        self.http_server.request_callback = _Gate(self._with_pages, self.secret_path)
        self.add_plugin(_SpareProven(self))

    @property
    def dashboard_link(self) -> str:
        scheme = "https" if self.http_server.ssl_options else "http"
        host, port = self.http_server.address, self.http_server.port
        return f"{scheme}://{host}:{port}{self.secret_path}/status"

    def _with_pages(self) -> Application:
        """The dashboard is loaded at the first visit, as it costs more than a short run does."""
        application, path = self.http_application, self.secret_path
        if self._pages_due:
            self._pages_due = False
            try:
                from distributed.dashboard.scheduler import connect
            except ImportError:
                advice = get_handlers(self, ["distributed.http.scheduler.missing_bokeh"], path)
                application.add_handlers(".*", advice)
            else:
                connect(application, self.http_server, self, prefix=path)
        return application


class _SpareProven(SchedulerPlugin):
    """A task that has finished once is not blamed for deaths while dask computes it again.

    The workers of a job die together, so a lost value is often sent to one that is already dead.
    Were it to fail there, dask would never recompute what was made from it, and tasks would hang.
    """

    def __init__(self, scheduler: Scheduler) -> None:
        self.tasks = scheduler.tasks

    def transition(
        self, key: Key, start: str, finish: str, *args: object, **options: object
    ) -> None:
        if finish == "memory":
            self.tasks[key].suspicious = -SPARE_LIVES


class _Gate(Router):
    """Answers 404 outside the path. Dask alone would give it away, at `/` and `/sitemap.json`."""

    def __init__(self, application: Callable[[], Application], path: str) -> None:
        self.application, self.path, self.nothing = application, f"{path}/".encode(), Application()

    def find_handler(self, request: HTTPServerRequest, **options: object) -> HTTPMessageDelegate:
        knows = secrets.compare_digest(request.path.encode()[: len(self.path)], self.path)
        return (self.application() if knows else self.nothing).find_handler(request, **options)
