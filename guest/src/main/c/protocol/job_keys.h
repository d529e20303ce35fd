/* The keys of the job, which is init's instructions: KEY=VALUE entries, each ended by a NUL. */
#pragma once

#define JOB_MODULES "modules"
#define JOB_DEVICE_NODE "device-node" /* A name in /dev and its numbers, as in: fuse c10:229 */
#define JOB_SCRATCH "scratch"
#define JOB_SHARE "share"
#define JOB_ROTATIONAL "rotational"
#define JOB_SCHEDULER "scheduler"
#define JOB_QUEUE "queue"   /* FILE=TEXT, for a file in /sys/block. */
#define JOB_FORMAT "format" /* These three end in the disk's number. */
#define JOB_REPAIR "repair"
#define JOB_FORMAT_ENV "format-env" /* For either program. */
#define JOB_NODE "node"
#define JOB_NODE_CPUS "node-cpus"
#define JOB_LINK "link" /* Two nodes' numbers, nanoseconds, bytes a second, and loss in 2^32. */
#define JOB_FS "fs"
#define JOB_MOUNT_FLAGS "mount-flags"
#define JOB_MOUNT_DATA "mount-data"
#define JOB_SETUP "setup"
#define JOB_IN_TERMINAL "in-terminal"
#define JOB_OUT_TERMINAL "out-terminal"
#define JOB_ERR_TERMINAL "err-terminal"
#define JOB_HOSTNAME "hostname"
#define JOB_UMASK "umask"
#define JOB_OPEN_FILES "open-files"
#define JOB_DIRECTORY "directory"
#define JOB_ENV "env"
#define JOB_ARGUMENT "argument"
#define JOB_TOOL "tool"

/* A container's root. */
#define JOB_ROOT "root"
#define JOB_ROOT_ATTRIBUTES "root-attributes"
#define JOB_ROOT_DIRECTORY "root-directory" /* The working directory there. */
#define JOB_ROOT_BIND "root-bind" /* What it shares with init's. The host's / is at /host. */
#define JOB_ROOT_VOLUME "root-volume"

/* A run that `fermata crash` records. These are the kernel's parameters in provoke.c. */
#define JOB_PROVOCATION "provocation"
#define JOB_ROOM "room"

/* A guest that runs its checks. After the first job comes one for each check. */
#define JOB_SERVES_CHECKS "serves-checks"
#define JOB_CHECK_SECONDS "check-seconds" /* On the guest's clock, after which it has hung. */
#define JOB_DATE_SECONDS "date-seconds"
#define JOB_CHANGED_INODES "changed-inodes" /* Asks for a digest. Numbers, each after a space. */
#define JOB_STARTED_NS "started-ns"         /* The date of the recorded command's start. */
#define JOB_LISTS_READS "lists-reads"

/* The tool that tells which changes have survived a power cut. */
#define INSPECT_TOOL "inspect-recovered"

/* If the job has tools, this leads the command's PATH. */
#define NODE_TOOLS_FOLDER "/run/fermata/bin"
