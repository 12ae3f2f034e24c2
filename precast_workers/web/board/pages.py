"""The routes of the board."""

from tornado.web import url

from precast_workers.web.serving.handler import JobsHandler


class BoardPage(JobsHandler):
    def get(self, chain: str) -> None:
        self.redirect(self.reverse_url("job-report", chain))


ROUTES = [url(r"/plans/([^/]+)/board", BoardPage, name="board")]
