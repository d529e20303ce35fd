#!/bin/sh
# Usage: park.sh FOLDER
# Does job.sh's part for a run that parks itself when it is told to end, and goes on from there when
# it is started again. After SIGUSR1, which warns of a time limit, it asks Slurm to requeue it.
folder=$1
rm -rf "$folder/parking"
for stream in stdout stderr; do cat "$folder/parked/$stream" >"$folder/$stream" 2>/dev/null; done
signal=
run=
trap 'signal=end; kill -TERM "$run" 2>/dev/null' HUP INT TERM
trap 'signal=requeue; kill -TERM "$run" 2>/dev/null' USR1
sh "$folder/run.sh" </dev/null >>"$folder/stdout" 2>>"$folder/stderr" 9>&- &
run=$!
# A signal ends a wait early.
while
  wait "$run"
  status=$?
  kill -0 "$run" 2>/dev/null
do :; done
if [ -e "$folder/parking/parked" ]; then
  cp "$folder/stdout" "$folder/stderr" "$folder/parking" && rm -rf "$folder/parked" &&
    mv "$folder/parking" "$folder/parked"
elif [ -z "$signal" ] || [ "$status" = 0 ]; then
  echo "$status" >"$folder/status.new"
  mv "$folder/status.new" "$folder/status"
  rm -rf "$folder/parking" "$folder/parked"
  exit 0
fi
[ "$signal" != requeue ] || scontrol requeue "${SLURM_ARRAY_JOB_ID-}_${SLURM_ARRAY_TASK_ID-}"
exit 130
