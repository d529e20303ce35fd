#!/bin/sh
# Prints what a set-up script may have changed in the guest, other than its disks' data.
cat /proc/mounts /proc/partitions /proc/swaps /proc/sys/vm/* /sys/block/vd*/queue/* /sys/block/vd*/queue/iosched/* 2>/dev/null
find /sys/fs/cgroup -type d
cat /sys/fs/cgroup/cgroup.subtree_control /proc/sys/kernel/task_delayacct 2>/dev/null
stat -f -c '%f %d' /tmp /run /dev /dev/shm "${TMPDIR:-/tmp}"
for node in /run/fermata/nodes/*; do
  [ ! -d "$node" ] || on "${node##*/}" sh -c "cat /proc/mounts $node/state-*; stat -f -c '%f %d' /run /dev/shm" 2>/dev/null
done
for process in /proc/[0-9]*; do
  [ ! -e "$process/exe" ] || echo process
done
