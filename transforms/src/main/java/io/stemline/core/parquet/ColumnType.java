package io.stemline.core.parquet;

import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.RecordConsumer;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Type.Repetition;
import org.apache.parquet.schema.Types;

/** The types that a column can have, and how each is declared, written and read in Parquet. */
enum ColumnType {
  TEXT,
  BOOLEAN,
  INT,
  LONG,
  DOUBLE,
  TIMESTAMP,
  TEXT_LIST,
  TEXT_MAP,
  DOUBLE_MAP;

  static ColumnType of(RecordComponent component) {
    if (component.isAnnotationPresent(EpochMicros.class)) {
      return TIMESTAMP;
    }
    if (component.getType().isEnum()) {
      return TEXT;
    }
    return switch (component.getGenericType().getTypeName()) {
      case "java.lang.String" -> TEXT;
      case "boolean", "java.lang.Boolean" -> BOOLEAN;
      case "int", "java.lang.Integer" -> INT;
      case "long", "java.lang.Long" -> LONG;
      case "double", "java.lang.Double" -> DOUBLE;
      case "java.util.List<java.lang.String>" -> TEXT_LIST;
      case "java.util.Map<java.lang.String, java.lang.String>" -> TEXT_MAP;
      case "java.util.Map<java.lang.String, java.lang.Double>" -> DOUBLE_MAP;
      default -> throw new IllegalArgumentException("no column type for " + component);
    };
  }

  Type declare(String name, Repetition repetition) {
    return switch (this) {
      case TEXT ->
          Types.primitive(PrimitiveTypeName.BINARY, repetition)
              .as(LogicalTypeAnnotation.stringType())
              .named(name);
      case BOOLEAN -> Types.primitive(PrimitiveTypeName.BOOLEAN, repetition).named(name);
      case INT -> Types.primitive(PrimitiveTypeName.INT32, repetition).named(name);
      case LONG -> Types.primitive(PrimitiveTypeName.INT64, repetition).named(name);
      case DOUBLE -> Types.primitive(PrimitiveTypeName.DOUBLE, repetition).named(name);
      case TIMESTAMP ->
          Types.primitive(PrimitiveTypeName.INT64, repetition)
              .as(LogicalTypeAnnotation.timestampType(true, LogicalTypeAnnotation.TimeUnit.MICROS))
              .named(name);
      case TEXT_LIST ->
          Types.list(repetition).element(TEXT.declare("element", Repetition.REQUIRED)).named(name);
      case TEXT_MAP, DOUBLE_MAP ->
          Types.map(repetition)
              .key(TEXT.declare("key", Repetition.REQUIRED))
              .value(valueType().declare("value", Repetition.REQUIRED))
              .named(name);
    };
  }

  void write(Object value, RecordConsumer out) {
    switch (this) {
      case TEXT -> out.addBinary(Binary.fromString(text(value)));
      case BOOLEAN -> out.addBoolean((Boolean) value);
      case INT -> out.addInteger((Integer) value);
      case LONG, TIMESTAMP -> out.addLong((Long) value);
      case DOUBLE -> out.addDouble((Double) value);
      case TEXT_LIST ->
          writeRepeated(
              "list", (List<?>) value, out, item -> TEXT.writeField("element", 0, item, out));
      case TEXT_MAP, DOUBLE_MAP ->
          writeRepeated(
              "key_value",
              ((Map<?, ?>) value).entrySet(),
              out,
              entry -> {
                TEXT.writeField("key", 0, entry.getKey(), out);
                valueType().writeField("value", 1, entry.getValue(), out);
              });
    }
  }

  /** The value of a field that is not null. */
  Object read(Group row, String name) {
    return switch (this) {
      case TEXT -> row.getString(name, 0);
      case BOOLEAN -> row.getBoolean(name, 0);
      case INT -> row.getInteger(name, 0);
      case LONG, TIMESTAMP -> row.getLong(name, 0);
      case DOUBLE -> row.getDouble(name, 0);
      case TEXT_LIST -> readRepeated(row, name).map(item -> item.getString(0, 0)).toList();
      case TEXT_MAP, DOUBLE_MAP ->
          readRepeated(row, name)
              .collect(Collectors.toMap(e -> e.getString(0, 0), e -> valueType().read(e, "value")));
    };
  }

  private static String text(Object value) {
    return value instanceof Status status
        ? status.name().toLowerCase(Locale.ROOT)
        : value.toString();
  }

  private ColumnType valueType() {
    return this == DOUBLE_MAP ? DOUBLE : TEXT;
  }

  void writeField(String field, int index, Object value, RecordConsumer out) {
    out.startField(field, index);
    write(value, out);
    out.endField(field, index);
  }

  private static <E> void writeRepeated(
      String field, Collection<E> items, RecordConsumer out, Consumer<E> writeItem) {
    out.startGroup();
    // Parquet forbids a field with no values in it.
    if (!items.isEmpty()) {
      out.startField(field, 0);
      for (E item : items) {
        out.startGroup();
        writeItem.accept(item);
        out.endGroup();
      }
      out.endField(field, 0);
    }
    out.endGroup();
  }

  private static Stream<Group> readRepeated(Group row, String name) {
    Group items = row.getGroup(name, 0);
    return IntStream.range(0, items.getFieldRepetitionCount(0)).mapToObj(i -> items.getGroup(0, i));
  }
}
