package dev.fermata.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.image.Inspection;
import dev.fermata.input.Quantity;
import dev.fermata.lab.report.Words;
import java.io.IOException;

/** What {@code image info} prints, for programs and for people. */
record ImageInfo(Inspection image) {
  void writeJson(JsonGenerator json) throws IOException {
    json.writeNumberField("image_version", Inspection.VERSION);
    json.writeNumberField("size_bytes", image.sizeBytes());
    json.writeBooleanField("model_state", image.modelState());
    json.writeStringField("bottom", image.bottom().orElse(null));
    json.writeArrayFieldStart("layers");
    for (Inspection.Layer layer : image.layers()) {
      json.writeStartObject();
      json.writeStringField("file", layer.file().toString());
      json.writeBooleanField("snapshot", layer.snapshot());
      json.writeBooleanField("closed", layer.closed());
      json.writeStringField("hash", layer.hash());
      json.writeNumberField("file_bytes", layer.fileBytes());
      json.writeNumberField("data_bytes", layer.dataBytes());
      json.writeNumberField("live_bytes", layer.liveBytes());
      json.writeNumberField("metadata_bytes", layer.metadataBytes());
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  String toText() {
    StringBuilder text =
        new StringBuilder(
            "A disk of %s in an image of version %d%s\n"
                .formatted(
                    Quantity.SIZE.format(image.sizeBytes()),
                    Inspection.VERSION,
                    image.modelState() ? ", with a model's state" : ""));
    String row = "%-9s %9s %9s %9s  %-12s  %s\n";
    text.append(row.formatted("layer", "written", "in use", "metadata", "hash", "file"));
    for (Inspection.Layer layer : image.layers()) {
      text.append(
          row.formatted(
              layer.snapshot() ? "snapshot" : "writable",
              Words.size(layer.dataBytes()),
              Words.size(layer.liveBytes()),
              Words.size(layer.metadataBytes()),
              layer.hash().substring(0, 12),
              layer.file() + (layer.closed() ? "" : " (its last run was killed)")));
    }
    image.bottom().ifPresent(name -> text.append(row.formatted("base", "", "", "", "", name)));
    return text.toString();
  }
}
