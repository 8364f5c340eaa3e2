package io.stemline.core.parquet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.serialization.StrictText;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;

/** Parquet's values as JSON. Dates and times become ISO 8601 text. */
final class JsonValues {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
  private static final long JULIAN_DAY_OF_EPOCH = 2_440_588;

  private JsonValues() {}

  static List<JsonNode> fields(Group group) {
    return IntStream.range(0, group.getType().getFieldCount())
        .mapToObj(field -> field(group, field))
        .toList();
  }

  private static JsonNode field(Group group, int field) {
    int count = group.getFieldRepetitionCount(field);
    if (!group.getType().getType(field).isRepetition(Type.Repetition.REPEATED)) {
      return count == 0 ? NODES.nullNode() : value(group, field, 0);
    }
    ArrayNode items = NODES.arrayNode();
    for (int i = 0; i < count; i++) {
      items.add(value(group, field, i));
    }
    return items;
  }

  private static JsonNode value(Group group, int field, int index) {
    Type type = group.getType().getType(field);
    if (!type.isPrimitive()) {
      return nested(group.getGroup(field, index));
    }
    PrimitiveType primitive = type.asPrimitiveType();
    return switch (primitive.getPrimitiveTypeName()) {
      case BOOLEAN -> NODES.booleanNode(group.getBoolean(field, index));
      case FLOAT -> NODES.numberNode(group.getFloat(field, index));
      case DOUBLE -> NODES.numberNode(group.getDouble(field, index));
      case INT32 -> integer(primitive, group.getInteger(field, index));
      case INT64 -> integer(primitive, group.getLong(field, index));
      case INT96 -> sparkTimestamp(group.getInt96(field, index));
      case BINARY, FIXED_LEN_BYTE_ARRAY -> binary(primitive, group.getBinary(field, index));
    };
  }

  private static JsonNode nested(Group group) {
    GroupType type = group.getType();
    LogicalTypeAnnotation logicalType = type.getLogicalTypeAnnotation();
    if (logicalType instanceof LogicalTypeAnnotation.ListLogicalTypeAnnotation) {
      // Each item is wrapped in a struct of one field, except by the oldest writers.
      ArrayNode items = NODES.arrayNode();
      field(group, 0)
          .forEach(
              item ->
                  items.add(item.isObject() && item.size() == 1 ? item.elements().next() : item));
      return items;
    }
    ObjectNode object = NODES.objectNode();
    if (logicalType instanceof LogicalTypeAnnotation.MapLogicalTypeAnnotation) {
      for (int i = 0; i < group.getFieldRepetitionCount(0); i++) {
        List<JsonNode> pair = fields(group.getGroup(0, i));
        JsonNode key = pair.get(0);
        object.set(
            key.isContainerNode() ? key.toString() : key.asText(),
            pair.size() > 1 ? pair.get(1) : NODES.nullNode());
      }
    } else {
      for (int i = 0; i < type.getFieldCount(); i++) {
        object.set(type.getFieldName(i), field(group, i));
      }
    }
    return object;
  }

  private static JsonNode integer(PrimitiveType type, long value) {
    LogicalTypeAnnotation logicalType = type.getLogicalTypeAnnotation();
    if (logicalType instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
      return new DecimalNode(BigDecimal.valueOf(value, decimal.getScale()));
    }
    if (logicalType instanceof LogicalTypeAnnotation.DateLogicalTypeAnnotation) {
      return NODES.textNode(LocalDate.ofEpochDay(value).toString());
    }
    if (logicalType instanceof LogicalTypeAnnotation.TimeLogicalTypeAnnotation time) {
      return NODES.textNode(
          DateTimeFormatter.ISO_LOCAL_TIME.format(
              LocalTime.MIDNIGHT.plus(value, unit(time.getUnit()))));
    }
    if (logicalType instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation stamp) {
      LocalDateTime at = LocalDate.EPOCH.atStartOfDay().plus(value, unit(stamp.getUnit()));
      return NODES.textNode(
          DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(at) + (stamp.isAdjustedToUTC() ? "Z" : ""));
    }
    if (logicalType instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation intType
        && !intType.isSigned()) {
      long bits = intType.getBitWidth() == Long.SIZE ? value : Integer.toUnsignedLong((int) value);
      return new DecimalNode(new BigDecimal(Long.toUnsignedString(bits)));
    }
    return NODES.numberNode(value);
  }

  private static JsonNode binary(PrimitiveType type, Binary value) {
    LogicalTypeAnnotation logicalType = type.getLogicalTypeAnnotation();
    if (logicalType instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation) {
      return new DecimalNode(new BigDecimal(type.stringifier().stringify(value)));
    }
    if (logicalType instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
      return NODES.numberNode(Float.parseFloat(type.stringifier().stringify(value)));
    }
    if (logicalType instanceof LogicalTypeAnnotation.UUIDLogicalTypeAnnotation
        || logicalType instanceof LogicalTypeAnnotation.IntervalLogicalTypeAnnotation) {
      return NODES.textNode(type.stringifier().stringify(value));
    }
    // Some writers do not mark their text as text.
    return StrictText.of(value.getBytes(), StandardCharsets.UTF_8)
        .<JsonNode>map(NODES::textNode)
        .orElseGet(() -> NODES.objectNode().put("bytes", value.length()));
  }

  /** Nanoseconds of the day, then the Julian day. */
  private static JsonNode sparkTimestamp(Binary value) {
    ByteBuffer bytes = value.toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
    long nanos = bytes.getLong();
    Instant day = Instant.EPOCH.plus(bytes.getInt() - JULIAN_DAY_OF_EPOCH, ChronoUnit.DAYS);
    return NODES.textNode(day.plusNanos(nanos).toString());
  }

  private static ChronoUnit unit(LogicalTypeAnnotation.TimeUnit unit) {
    return ChronoUnit.valueOf(unit.name());
  }
}
