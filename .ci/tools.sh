#!/usr/bin/env bash
# Steps source this file. Tools other than Python's come from ports/install.

# Puts a Python with the packages of .ci/requirements.txt first on the PATH.
python_tools() {
    local venv=$PWD/target/python
    if ! cmp -s .ci/requirements.txt "$venv/requirements.txt"; then
        ports/install python3-venv
        python3 -m venv "$venv"
        "$venv/bin/pip" install --quiet -r .ci/requirements.txt
        cp .ci/requirements.txt "$venv/"
    fi
    export PATH=$venv/bin:$PATH
}

# has_data WHAT: whether the outside test data is there. If not, the run's last line names WHAT.
has_data() {
    if [ -n "${SUPERCUBE_DATA:-}" ]; then return; fi
    echo "${0##*/[0-9][0-9]-} ($1)" >>"${SKIPPED:-/dev/stderr}"
    return 1
}

# The version that the crates and all packages share.
crate_version() { cargo pkgid supercube-core | sed 's/.*[@#]//'; }

# build_wheel FOLDER: needs `python_tools`.
build_wheel() { maturin build --quiet --release --manifest-path ports/python/Cargo.toml --out "$1"; }
