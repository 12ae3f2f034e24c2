"""Every route that is added behind Flower's login."""

from precast_workers.monitor import downloads, pages
from precast_workers.monitor.forms import pages as form_pages
from precast_workers.monitor.http_api import handlers

#: The first that matches wins, and `pages` would take "new" for a job's id.
ROUTES = [*form_pages.ROUTES, *downloads.ROUTES, *pages.ROUTES, *handlers.ROUTES]
