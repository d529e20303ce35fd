package dev.fermata.lab.summary;

import dev.fermata.config.Quantity;
import dev.fermata.config.Words;
import dev.fermata.store.image.Inspection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What {@code image info} prints, for programs and for people. */
public record ImageSummary(
    int imageVersion,
    long sizeBytes,
    boolean modelState,
    @Nullable String bottom,
    List<Layer> layers) {
  public record Layer(
      String file,
      boolean snapshot,
      boolean closed,
      String hash,
      long fileBytes,
      long dataBytes,
      long liveBytes,
      long metadataBytes) {}

  public static ImageSummary of(Inspection image) {
    return new ImageSummary(
        Inspection.VERSION,
        image.sizeBytes(),
        image.modelState(),
        image.bottom().orElse(null),
        image.layers().stream()
            .map(layer ->
                new Layer(
                    layer.file().toString(),
                    layer.snapshot(),
                    layer.closed(),
                    layer.hash(),
                    layer.fileBytes(),
                    layer.dataBytes(),
                    layer.liveBytes(),
                    layer.metadataBytes()))
            .toList());
  }

  public String toText() {
    StringBuilder text =
        new StringBuilder(
            "A disk of %s in an image of version %d%s\n"
                .formatted(
                    Quantity.SIZE.format(sizeBytes),
                    imageVersion,
                    modelState ? ", with a model's state" : ""));
    String row = "%-9s %9s %9s %9s  %-12s  %s\n";
    text.append(row.formatted("layer", "written", "in use", "metadata", "hash", "file"));
    for (Layer layer : layers) {
      text.append(
          row.formatted(
              layer.snapshot() ? "snapshot" : "writable",
              Words.size(layer.dataBytes()),
              Words.size(layer.liveBytes()),
              Words.size(layer.metadataBytes()),
              layer.hash().substring(0, 12),
              layer.file() + (layer.closed() ? "" : " (its last run was killed)")));
    }
    if (bottom != null) {
      text.append(row.formatted("base", "", "", "", "", bottom));
    }
    return text.toString();
  }
}
