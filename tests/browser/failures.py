"""What can come between a page and the server."""

from contextlib import contextmanager

# Marks a 5xx answer that a test has asked for.
STAGED = "x-staged"


@contextmanager
def on_posts(page, handle):
    def only_posts(route):
        return handle(route) if route.request.method == "POST" else route.fallback()

    page.route("**/*", only_posts)
    yield
    page.unroute("**/*", only_posts)


def proxy_answers(page, status, *, after_serving=False):
    """With `after_serving`, the site has acted and only its answer is lost."""

    def answer(route):
        if after_serving:
            route.fetch()
        route.fulfill(status=status, headers={STAGED: "yes"}, body="<h1>Bad Gateway</h1>")

    return on_posts(page, answer)


def connection_drops(page):
    return on_posts(page, lambda route: route.abort())
