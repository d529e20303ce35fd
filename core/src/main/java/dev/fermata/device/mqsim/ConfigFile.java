package dev.fermata.device.mqsim;

import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParser;
import javax.xml.parsers.SAXParserFactory;
import org.jspecify.annotations.Nullable;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.Locator;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.helpers.DefaultHandler;

/** Lists the settings in MQSim's XML, without knowing what they mean. */
final class ConfigFile extends DefaultHandler {
  static final String HOST = "Host_Parameter_Set";
  static final String DEVICE = "Device_Parameter_Set";
  static final String FLASH = "Flash_Parameter_Set";

  private static final String ROOT = "Execution_Parameter_Set";
  private static final Map<String, String> PARENTS =
      Map.of(HOST, ROOT, DEVICE, ROOT, FLASH, DEVICE);

  /** MQSim has about 60. */
  private static final int MOST_SETTINGS = 1000;

  /** XML allows nothing before its declaration, but MQSim does. */
  private static final Pattern DECLARATION = Pattern.compile("<\\?xml\\s[^<>]*+>");

  private record Open(String name, String origin, StringBuilder text) {}

  private final Path file;
  private final List<Setting> settings = new ArrayList<>();
  private final ArrayDeque<Open> open = new ArrayDeque<>();
  private @Nullable Locator locator;

  private ConfigFile(Path file) {
    this.file = file;
  }

  /** Returns them in the file's order. An attribute is given as a setting {@code element@name}. */
  static List<Setting> read(Path file) {
    String text =
        DECLARATION
            .matcher(TextFiles.read(file))
            .replaceFirst(found -> found.group().replaceAll("[^\n]", ""));
    ConfigFile handler = new ConfigFile(file);
    try {
      parser().parse(new InputSource(new StringReader(text)), handler);
    } catch (SAXParseException e) {
      String problem =
          String.valueOf(e.getMessage()).contains("disallow-doctype-decl")
              ? "a DOCTYPE is not read, and MQSim needs none; remove it"
              : "this is not well-formed XML; correct it, or give MQSim's ssdconfig.xml. "
                  + e.getMessage();
      throw new UserException(problem).at(file + ":" + Math.max(1, e.getLineNumber()));
    } catch (SAXException | IOException e) {
      throw new UserException(file + " is not well-formed XML; give MQSim's ssdconfig.xml");
    }
    return handler.settings;
  }

  /** Without a DOCTYPE there are no entities, and so nothing to fetch or to expand. */
  private static SAXParser parser() {
    try {
      SAXParserFactory factory = SAXParserFactory.newDefaultInstance();
      factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
      factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
      factory.setFeature("http://xml.org/sax/features/external-general-entities", false);
      factory.setFeature("http://xml.org/sax/features/external-parameter-entities", false);
      return factory.newSAXParser();
    } catch (ParserConfigurationException | SAXException e) {
      throw new IllegalStateException("the JDK's XML parser lacks a feature", e);
    }
  }

  @Override
  public void setDocumentLocator(Locator given) {
    locator = given;
  }

  @Override
  public void startElement(String uri, String localName, String name, Attributes attributes) {
    String origin = file + ":" + (locator == null ? 1 : locator.getLineNumber());
    if (open.isEmpty() && !name.equals(ROOT)) {
      throw new UserException(
          "%s: MQSim's drive is an <%s>, and this is %s; give its ssdconfig.xml, not its workload or its results"
              .formatted(origin, ROOT, UserException.quote(name)));
    }
    for (int i = 0; i < attributes.getLength(); i++) {
      add(new Setting(name, name + "@" + attributes.getQName(i), attributes.getValue(i), origin));
    }
    open.push(new Open(name, origin, new StringBuilder()));
  }

  @Override
  public void characters(char[] characters, int start, int length) {
    open.element().text().append(characters, start, length);
  }

  @Override
  public void endElement(String uri, String localName, String name) {
    Open element = open.pop();
    String parent = open.isEmpty() ? "" : open.element().name();
    String text = element.text().toString().replaceAll("[\\h\\s]+", " ").strip();
    boolean isSection = open.isEmpty() || parent.equals(PARENTS.get(name));
    if (!isSection) {
      add(new Setting(isInSection() ? parent : "", name, text, element.origin()));
    } else if (!text.isEmpty()) {
      throw new UserException(
          "%s: %s holds the text %s outside any setting; remove it, or put it in <!-- -->"
              .formatted(element.origin(), name, UserException.quote(text)));
    }
  }

  /** A section inside some other element is not one, which is a way to put it out of use. */
  private boolean isInSection() {
    String parent = "";
    for (Open element : open.reversed()) {
      if (!parent.isEmpty() && !parent.equals(PARENTS.get(element.name()))) {
        return false;
      }
      parent = element.name();
    }
    return true;
  }

  private void add(Setting setting) {
    if (settings.size() == MOST_SETTINGS) {
      throw new UserException(
          file
              + " has more than 1,000 settings, which is the limit; check that it is MQSim's ssdconfig.xml");
    }
    settings.add(setting);
  }
}
