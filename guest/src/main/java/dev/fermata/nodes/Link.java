package dev.fermata.nodes;

import dev.fermata.config.Note;
import dev.fermata.config.Quantity;
import dev.fermata.config.Rates;
import dev.fermata.config.Spec;
import dev.fermata.config.Spelling;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One {@code --link}: some settings, for one pair of nodes or for all.
 *
 * @param spec its base is the pair, as in {@code a-b}, or is empty
 */
public record Link(Spec spec) {
  /** A setting, with its value where none is given. */
  record Setting<T>(String name, ValueType<T> type, T fallback) {}

  static final Setting<Long> DELAY =
      new Setting<>("delay", Quantity.DURATION.between("0s", "1min"), 0L);
  static final Setting<Long> RATE =
      new Setting<>("rate", respelt(Rates.OR_UNLIMITED, Link::inBytes), Rates.UNLIMITED);
  static final Setting<Double> LOSS =
      new Setting<>("loss", respelt(ValueTypes.number(0, 1), Link::asShare), 0.0);
  static final List<Setting<?>> SETTINGS = List.of(DELAY, RATE, LOSS);

  private static final String NUMBER = "(\\d{1,18}(?:\\.\\d{1,18})?) ?";
  private static final Pattern BITS = Pattern.compile(NUMBER + "([kKmMgGtT])(bit|bit/s|bps)");
  private static final Pattern PERCENT = Pattern.compile(NUMBER + "%");

  private static final String EXAMPLE = "a-b,delay=1ms,rate=125MB/s,loss=0.01";

  public static final ValueType<Link> TYPE =
      ValueTypes.of(Link::parse, Link::format, text -> parse(text).notes());

  /** Returns a type that also takes what the function turns into its own spelling. */
  private static <T> ValueType<T> respelt(ValueType<T> type, UnaryOperator<String> respelling) {
    return ValueTypes.of(
        text -> type.parse(respelling.apply(text)),
        type::format,
        text -> type.notesOn(respelling.apply(text)));
  }

  /** Networks go by bits, as in {@code 10Gbit/s} and {@code 100Mbps}. */
  private static String inBytes(String text) {
    Matcher bits = BITS.matcher(text.strip());
    if (!bits.matches()) {
      return text;
    }
    int digits = 3 * (1 + "kmgt".indexOf(bits.group(2).toLowerCase(Locale.ROOT)));
    return new BigDecimal(bits.group(1)).movePointRight(digits).toBigInteger().shiftRight(3)
        + "B/s";
  }

  private static String asShare(String text) {
    Matcher percent = PERCENT.matcher(text.strip());
    return percent.matches()
        ? new BigDecimal(percent.group(1)).movePointLeft(2).toPlainString()
        : text;
  }

  private static Link parse(String text) {
    boolean hasPair = !text.split(",", 2)[0].contains("=");
    Spec spec = Spec.parse("link", hasPair ? text : "," + text, EXAMPLE);
    if (spec.overrides().isEmpty()) {
      throw new UserException(
          UserException.quote(text) + " sets nothing; write for example " + EXAMPLE);
    }
    List<String> names = SETTINGS.stream().map(Setting::name).toList();
    for (String key : spec.overrides().keySet()) {
      if (!names.contains(key)) {
        throw Spelling.unknown("key", key, names);
      }
    }
    Link link = new Link(new Spec(spec.base().strip(), spec.overrides()));
    for (Setting<?> setting : SETTINGS) {
      Object _ = link.find(setting);
    }
    return link;
  }

  /** Returns the one that sets only this key. */
  public static Link of(String pair, String key, String value) {
    return parse(pair + "," + key + "=" + value);
  }

  /** Returns the others without the settings that this one replaces, and then this. */
  public List<Link> over(List<Link> others) {
    List<Link> all = new ArrayList<>();
    for (Link other : others) {
      Map<String, String> kept = new LinkedHashMap<>(other.spec.overrides());
      boolean joinsTheSame =
          other.pair().length() == pair().length()
              && (pair() + "-" + pair()).contains(other.pair());
      if (pair().isEmpty() || joinsTheSame) {
        kept.keySet().removeAll(spec.overrides().keySet());
      }
      if (!kept.isEmpty()) {
        all.add(new Link(new Spec(other.pair(), kept)));
      }
    }
    all.add(this);
    return all;
  }

  String pair() {
    return spec.base();
  }

  <T> Optional<T> find(Setting<T> setting) {
    return Optional.ofNullable(spec.overrides().get(setting.name()))
        .map(text -> setting.type().read(setting.name(), text, _ -> {}));
  }

  private List<Note> notes() {
    return SETTINGS.stream()
        .flatMap(setting ->
            Optional.ofNullable(spec.overrides().get(setting.name())).stream()
                .flatMap(text -> setting.type().notesOn(text).stream())
                .map(note -> note.about(setting.name())))
        .toList();
  }

  public String format() {
    return spec.format().replaceFirst("^,", "");
  }
}
