package io.stemline.table;

import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Type.Repetition;
import org.jspecify.annotations.Nullable;

/**
 * One column of a table.
 *
 * @param accessor gives a row's value; without one, the column is null in every row
 */
record Column(String name, ColumnType type, boolean nullable, @Nullable Method accessor) {
  /** The component's column, which has the same name as its key in JSON. */
  static Column of(RecordComponent component) {
    return new Column(
        PropertyNamingStrategies.SnakeCaseStrategy.INSTANCE.translate(component.getName()),
        ColumnType.of(component),
        component.getAnnotatedType().isAnnotationPresent(Nullable.class),
        component.getAccessor());
  }

  static Column ofNulls(String name, ColumnType type) {
    return new Column(name, type, true, null);
  }

  Type declare() {
    return type.declare(name, nullable ? Repetition.OPTIONAL : Repetition.REQUIRED);
  }

  @Nullable Object valueIn(Object row) {
    try {
      Object value = accessor == null ? null : accessor.invoke(row);
      if (value == null && !nullable) {
        throw new IllegalArgumentException("the column " + name + " cannot be null");
      }
      return value;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("cannot get the column " + name, e);
    }
  }
}
