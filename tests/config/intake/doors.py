"""Every door by which a kind of document comes in, as its user works it.

`open(items)` does all that comes before the last click, and returns that click.
"""

import re
from dataclasses import dataclass
from html import unescape

from django.contrib import admin
from django.urls import URLResolver, get_resolver, reverse

from markets.common import clock
from markets.common.admin.transfers import ImportExportMixin
from markets.common.api.views import TableEndpoint
from markets.common.approvals.models import Proposal
from markets.common.document_types import all_document_types
from markets.common.portal.views import UploadView
from markets.registry.models import User
from tests.admin_client import AdminClient, refusals, uploaded
from tests.api import Api
from tests.markets.messaging.pipe.files import document


@dataclass
class Door:
    name: str
    # The test client that makes the last click.
    client: object
    open: object
    # A faulty item refuses only itself.
    by_item: bool = False
    # It knows when its sender last saw what stands.
    has_page: bool = True
    # It tries the document first, and acknowledges none that is refused then.
    tries_first: bool = False


def routes(base, kind):
    """The names of the routes whose view is a `base` that takes this kind."""

    def walk(patterns, prefix):
        for each in patterns:
            if isinstance(each, URLResolver):
                yield from walk(
                    each.url_patterns, f"{prefix}{each.namespace}:".replace("None:", "")
                )
            elif issubclass(view := getattr(each.callback, "view_class", object), base):
                yield prefix + each.name, view

    return [name for name, view in walk(get_resolver().url_patterns, "") if view.takes is kind]


def doors(market, kind, case):
    token, browser = Api.of(market, case.sender).client, AdminClient(market.user(case.sender))
    for url in [reverse("api:table", args=[kind.name]), *map(reverse, routes(TableEndpoint, kind))]:
        yield _api(token, url, case)
        if kind.layout.columns:
            yield _api(token, url, case, each_alone=True)
    assert case.page or not routes(UploadView, kind), "The case must name the kind's own page."
    for name, *arguments in filter(None, [("messaging:send", kind.name), case.page]):
        yield _page(browser, reverse(name, args=arguments), case)
    for model, page in admin.site._registry.items():
        if isinstance(page, ImportExportMixin) and page.resource_classes[0].takes is kind:
            yield _admin(AdminClient(market.user(None)), model._meta, case)
    if kind.name in all_document_types():
        yield _for_an_operator(market, kind, case)
    if case.pipe:
        yield _pipe(token, case)


def _api(client, url, case, **query):
    def open_(items):
        told = {"seen": clock.now().isoformat(), **query}
        return lambda: client.post(url, case.text(*items), "text/csv", query_params=told)

    return Door(f"{url} {query or ''}", client, open_, by_item=bool(query))


def _page(client, url, case):
    def open_(items):
        page = client.get(url, follow=True)
        seen = re.search(r'name="seen" value="([^"]+)"', page.content.decode())
        # A suspended operator's page may have no form, but one that was left open does.
        form = {"seen": unescape(seen[1]) if seen else "", "file": uploaded(case.text(*items))}
        return lambda: client.post(page.request["PATH_INFO"], form)

    return Door(url, client, open_)


def _admin(client, meta, case):
    name = f"admin:{meta.app_label}_{meta.model_name}"

    def values(form):
        return {field.name: field.value() for field in form if field.value() is not None}

    def open_(items):
        blank = values(client.get(reverse(f"{name}_import")).context["form"])
        file = {"import_file": uploaded(case.text(*items))}
        tried = client.post(reverse(f"{name}_import"), blank | file).context
        if "confirm_form" not in tried:
            return lambda: tried["result"].submission.faults
        return lambda: client.post(reverse(f"{name}_process_import"), values(tried["confirm_form"]))

    return Door(name, client, open_, tries_first=True)


def _for_an_operator(market, kind, case):
    colleague = User.objects.create_user(
        "colleague", is_staff=True, is_superuser=True, language="en"
    )
    proposer, approver = AdminClient(market.user(None)), AdminClient(colleague)

    def open_(items):
        fields = {"operator": case.sender, "document": kind.name, "reason": "By telephone"}
        file = uploaded(case.text(*items))
        if errors := refusals(proposer.act("approvals_proposal_submit", file=file, **fields)):
            return lambda: errors
        proposal = Proposal.objects.latest("id")
        return lambda: refusals(approver.act("approvals_proposal_approve", proposal))

    return Door("submit for an operator", approver, open_, tries_first=True)


def _pipe(client, case):
    def open_(items):
        content = document(*(case.pipe(*item) for item in items))
        return lambda: client.post(reverse("api:pipe-files"), content, "application/xml")

    return Door("PIPE", client, open_, by_item=True, has_page=False)
