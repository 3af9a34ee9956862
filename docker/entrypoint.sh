#!/bin/sh
# lab [OPTION...]      serve JupyterLab; the token is JUPYTER_TOKEN, or else random and in the log
# notebooks [PATH...]  execute notebooks headless; their HTML goes to the volume
# anything else        run that command, such as `bilevel solve FILE`
set -eu
checkout=$(dirname "$0")/..

case ${1:-lab} in
lab)
	[ $# -eq 0 ] || shift
	make --silent --directory "$checkout" setup
	# A published port cannot reach the container's own loopback, so Jupyter listens on all its addresses.
	exec "$checkout/.venv/bin/python" "$checkout/scripts/lab.py" --ip 0.0.0.0 --port 8888 --no-browser "$@"
	;;
notebooks)
	shift
	make --silent --directory "$checkout" setup
	exec "$checkout/.venv/bin/python" "$checkout/scripts/notebooks.py" --html "$checkout/notebooks/work/html" "$@"
	;;
*)
	exec "$@"
	;;
esac
