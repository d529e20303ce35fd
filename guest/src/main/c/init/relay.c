#include "relay.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include "input.h"
#include "job.h"
#include "simulator.h"
#include "status.h"
#include "terminal.h"

enum { DOORBELL = STREAM_COUNT, CHILDREN, INPUT, WATCHED_COUNT };

static struct pollfd watched[WATCHED_COUNT];
static int stream_fds[STREAM_COUNT];

static void make_raw(int terminal) {
  struct termios mode;
  tcgetattr(terminal, &mode);
  cfmakeraw(&mode);
  tcsetattr(terminal, TCSANOW, &mode);
}

/* A terminal where the caller has one, so that programs buffer and colour as they would there. */
static void open_stream(enum stream stream, const char* terminal_size) {
  int ends[2];
  struct winsize size = {0};
  if (terminal_size && sscanf(terminal_size, "%hu %hu", &size.ws_row, &size.ws_col) == 2 &&
      openpty(&ends[0], &ends[1], NULL, NULL, &size) == 0) {
    make_raw(ends[1]);
  } else if (pipe(ends) < 0) {
    fail("cannot create a pipe: %m");
  }
  fcntl(ends[0], F_SETFD, FD_CLOEXEC);
  fcntl(ends[1], F_SETFD, FD_CLOEXEC);
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  watched[stream] = (struct pollfd){.fd = ends[0], .events = POLLIN};
  stream_fds[stream] = ends[1];
}

static void share_terminal(void) {
  watched[STREAM_TERMINAL] = (struct pollfd){.fd = terminal_master(), .events = POLLIN};
  if (job_value(JOB_OUT_TERMINAL)) stream_fds[STREAM_OUT] = terminal_slave();
  if (job_value(JOB_ERR_TERMINAL)) stream_fds[STREAM_ERR] = terminal_slave();
}

/* One terminal for both keeps their order. */
static void join_streams(void) {
  if (job_value(JOB_OUT_TERMINAL) && job_value(JOB_ERR_TERMINAL))
    stream_fds[STREAM_OUT] = stream_fds[STREAM_ERR];
}

void relay_add_terminal(void) {
  if (terminal_open()) share_terminal();
  join_streams();
}

void relay_start(void) {
  bool are_apart = !job_value(JOB_IN_TERMINAL);
  open_stream(STREAM_OUT, are_apart ? job_value(JOB_OUT_TERMINAL) : NULL);
  open_stream(STREAM_ERR, are_apart ? job_value(JOB_ERR_TERMINAL) : NULL);
  open_stream(STREAM_LOG, NULL);
  watched[STREAM_TERMINAL].fd = -1;
  relay_add_terminal();

  int doorbell = open("/dev/tty1", O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (doorbell < 0) fail("cannot open /dev/tty1: %m");
  make_raw(doorbell);
  watched[DOORBELL] = (struct pollfd){.fd = doorbell, .events = POLLIN};

  sigset_t child_signal;
  sigemptyset(&child_signal);
  sigaddset(&child_signal, SIGCHLD);
  sigprocmask(SIG_BLOCK, &child_signal, NULL);
  watched[CHILDREN] = (struct pollfd){.fd = signalfd(-1, &child_signal, SFD_NONBLOCK | SFD_CLOEXEC),
                                      .events = POLLIN};

  struct sched_param highest = {.sched_priority = sched_get_priority_max(SCHED_FIFO)};
  if (sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &highest) < 0)
    fail("cannot raise init's priority: %m");
  mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT);
  simulator_tell(CALL_EXEMPT, 0);
}

int relay_stream_fd(enum stream stream) { return stream_fds[stream]; }

static bool pass_on(enum stream stream) {
  static char buffer[HYPERCALL_MAX_BYTES];
  ssize_t length = read(watched[stream].fd, buffer, sizeof buffer);
  if (length <= 0) return false;
  if (simulator_send(CALL_WRITE, stream, buffer, length) < 0 && stream != STREAM_TERMINAL) {
    close(watched[stream].fd); /* The writer gets SIGPIPE, as it would from the caller's pipe. */
    watched[stream].fd = -1;
  }
  return true;
}

void relay_drain(void) {
  for (int stream = 0; stream < STREAM_COUNT; stream++) {
    while (pass_on(stream)) continue;
  }
}

/* Returns whether the simulator has a new job. */
static bool relay_until_a_child_changes(void) {
  do {
    watched[INPUT] = (struct pollfd){.fd = input_feed_fd(), .events = POLLOUT};
    if (poll(watched, WATCHED_COUNT, -1) < 0) continue;
    for (int stream = 0; stream < STREAM_COUNT; stream++) {
      if (watched[stream].revents) pass_on(stream);
    }
    if (watched[INPUT].revents) input_feed();
    char bells;
    if (watched[DOORBELL].revents && read(watched[DOORBELL].fd, &bells, 1) == 1) {
      if (bells & BELL_RESIZE) terminal_resize();
      input_answer_bells(bells);
      if (bells & BELL_JOB) return true;
    }
  } while (!watched[CHILDREN].revents);
  struct signalfd_siginfo info;
  while (read(watched[CHILDREN].fd, &info, sizeof info) > 0) continue;
  return false;
}

int relay_until_exit(pid_t child) {
  int status;
  while ((status = relay_until_exit_or_job(child)) == RELAY_NEW_JOB) continue;
  return status;
}

int relay_until_exit_or_job(pid_t child) {
  for (;;) {
    int status;
    pid_t ended = waitpid(-1, &status, WNOHANG);
    if (ended < 0) return 0;
    if (ended == child) return status_for_shell(status);
    if (ended == 0 && relay_until_a_child_changes()) return RELAY_NEW_JOB;
  }
}
