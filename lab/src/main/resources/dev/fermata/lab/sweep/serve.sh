#!/bin/sh
# Usage: serve.sh FOLDER COUNT SERVE_OPTION... COMMAND [ARG...]
# Serves disks in real time while a command runs on this host, and notes how long that takes.
folder=$1
sockets=$(mktemp -d) || exit 125
options=
for index in $(seq 3 $(($2 + 2))); do options="$options \"\${$index}\""; done
eval "\"\$FERMATA\" serve --nbd \"unix:\$sockets/nbd\" --out \"\$folder\" $options >\"\$folder/serve.log\" 2>&1 &"
server=$!
trap 'kill "$server" 2>/dev/null; wait "$server"; rm -rf "$sockets"' EXIT
trap 'exit 130' HUP INT TERM
shift $(($2 + 2))
until grep -qs 'serving on' "$folder/serve.log"; do
  kill -0 "$server" 2>/dev/null || { cat "$folder/serve.log" >&2 && exit 125; }
  sleep 0.1
done
start=$(date +%s%N)
FERMATA_NBD="nbd+unix:///?socket=$sockets/nbd" "$@"
status=$?
echo $(($(date +%s%N) - start)) >"$folder/host_ns"
exit $status
