package dev.fermata.lab.summary;

import dev.fermata.explain.FileStats;
import java.math.BigDecimal;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A row of {@code files}. Only Fermata's kernel reports syncs. */
public record FileSummary(
    String path,
    String kind,
    boolean deleted,
    long requests,
    long bytesRead,
    long bytesWritten,
    BigDecimal responseSeconds,
    @Nullable BigDecimal busySeconds,
    @Nullable Long syncs,
    @Nullable BigDecimal syncSeconds,
    DiskSummary.@Nullable Times syncUs) {
  public static FileSummary of(FileStats file, boolean syncsAreKnown) {
    return new FileSummary(
        file.name(),
        file.kind().name().toLowerCase(Locale.ROOT),
        file.isDeleted(),
        file.requests(),
        file.bytesRead(),
        file.bytesWritten(),
        Totals.seconds(file.responseNs()),
        Totals.seconds(file.busyNs()),
        syncsAreKnown ? file.syncs() : null,
        syncsAreKnown ? Totals.seconds(file.syncNs()) : null,
        file.syncs() > 0 ? DiskSummary.Times.of(file.syncTimes()) : null);
  }
}
