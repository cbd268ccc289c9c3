#!/usr/bin/env bash
# Installs what a step needs, unless it is there. Steps source this file.

debian() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    local sudo=()
    [ "$(id -u)" -eq 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Puts a Python with the packages of .ci/requirements.txt first on the PATH.
python_tools() {
    local venv=$PWD/target/python
    if ! cmp -s .ci/requirements.txt "$venv/requirements.txt"; then
        debian python3-venv
        python3 -m venv "$venv"
        "$venv/bin/pip" install --quiet -r .ci/requirements.txt
        cp .ci/requirements.txt "$venv/"
    fi
    export PATH=$venv/bin:$PATH
}
