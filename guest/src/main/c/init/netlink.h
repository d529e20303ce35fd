/* Requests to the kernel's network, one at a time. The host need not have iproute2. */
#pragma once

#include <linux/rtnetlink.h>
#include <stdbool.h>
#include <stddef.h>

void netlink_begin(int type, int flags, const void* header, size_t bytes);

/* Adds an attribute. Those that follow are within it if it is then given to netlink_close. */
struct rtattr* netlink_add(int type, const void* value, size_t bytes);
void netlink_close(struct rtattr* outer);

/* Sends it to the network that this process is in. A failure sets errno. */
bool netlink_send(void);
