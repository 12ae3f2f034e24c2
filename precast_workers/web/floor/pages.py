"""The floor's page, and its taps."""

from tornado.web import url

from precast_workers.web.serving.handler import JobsHandler


class FloorPage(JobsHandler):
    async def get(self, chain: str) -> None:
        self.redirect(self.reverse_url("job", chain))


ROUTES = [url(r"/plans/([^/]+)/floor", FloorPage, name="floor")]
