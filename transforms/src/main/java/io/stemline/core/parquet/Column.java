package io.stemline.core.parquet;

import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Type.Repetition;
import org.jspecify.annotations.Nullable;

/**
 * One column of a table.
 *
 * @param accessors the methods to call, in order, to get the column's value from a row
 */
record Column(String name, ColumnType type, boolean nullable, List<Method> accessors) {
  /**
   * The column for a record component, named in snake_case. A nested record gives one column for
   * each of its components.
   */
  static Stream<Column> of(RecordComponent component) {
    if (component.getType().isRecord()) {
      return Arrays.stream(component.getType().getRecordComponents())
          .map(inner -> at(inner, List.of(component.getAccessor(), inner.getAccessor())));
    }
    return Stream.of(at(component, List.of(component.getAccessor())));
  }

  private static Column at(RecordComponent component, List<Method> accessors) {
    return new Column(
        PropertyNamingStrategies.SnakeCaseStrategy.INSTANCE.translate(component.getName()),
        ColumnType.of(component),
        component.getAnnotatedType().isAnnotationPresent(Nullable.class),
        accessors);
  }

  Type declare() {
    return type.declare(name, nullable ? Repetition.OPTIONAL : Repetition.REQUIRED);
  }

  @Nullable Object valueIn(Object row) {
    try {
      Object value = row;
      for (Method accessor : accessors) {
        value = value == null ? null : accessor.invoke(value);
      }
      if (value == null && !nullable) {
        throw new IllegalArgumentException("the column " + name + " cannot be null");
      }
      return value;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("cannot get the column " + name, e);
    }
  }
}
