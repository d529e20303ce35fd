package dev.fermata.fs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.fermata.config.UserException;
import dev.fermata.host.PackageCache;
import dev.fermata.model.zone.ZoneLayout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** The values of {@code --fs}. */
public enum FileSystemType {
  EXT4("mke2fs", "e2fsprogs"),
  EXT3("mke2fs", "e2fsprogs"),
  EXT2("mke2fs", "e2fsprogs"),
  XFS("mkfs.xfs", "xfsprogs"),
  BTRFS("mkfs.btrfs", "btrfs-progs"),
  F2FS("mkfs.f2fs", "f2fs-tools"),
  NONE("", "");

  private static final String PREZEROED = "assume_storage_prezeroed";
  private static final int LEAST_BTRFS_ZONES = 11;

  private final String program;
  private final String debianPackage;

  FileSystemType(String program, String debianPackage) {
    this.program = program;
    this.debianPackage = debianPackage;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Returns whether its formatter is at hand without a download. */
  public boolean isInstalled() {
    return PackageCache.find(program, debianPackage).isPresent();
  }

  PackageCache.Tool formatter(Consumer<String> notes) {
    return PackageCache.obtain(program, debianPackage, notes);
  }

  /** Returns the formatter's options. The disk is blank, so nothing needs zeroing or discarding. */
  List<String> formatOptions(Path formatter, boolean zoned) throws IOException {
    return switch (this) {
      case EXT4, EXT3, EXT2 -> {
        boolean knowsPrezeroed = Files.readString(formatter, ISO_8859_1).contains(PREZEROED);
        String zeroing =
            knowsPrezeroed ? PREZEROED + "=1" : "lazy_itable_init=1,lazy_journal_init=1";
        yield List.of("-q", "-F", "-t", label(), "-E", "nodiscard," + zeroing);
      }
      case XFS, BTRFS -> List.of("-q", "-K");
      case F2FS -> zoned ? List.of("-m") : List.of("-t", "0");
      case NONE -> List.of();
    };
  }

  /** Refuses a disk with zones that it cannot be made on. */
  public void checkFit(ZoneLayout zones) {
    if (this == F2FS && zones.conventional() == 0) {
      throw new UserException(
          "F2FS keeps its metadata in conventional zones, and the disk has none; add zoned-conventional=1, or use --fs btrfs");
    } else if (this != F2FS && this != BTRFS && this != NONE) {
      throw new UserException(
          label()
              + " writes in any order, which a zoned disk refuses; use --fs btrfs, f2fs or none");
    } else if (this == BTRFS && zonesThatBtrfsOpens(zones) < LEAST_BTRFS_ZONES) {
      throw new UserException(
          "Btrfs would keep to %d open zones on this disk, and hangs with fewer than %d; give the disk more zones (size, zoned-size), with zoned-max-open at least %<d and less than their number"
              .formatted(zonesThatBtrfsOpens(zones), LEAST_BTRFS_ZONES));
    }
  }

  /** Linux passes over a limit that the disk has too few zones to reach. */
  private static int zonesThatBtrfsOpens(ZoneLayout zones) {
    return IntStream.of(zones.maxOpen(), zones.maxActive(), 128)
        .filter(limit -> limit > 0 && limit < zones.count() - zones.conventional())
        .min()
        .orElse(Math.max(8, zones.count() / 4));
  }

  /** Returns the mount options that keep ext4's background start-up work out of the measurement. */
  List<String> quietOptions() {
    return this == EXT4 || this == EXT3
        ? List.of("noinit_itable", "no_prefetch_block_bitmaps")
        : List.of();
  }

  /** Returns whether this type's driver mounts a file system made as the other. */
  boolean mounts(FileSystemType found) {
    return this == found || (this == EXT4 && (found == EXT3 || found == EXT2));
  }
}
