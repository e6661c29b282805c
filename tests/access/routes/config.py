from tests.access.declaring import read, write
from tests.access.walking import METHODS
from tests.market import PASSWORD

NEW = "another long password"


def routes(market):
    change = {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW}
    return [
        read("desk", shows="A_GAS"),
        read("status"),
        read("health", public=True),
        read("login", public=True),
        *(write("login", method=m, writes=False, public=True) for m in METHODS - {"GET"}),
        write("logout", writes=False, public=True),
        read("password_change"),
        write("password_change", data=change, personal=True),
        write("password_change", method="PUT", writes=False),
        write("language", data={"language": "it"}, public=True, personal=True),
        read("api:schema", public=True),
        read("api:docs", public=True),
        *(write("api:unknown", method=m, writes=False, public=True, status=404) for m in METHODS),
    ]
