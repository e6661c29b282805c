# Sourced by the other scripts. Installs Congrua into .venv, again only when its inputs change.
# Usage: prepare_environment [EXTRA...]

prepare_environment() {
    root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
    local venv="${CONGRUA_VENV:-$root/.venv}" python="${PYTHON:-python3}" extras stamp wanted
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
        echo "Congrua needs Python 3.11 or later. Name one in PYTHON." >&2
        return 1
    }
    extras=$(IFS=,; echo "$*")
    stamp="$venv/installed-$extras"
    wanted=$({ cat "$root/pyproject.toml"; find "$root"/*/ -name '*.po' -exec cat {} +; } | cksum)
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing into $venv" >&2
        [ -x "$venv/bin/pip" ] || "$python" -m venv "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check \
            --editable "$root${extras:+[$extras]}"
        echo "$wanted" >"$stamp"
    fi
    export PATH="$venv/bin:$PATH"
}
