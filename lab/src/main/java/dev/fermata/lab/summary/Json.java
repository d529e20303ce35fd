package dev.fermata.lab.summary;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Iterator;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes records as JSON, and reads them back. A component {@code wallSeconds} is the field {@code
 * wall_seconds}; {@link JsonProperty} names one otherwise, {@link JsonUnwrapped} lifts a record's
 * fields into its parent, and {@link JsonInclude} leaves a null out.
 *
 * <p>Writing drives Jackson's generator directly, since loading its mapper adds a fifth of a second
 * to a command. Only sweeps and {@code learn} read.
 */
public final class Json {
  /** The version of summary.json, of the files beside it, and of a sweep's directory. */
  public static final int FORMAT = 1;

  private static final JsonFactory FACTORY =
      JsonFactory.builder().enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN).build();

  private record Versioned(int format, @JsonUnwrapped Record content) {}

  private static final class Reader {
    static final ObjectMapper MAPPER =
        new ObjectMapper()
            .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    private Reader() {}
  }

  private Json() {}

  /** Returns the text of a file: the format's version and then the record's fields, indented. */
  public static String document(Record content) {
    return text(new Versioned(FORMAT, content), true) + "\n";
  }

  /** Returns a record on one line. */
  public static String compact(Record content) {
    return text(content, false);
  }

  /** Writes a record on one line. A stream in it is a list that need not fit in memory. */
  public static void writeCompact(OutputStream out, Record content) throws IOException {
    try (JsonGenerator json = FACTORY.createGenerator(out)) {
      write(json, content);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Reads a file. Fields that the record lacks, as a later release may add, are passed over. */
  public static <T extends Record> T read(Path file, Class<T> type) throws IOException {
    T content = Reader.MAPPER.readValue(file.toFile(), type);
    if (content == null) {
      throw new IOException(file + " holds no object");
    }
    return content;
  }

  /** The same for a text. */
  public static <T extends Record> T parse(String text, Class<T> type) throws IOException {
    return Optional.ofNullable(Reader.MAPPER.readValue(text, type))
        .orElseThrow(() -> new IOException("it holds no object"));
  }

  /** Another program's JSON as maps, lists, numbers and strings, and the index just after it. */
  public record Value(@Nullable Object tree, int end) {}

  /**
   * Reads the value that starts at an index of a text. The exception's message says what is wrong.
   */
  public static Value valueAt(String text, int start) throws IOException {
    StringReader rest = new StringReader(text);
    long _ = rest.skip(start);
    try (JsonParser parser = Reader.MAPPER.createParser(rest)) {
      Object tree = parser.readValueAs(Object.class);
      return new Value(tree, start + (int) parser.currentLocation().getCharOffset());
    } catch (JsonProcessingException e) {
      long line = text.chars().limit(start).filter(c -> c == '\n').count();
      throw new IOException(
          e.getLocation() == null
              ? "it is nested more than 1,000 deep, or a value is too long"
              : "it breaks off or goes wrong at line " + (line + e.getLocation().getLineNr()),
          e);
    }
  }

  /** Returns YAML as the same kind of tree. The exception's message says what is wrong. */
  public static @Nullable Object yamlOf(String text) throws IOException {
    try {
      return new YAMLMapper().readValue(text, Object.class);
    } catch (JsonProcessingException e) {
      throw new IOException(
          e.getLocation() == null
              ? "it is too deep or too long"
              : "it goes wrong at line " + e.getLocation().getLineNr(),
          e);
    }
  }

  private static String text(Record content, boolean indented) {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = FACTORY.createGenerator(text)) {
      write(indented ? json.useDefaultPrettyPrinter() : json, content);
    } catch (IOException | ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
    return text.toString();
  }

  private static void write(JsonGenerator json, @Nullable Object value)
      throws IOException, ReflectiveOperationException {
    switch (value) {
      case Record record -> {
        json.writeStartObject();
        writeFields(json, record);
        json.writeEndObject();
      }
      case Map<?, ?> map -> {
        json.writeStartObject();
        for (Map.Entry<?, ?> entry : map.entrySet()) {
          json.writeFieldName(String.valueOf(entry.getKey()));
          write(json, entry.getValue());
        }
        json.writeEndObject();
      }
      case Enum<?> constant -> json.writeString(constant.name());
      case Collection<?> items -> write(json, items.stream());
      case Stream<?> items -> {
        json.writeStartArray();
        for (Iterator<?> all = items.iterator(); all.hasNext(); ) {
          write(json, all.next());
        }
        json.writeEndArray();
      }
      case null, default -> json.writeObject(value);
    }
  }

  private static void writeFields(JsonGenerator json, Record record)
      throws IOException, ReflectiveOperationException {
    for (RecordComponent component : record.getClass().getRecordComponents()) {
      Method accessor = component.getAccessor();
      accessor.setAccessible(true);
      Object value = accessor.invoke(record);
      if (value instanceof Record inner && accessor.isAnnotationPresent(JsonUnwrapped.class)) {
        writeFields(json, inner);
      } else if (value != null || !accessor.isAnnotationPresent(JsonInclude.class)) {
        JsonProperty named = accessor.getAnnotation(JsonProperty.class);
        json.writeFieldName(
            named == null
                ? component.getName().replaceAll("[A-Z]", "_$0").toLowerCase(Locale.ROOT)
                : named.value());
        write(json, value);
      }
    }
  }
}
