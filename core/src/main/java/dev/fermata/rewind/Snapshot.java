package dev.fermata.rewind;

import dev.fermata.layer.SpeedLayer;
import dev.fermata.model.ChannelModel;
import dev.fermata.model.Completions;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Request;
import dev.fermata.model.ServiceTime;
import dev.fermata.model.hdd.HardDisk;
import dev.fermata.model.hdd.Layout;
import dev.fermata.model.table.DriveCache;
import dev.fermata.model.table.TableModel;
import dev.fermata.model.table.TimeTable;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of a model's state that the passing of time can change. It is found by reflection, so
 * that models need no code for it, and is restored in place.
 */
final class Snapshot {
  /** The models whose state is small. Others, such as an SSD's map, are too dear to save. */
  private static final Set<Class<?>> CHEAP =
      Set.of(ChannelModel.class, TableModel.class, HardDisk.class, SpeedLayer.class);

  /** These never change, or only when a request arrives, which is never undone. */
  private static final List<Class<?>> UNTOUCHED =
      List.of(
          Record.class,
          Enum.class,
          Request.class,
          Completions.class,
          ServiceTime.class,
          Layout.class,
          TimeTable.class,
          DriveCache.class);

  private static final ClassValue<List<Field>> FIELDS =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          List<Field> fields =
              Stream.of(type.getDeclaredFields())
                  .filter(field -> !Modifier.isStatic(field.getModifiers()))
                  .toList();
          fields.forEach(field -> field.setAccessible(true));
          return fields;
        }
      };

  private interface Undo {
    void run() throws IllegalAccessException;
  }

  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final List<Undo> undos = new ArrayList<>();

  private Snapshot() {}

  /** Returns nothing for a model that cannot be saved cheaply. */
  static Optional<Snapshot> of(DeviceModel model) {
    Snapshot snapshot = new Snapshot();
    try {
      return snapshot.save(model) ? Optional.of(snapshot) : Optional.empty();
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  void restore() {
    try {
      for (Undo undo : undos) {
        undo.run();
      }
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  private boolean save(@Nullable Object object) throws IllegalAccessException {
    if (object instanceof DeviceModel && !CHEAP.contains(object.getClass())) {
      return false;
    } else if (object == null
        || UNTOUCHED.stream().anyMatch(type -> type.isInstance(object))
        || !seen.add(object)) {
      return true;
    } else if (object instanceof Collection<?> collection) {
      return saveCollection(collection);
    } else if (object.getClass().isArray()) {
      int length = Array.getLength(object);
      Object copy = Array.newInstance(object.getClass().componentType(), length);
      System.arraycopy(object, 0, copy, 0, length);
      undos.add(() -> System.arraycopy(copy, 0, object, 0, length));
      return !(object instanceof Object[] elements) || saveAll(Arrays.asList(elements));
    }
    return object.getClass().getPackageName().startsWith("dev.fermata.") && saveFields(object);
  }

  private <T> boolean saveCollection(Collection<T> collection) throws IllegalAccessException {
    List<T> copy = new ArrayList<>(collection);
    undos.add(() -> {
      collection.clear();
      collection.addAll(copy);
    });
    return saveAll(copy);
  }

  private boolean saveAll(List<?> objects) throws IllegalAccessException {
    for (Object object : objects) {
      if (!save(object)) {
        return false;
      }
    }
    return true;
  }

  private boolean saveFields(Object object) throws IllegalAccessException {
    for (Field field : FIELDS.get(object.getClass())) {
      Object value = field.get(object);
      if (!Modifier.isFinal(field.getModifiers())) {
        undos.add(() -> field.set(object, value));
      }
      if (!field.getType().isPrimitive() && !save(value)) {
        return false;
      }
    }
    return true;
  }
}
