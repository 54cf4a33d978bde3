#!/bin/sh
# Create .venv with the Python given, or else with the best one on the PATH.
# Usage: create_venv.sh [PYTHON]

# Every pin of requirements.txt has a wheel for these. For a newer Python, pip may have to compile.
preferred="python3.11 python3.12 python3.13"

if [ -n "${1:-}" ]; then
  set -- "$1"
else
  # shellcheck disable=SC2086  # the lists are meant to split
  set -- $preferred python3 python
  IFS=:
  for folder in $PATH; do
    for python in "$folder"/python3.[1-9][0-9]; do
      if [ -x "$python" ]; then set -- "$@" "$python"; fi
    done
  done
  unset IFS
fi

too_old="" without_venv=""
for python; do
  version=$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])' 2>/dev/null) || continue
  if [ "${version%.*}" -lt 3 ] || [ "${version#*.}" -lt 11 ]; then
    too_old=${too_old:-" $python is only $version."}
  elif ! "$python" -c 'import venv, ensurepip' 2>/dev/null; then
    without_venv=${without_venv:-$version}
  else
    echo "Creating .venv with $python ($version)."
    case "$preferred " in
      *"python$version "*) ;;
      *) echo "Some packages may have to be compiled for it. If that fails, install Python 3.13." ;;
    esac
    exec "$python" -m venv .venv
  fi
done

if [ -n "$without_venv" ]; then
  echo "Python $without_venv lacks its venv module. On Debian and Ubuntu, install it with:" >&2
  echo "  sudo apt install python$without_venv-venv" >&2
else
  if [ $# -eq 1 ]; then tried="as $1"; else tried="on the PATH"; fi
  echo "semibci needs Python 3.11 or newer, and none was found $tried.$too_old" >&2
  echo "Install one, or say where it is: make PYTHON=/path/to/python3" >&2
fi
exit 1
