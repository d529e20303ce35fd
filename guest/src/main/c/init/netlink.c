#include "netlink.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static union {
  struct nlmsghdr header;
  char bytes[1024];
} message;

static void* append(const void* value, size_t bytes) {
  char* place = message.bytes + message.header.nlmsg_len;
  if (bytes) memcpy(place, value, bytes);
  message.header.nlmsg_len += NLMSG_ALIGN(bytes);
  return place;
}

void netlink_begin(int type, int flags, const void* header, size_t bytes) {
  memset(&message, 0, sizeof message);
  message.header = (struct nlmsghdr){.nlmsg_len = NLMSG_HDRLEN,
                                     .nlmsg_type = type,
                                     .nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags};
  append(header, bytes);
}

struct rtattr* netlink_add(int type, const void* value, size_t bytes) {
  struct rtattr* attribute = append(&(struct rtattr){RTA_LENGTH(bytes), type}, sizeof *attribute);
  append(value, bytes);
  return attribute;
}

void netlink_close(struct rtattr* outer) {
  outer->rta_len = message.bytes + message.header.nlmsg_len - (char*)outer;
}

bool netlink_send(void) {
  int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
  if (fd < 0) return false;
  struct {
    struct nlmsghdr header;
    struct nlmsgerr result;
  } answer;
  bool answered = send(fd, &message, message.header.nlmsg_len, 0) > 0 &&
                  recv(fd, &answer, sizeof answer, 0) == sizeof answer;
  int error = answered ? -answer.result.error : errno;
  close(fd);
  errno = error;
  return error == 0;
}
