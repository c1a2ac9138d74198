# shellcheck shell=sh
# What the tests of installed hosts share. They run in the empty folder `work`, outside the checkout at `root`.

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset TPTP DESTDIR

step() {
    echo "== $*"
}

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# quietly COMMAND...: shows the output only if it fails.
quietly() {
    "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && fail "$*"; }
}

# use PREFIX: hosts find the library that is installed there.
use() {
    prefix=$1
    export PKG_CONFIG_PATH="$prefix/lib/pkgconfig" OCAMLPATH="$prefix/lib" CMAKE_PREFIX_PATH="$prefix"
    export CAML_LD_LIBRARY_PATH="$prefix/lib/stublibs"
}

# compile PROGRAM SOURCE...
compile() {
    program=$1 && shift
    # shellcheck disable=SC2046
    cc -std=c99 -O1 -g -Wall -Wextra -pedantic -Werror -pthread "$@" $(pkg-config --cflags --libs eunify) -o "$program"
}

# snapshot NAME COMMAND...
snapshot() {
    expected=$root/snapshots/hosts/$1.txt && shift
    "$@" >output
    if [ -n "${UPDATE_SNAPSHOTS:-}" ]; then cp output "$expected"; fi
    diff -u "$expected" output
}

# has_verdict PROBLEM: the file `output` has the verdict that the problem's first word states, or Unsatisfiable.
has_verdict() {
    verdict=$(sed -En '1s/^% (Satisfiable|CounterSatisfiable|Theorem):.*/\1/p' "$1")
    grep -Eq "^% SZS status ${verdict:-Unsatisfiable}( |\$)" output || fail "$1 is ${verdict:-Unsatisfiable}"
}

# Both installed commands answer a query.
test_commands() {
    echo 'theory ac +. unify X + a = Y + b.' | "$prefix/bin/eunify" --json --count >output
    grep -q '"count":2,"status":"complete"' output || fail "eunify gave $(cat output)"
    printf '%s\n' 'fmod M is sort S . ops a b : -> S . op _+_ : S S -> S [assoc comm] . endfm' \
        'unify X:S + a =? Y:S + b .' quit | "$prefix/bin/eunify-maude" -no-banner >output
    [ "$(grep -c 'Unifier [0-9]' output)" = 2 ] || fail "eunify-maude gave $(cat output)"
}

# Builds the C example by pkg-config and by CMake, and an OCaml host against the library from the sources in `$1`.
test_builds() {
    mkdir -p builds/tests
    cp -R "$1/examples" "$1/ocaml" builds
    cp -R "$root/ffi/tests/cmake-host" "$root/ffi/tests/dune-host" builds/tests
    rm -rf builds/ocaml/_build

    compile builds/resolve builds/examples/resolve.c
    snapshot resolve builds/resolve
    readelf -d builds/resolve | grep -q 'NEEDED.*\[libeunify\.so\.1\]' || fail "a host does not ask for the SONAME"

    quietly cmake -S builds/tests/cmake-host -B builds/cmake
    quietly cmake --build builds/cmake
    snapshot resolve builds/cmake/shared
    snapshot resolve builds/cmake/static

    quietly dune build --root builds/ocaml @install
    quietly dune install --root builds/ocaml --prefix "$prefix" --libdir "$prefix/lib"
    quietly dune build --root builds/tests/dune-host
    snapshot dune-host builds/tests/dune-host/_build/default/main.exe
    snapshot dune-host builds/tests/dune-host/_build/default/main.bc.exe
    rm -r builds
}
