#include "discarded.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "simulator.h"

enum { MAX_LAYERS = 4, OPEN_DIRECTORIES = 16, NOTABLE_BYTES = 64 * 1024 };

static struct layer {
  char directory[PATH_MAX];
  int upper;
  struct timespec created;
} layers[MAX_LAYERS];
static int layer_count;

static int root_upper = -1;

static int64_t total_bytes;
static off_t largest_bytes = -1;
static char largest_path[PATH_MAX];

void discarded_watch(const char* directory, const char* upper) {
  if (layer_count == MAX_LAYERS) return; /* The later ones are the nodes' own. */
  struct layer* layer = &layers[layer_count];
  struct stat status;
  layer->upper = open(upper, O_PATH | O_CLOEXEC);
  if (fstat(layer->upper, &status) < 0) return;
  snprintf(layer->directory, sizeof layer->directory, "%s", directory);
  layer->created = status.st_mtim;
  layer_count++;
}

void discarded_watch_root(const char* upper) { root_upper = open(upper, O_PATH | O_CLOEXEC); }

static int count_file(const char* path, const struct stat* status, int kind, struct FTW* place) {
  (void)place;
  if (kind != FTW_F || !S_ISREG(status->st_mode)) return 0;
  if (status->st_size > 0 && status->st_blocks == 0) return 0; /* Only its owner has changed. */
  total_bytes += status->st_size;
  if (status->st_size > largest_bytes) {
    largest_bytes = status->st_size;
    snprintf(largest_path, sizeof largest_path, "%s", path);
  }
  return 0;
}

/* An overlay copies a directory up at the first write below it, even of a file that is then
 * removed. Only the top one is there from the start. */
static void report_in(const struct layer* layer, const char* below) {
  char path[PATH_MAX];
  int length = snprintf(path, sizeof path, "/proc/self/fd/%d%s/.", layer->upper, below);
  struct stat status;
  if (stat(path, &status) < 0) return;
  if (!*below && memcmp(&status.st_mtim, &layer->created, sizeof layer->created) == 0) return;
  nftw(path, count_file, OPEN_DIRECTORIES, FTW_PHYS);
  const char* name = largest_bytes < 0 ? "" : largest_path + length + 1;
  simulator_send(CALL_DISCARDED, total_bytes, name, strlen(name));
}

/* Its name begins with a slash. */
static bool report_in_root(void) {
  char path[PATH_MAX];
  int length = snprintf(path, sizeof path, "/proc/self/fd/%d/.", root_upper);
  if (root_upper < 0) return false;
  nftw(path, count_file, OPEN_DIRECTORIES, FTW_PHYS);
  if (total_bytes >= NOTABLE_BYTES) {
    simulator_send(CALL_DISCARDED, total_bytes, largest_path + length,
                   strlen(largest_path + length));
    return true;
  }
  total_bytes = 0;
  largest_bytes = -1;
  return false;
}

void discarded_report(const char* working_directory) {
  if (report_in_root()) return;
  for (const struct layer* layer = layers; layer < layers + layer_count; layer++) {
    size_t length = strlen(layer->directory);
    if (strncmp(working_directory, layer->directory, length) == 0 &&
        strchr("/", working_directory[length])) {
      report_in(layer, working_directory + length);
      return;
    }
  }
}
