import pytest
from django.urls import reverse


@pytest.mark.parametrize("operator", ["ALFA", "FLEX", "DELTA", "TERNA", None])
def test_every_link_of_the_navigation_opens(market, client, operator):
    client.force_login(market.user(operator))
    tabs = client.get(reverse("desk")).context["frame"].tabs
    urls = [link.url for tab in tabs for link in tab.links]
    assert len(urls) >= 5
    assert {url: client.get(url).status_code for url in urls} == dict.fromkeys(urls, 200)
