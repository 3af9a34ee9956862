#!/bin/sh
# Checks for Go, and for Python if its command is given, and says what to install.
# Usage, from the root of the checkout: require.sh [PYTHON]

status=0
missing() {
	printf '%s\n' "$@" >&2
	status=1
}

if ! command -v go >/dev/null; then
	missing "Go is not on PATH. Install Go 1.26 or later from https://go.dev/dl/."
elif ! problem=$(go list -m 2>&1); then
	missing "$problem" "This Go cannot build the project. Install Go 1.26 or later from https://go.dev/dl/."
fi

if [ $# -gt 0 ]; then
	if ! "$1" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
		missing "'$1' is missing or older than Python 3.10. Install a newer one from https://www.python.org/downloads/" \
			"or with your package manager, or name it: make PYTHON=python3.12."
	elif ! "$1" -c 'import ensurepip, venv' 2>/dev/null; then
		missing "'$1' cannot create environments. On Debian and Ubuntu: sudo apt install python3-venv."
	fi
fi
exit $status
