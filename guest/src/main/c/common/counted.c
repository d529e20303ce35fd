#include "counted.h"

#include <string.h>
#include <sys/random.h>

#include "host.h"
#include "mailbox.h"

static int random_fd = -1;
static PARKED uint64_t random_draws;

bool counted_is_random_source(int fd) { return fd == random_fd; }

void counted_note_open(const char* path, int fd) {
  if (mailbox && mailbox->counted && random_fd < 0 && strcmp(path, "/dev/random") == 0)
    random_fd = fd;
}

/* SplitMix64. */
void counted_fill_random(void* buffer, size_t bytes) {
  for (size_t done = 0; done < bytes; done += sizeof(uint64_t)) {
    uint64_t word = mailbox->seed * 0xd1342543de82ef95 + ++random_draws * 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    word ^= word >> 31;
    memcpy((char*)buffer + done, &word, bytes - done < sizeof word ? bytes - done : sizeof word);
  }
}

WRAPPER ssize_t getrandom(void* buffer, size_t bytes, unsigned flags) {
  if (!mailbox || !mailbox->counted) return HOST(getrandom)(buffer, bytes, flags);
  counted_fill_random(buffer, bytes);
  return bytes;
}
