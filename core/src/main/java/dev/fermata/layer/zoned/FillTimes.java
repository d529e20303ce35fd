package dev.fermata.layer.zoned;

import dev.fermata.config.Quantity;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import java.util.List;

/** How long a command takes by how full its zone is: straight lines between some points. */
record FillTimes(List<Point> points) {
  private static final ValueType<Double> FILL = ValueTypes.number(0, 1);
  private static final ValueType<Long> TIME = Quantity.DURATION.between("0s", "1h");

  /**
   * Written {@code FILL:TIME}. A time alone is for an empty zone, and so for all if it is the only
   * one.
   */
  record Point(double fill, long timeNs) {
    static Point parse(String text) {
      int colon = text.indexOf(':');
      return new Point(
          colon < 0 ? 0 : FILL.parse(text.substring(0, colon).strip()),
          TIME.parse(text.substring(colon + 1).strip()));
    }

    String format() {
      return FILL.format(fill) + ":" + TIME.format(timeNs);
    }
  }

  private static final ValueType<List<Point>> POINTS =
      ValueTypes.listOf(ValueTypes.of(Point::parse, Point::format));

  static final ValueType<FillTimes> TYPE =
      ValueTypes.of(
          text -> new FillTimes(POINTS.parse(text)), times -> POINTS.format(times.points));

  FillTimes {
    boolean rises = !points.isEmpty();
    for (int i = 1; i < points.size(); i++) {
      rises &= points.get(i).fill() > points.get(i - 1).fill();
    }
    if (!rises) {
      throw new UserException(
          "give one time, or times for rising shares of a zone, as in 0:2ms+0.5:11ms+1:16ms");
    }
  }

  static FillTimes always(long timeNs) {
    return new FillTimes(List.of(new Point(0, timeNs)));
  }

  double timeNs(double fill) {
    Point below = points.getFirst();
    for (Point above : points) {
      if (fill < above.fill()) {
        return above.fill() == below.fill()
            ? (double) above.timeNs()
            : below.timeNs()
                + (above.timeNs() - below.timeNs())
                    * (fill - below.fill())
                    / (above.fill() - below.fill());
      }
      below = above;
    }
    return (double) below.timeNs();
  }
}
