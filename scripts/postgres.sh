# Sourced by the other scripts. Starts a PostgreSQL server that lasts as long as the script.

start_postgres() {
    local initdb port
    initdb=$({ ls /usr/lib/postgresql/*/bin/initdb || command -v initdb; } 2>/dev/null | sort -V | tail -1) || true
    [ -n "$initdb" ] || return 1
    postgres_bin=$(dirname "$initdb")
    postgres_data=$(mktemp -d)
    port=$(python -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
    # PostgreSQL refuses to run as root.
    as_owner=(env)
    if [ "$(id -u)" = 0 ]; then
        chown nobody "$postgres_data"
        as_owner=(runuser -u nobody --)
    fi
    trap stop_postgres EXIT
    (
        cd "$postgres_data" &&
            "${as_owner[@]}" "$initdb" -D db -U congrua -A trust -E UTF8 --no-locale --no-sync &&
            "${as_owner[@]}" "$postgres_bin/pg_ctl" -D db -l log -w start \
                -o "-h 127.0.0.1 -p $port -k $postgres_data -N 200 $*"
    ) >/dev/null || return 1
    export CONGRUA_TEST_POSTGRES_URL="postgresql://congrua@127.0.0.1:$port/postgres"
}

stop_postgres() {
    (cd "$postgres_data" && "${as_owner[@]}" "$postgres_bin/pg_ctl" -D db -m immediate stop) >/dev/null || true
    rm -rf "$postgres_data"
}
