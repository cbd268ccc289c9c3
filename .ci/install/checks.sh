#!/usr/bin/env bash
# The steps that install the product source this file. It gives them a folder outside the checkout,
# and checks of what they install there.
set -euo pipefail
root=$PWD
bound=2
ports/install bzip2 python3-venv

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "$*" >&2
    exit 1
}

# ships FOLDER FILE...
ships() {
    local file
    for file in "${@:2}"; do
        [ -s "$1/$file" ] || fail "${1##*/} lacks $file"
    done
    for file in LICENSE-MIT LICENSE-APACHE; do
        cmp "$root/$file" "$1/$file"
    done
}

# The samples along x at y = 54 and z = 45, of 91 × 109 × 91, read without the product.
LC_ALL=C sed '1,/^$/d' std-shim/samples/brain.nrrd | bzip2 -d >"$work/samples"
od -An -v -tu1 -w1 -j $(((45 * 109 + 54) * 91)) -N 91 "$work/samples" >"$work/source"

# Takes the values of that row on standard input.
within_bound() {
    paste "$work/source" - | awk -v bound="$bound" '
        { error = $2 > $1 ? $2 - $1 : $1 - $2; if (error > most) most = error }
        NF != 2 || $2 !~ /^-?[0-9]/ || error > bound { print "source and answer:", $0; wrong = 1 }
        END { if (wrong) exit 1; print NR " answers, off by at most " most " of " bound " allowed" }'
}

# main_job FOLDER SCAN: has the command that is installed there build and query the sample scan.
main_job() (
    cd "$1"
    bin/supercube build "$2" -o brain.scube --max-error "$bound" >/dev/null
    seq -f '%g,54,45' 0 90 | bin/supercube eval brain.scube - | within_bound
)
