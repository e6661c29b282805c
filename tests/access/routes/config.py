from tests.access.declaring import read, write
from tests.access.walking import METHODS
from tests.market import PASSWORD

NEW = "another long password"
UNSAFE = sorted(METHODS - {"GET"})


def routes(market):
    change = {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW}
    return [
        read("desk", shows="A_GAS"),
        read("status"),
        read("desk_stream"),
        read("health", public=True),
        read("ready", public=True),
        read("metrics", public=True, status=401),
        read("second_factor_code", status=302),
        *(write("second_factor_code", method=m, writes=False, status=302) for m in UNSAFE),
        read("second_factor"),
        write("second_factor", writes=False, data={"code": "12"}),
        read("password_reset", public=True),
        read("password_reset_confirm", "MQ", "used", public=True),
        *(write("password_reset", method=m, writes=False, public=True) for m in ("POST", "PUT")),
        *(
            write("password_reset_confirm", "MQ", "used", method=m, writes=False, public=True)
            for m in UNSAFE
        ),
        read("login", public=True),
        *(write("login", method=m, writes=False, public=True) for m in UNSAFE),
        write("logout", writes=False, public=True),
        read("password_change"),
        write("password_change", data=change, personal=True),
        write("password_change", method="PUT", writes=False),
        write("language", data={"language": "it"}, public=True, personal=True),
        read("api:schema", public=True),
        read("api:docs", public=True),
        *(write("api:unknown", method=m, writes=False, public=True, status=404) for m in METHODS),
    ]
