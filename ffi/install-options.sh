# shellcheck shell=sh disable=SC2034
# Reads the options of ffi/install and scripts/install. `target` and `built` may be relative to the workspace.

usage() {
    echo "usage: $0 [--profile PROFILE] [--no-build] [PREFIX]"
}

prefix=/usr/local
profile=release
build=true
while [ $# -gt 0 ]; do
    case $1 in
    -h | --help) usage && exit ;;
    --profile) profile=${2:?--profile needs a name} && shift ;;
    --no-build) build=false ;;
    --prefix) prefix=${2:?--prefix needs a path} && shift ;;
    --prefix=*) prefix=${1#*=} ;;
    -* | "") usage >&2 && exit 2 ;;
    *) prefix=$1 ;;
    esac
    shift
done
case $prefix in /*) ;; *) prefix=$PWD/$prefix ;; esac

if [ "$(uname -s)" != Linux ]; then
    echo "$0 needs Linux and GNU binutils. Elsewhere \`cargo build --workspace --release\` may work, but is untested." >&2
    exit 1
fi

# Refuses a prefix that cannot be written before the build, not after it.
mkdir -p "${DESTDIR:-}$prefix/lib"
if [ -n "${DESTDIR:-}" ]; then DESTDIR=$(cd "$DESTDIR" && pwd) && export DESTDIR; fi
destination=${DESTDIR:-}$prefix
[ -w "$destination/lib" ] || { echo "cannot write to $destination/lib: name another PREFIX" >&2 && exit 1; }

target=${CARGO_TARGET_DIR:-target}
built=$target/$profile
if [ "$profile" = dev ]; then built=$target/debug; fi
