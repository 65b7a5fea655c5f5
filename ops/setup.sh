#!/usr/bin/env bash
# Prepares this checkout: system packages, .venv, and the links that let mypy see the installed layout.
#   ops/setup.sh run    what reading needs
#   ops/setup.sh test   that, and what the checks and tests need
#   ops/setup.sh train  PyTorch, and every font that the shipped reader was trained and measured on
# Steps that are already done are skipped. PYTHON chooses the interpreter of a new .venv.
set -euo pipefail
cd "$(dirname "$0")/.."

RUN_PACKAGES=(tesseract-ocr-ara)
TEST_PACKAGES=(
    tesseract-ocr redis-server prometheus iproute2 poppler-utils chromium firefox-esr systemd epubcheck
    libfribidi0 fonts-noto-core fonts-hosny-amiri fonts-dejavu-core fonts-kacst fonts-sil-alkalami
)
FONT_PACKAGES=(
    chromium-headless-shell libfribidi0 fonts-arabeyes fonts-dejavu-core fonts-dejavu-extra fonts-farsiweb fonts-freefarsi
    fonts-freefont-ttf fonts-hosny-amiri fonts-hosny-thabit fonts-kacst fonts-kacst-one fonts-lemonada
    fonts-liberation fonts-noto-core fonts-paktype fonts-sil-alkalami fonts-sil-harmattan fonts-sil-lateef
    fonts-sil-scheherazade fonts-ukij-uyghur fonts-crosextra-caladea fonts-crosextra-carlito fonts-comic-neue
    fonts-sil-charis fonts-sil-gentiumplus fonts-symbola fonts-nafees fonts-unikurdweb fonts-wqy-microhei
)
# Open Arabic families that only npm packages, under @expo-google-fonts.
NPM_FONTS=(
    alan-sans alexandria baloo-bhaijaan-2 cascadia-code changa el-messiri estedad fustat kufam lalezar mada
    markazi-text marhey mirza noto-kufi-arabic parastoo rakkas readex-pro reem-kufi vazirmatn zain
    amiri amiri-quran aref-ruqaa noto-naskh-arabic noto-nastaliq-urdu noto-sans-arabic scheherazade-new
)
# Gulzar is only under @fontsource, which has a file for each script of each weight.
NPM_WEB_FONTS=(gulzar)
# One fixed release, so that a CPU build of it in pip's own sources is taken over a newer CUDA build.
TORCH="torch==2.13.0"

say() { echo "setup: $*" >&2; }
fail() { say "$@"; exit 1; }

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "there is no sudo here; as root, run: apt-get install ${missing[*]}"
    fi
}

installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

apt_install() {
    local package missing=() available=()
    for package in "$@"; do
        installed "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "installing ${missing[*]}"
    as_root apt-get update -qq || say "apt-get update failed; going on with the lists at hand"
    for package in "${missing[@]}"; do
        if [[ $(LC_ALL=C apt-cache policy "$package") =~ Candidate:\ [0-9] ]]; then
            available+=("$package")
        else
            say "this system offers no package $package; whatever needs it will say so"
        fi
    done
    [ ${#available[@]} -gt 0 ] || return 0
    install_without_services "${available[@]}"
}

# Warraq and its tests start their own Redis and Prometheus, so the system's copies need not start.
install_without_services() (
    policy=/usr/sbin/policy-rc.d
    if [ ! -e $policy ]; then
        trap 'as_root rm -f $policy' EXIT
        printf '#!/bin/sh\nexit 101\n' | as_root tee $policy >/dev/null
        as_root chmod +x $policy
    fi
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
)

is_recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

find_python() {
    local name
    for name in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11}; do
        if is_recent "$name"; then
            echo "$name"
            return
        fi
    done
    fail "Warraq needs Python 3.11 or newer, and found $("${PYTHON:-python3}" -V 2>/dev/null || echo none);" \
        "install a newer one and run again with PYTHON=/path/to/it"
}

make_environment() {
    local python
    if is_recent .venv/bin/python && [ -e .venv/bin/pip ]; then
        return
    fi
    if $has_apt && [ -z "${PYTHON:-}" ] && ! command -v python3 >/dev/null; then
        apt_install python3
    fi
    python=$(find_python)
    if $has_apt && ! "$python" -c 'import ensurepip' 2>/dev/null; then
        apt_install "$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')"
    fi
    say "making .venv"
    "$python" -m venv --clear .venv
}

install_warraq() {
    local stamp=.venv/warraq-$goal.stamp wanted
    wanted="$PWD $* $(cksum <pyproject.toml)"
    if [ ! -e .venv/bin/warraq ] || [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        say "installing Warraq and its Python packages into .venv"
        .venv/bin/python -m pip install --quiet --disable-pip-version-check "$@"
        echo "$wanted" >"$stamp"
    fi
}

# Takes the scope, the pattern of the files to keep, and the families.
install_npm_fonts() {
    local scope=$1 files=$2 family archive folder=.venv/share/fonts
    command -v npm >/dev/null || apt_install npm
    for family in "${@:3}"; do
        [ ! -d "$folder/$family" ] || continue
        say "fetching the font family $family"
        archive=$(cd .venv && npm pack --silent "$scope/$family")
        mkdir -p "$folder/$family"
        tar -xzf ".venv/$archive" -C "$folder/$family" --wildcards "$files"
        rm ".venv/$archive"
    done
}

install_eslint() {
    [ ! -e .venv/eslint/node_modules/.bin/eslint ] || return 0
    command -v npm >/dev/null || apt_install npm
    say "installing ESLint into .venv"
    npm install --silent --prefix .venv/eslint eslint@9 @eslint/js@9 globals@16
}

goal=${1:-run}
case $goal in
run) packages=("${RUN_PACKAGES[@]}") requirements=(--editable .) ;;
test) packages=("${RUN_PACKAGES[@]}" "${TEST_PACKAGES[@]}") requirements=("$TORCH" --editable '.[dev,train,s3]') ;;
train) packages=("${RUN_PACKAGES[@]}" "${FONT_PACKAGES[@]}") requirements=("$TORCH" playwright --editable '.[train,fonts]') ;;
*) fail "usage: ops/setup.sh [run|test|train]" ;;
esac

has_apt=false
command -v apt-get >/dev/null && has_apt=true

make_environment
if $has_apt; then
    apt_install "${packages[@]}"
elif [ "$(uname)" = Darwin ]; then
    say "macOS needs: brew install python tesseract tesseract-lang; for the service: redis;" \
        "for the tests also: fribidi poppler prometheus epubcheck, Chromium, Firefox," \
        "and the Amiri and Noto Arabic fonts"
else
    say "no apt-get here; install this system's equivalents of: ${packages[*]}"
fi
for folder in common workers lm_build; do
    [ -L "warraq/$folder" ] || ln -s "../$folder" "warraq/$folder"
done
install_warraq "${requirements[@]}"
# An editable install has no bytecode, and where Python may not write any, each process would compile it all.
.venv/bin/python -m compileall -q warraq common workers lm_build
if [ "$goal" = train ]; then
    install_npm_fonts @expo-google-fonts '*.ttf' "${NPM_FONTS[@]}"
    install_npm_fonts @fontsource '*arabic-400-normal.woff' "${NPM_WEB_FONTS[@]}"
fi
[ "$goal" != test ] || install_eslint
