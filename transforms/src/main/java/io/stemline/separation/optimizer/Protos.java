package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.AttributeProto.AttributeType;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.TypeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.UnsafeByteOperations;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;

/** Builds and reads the messages of onnx.proto. */
final class Protos {
  private Protos() {}

  static Optional<AttributeProto> attribute(NodeProto node, String name) {
    return node.getAttributeList().stream().filter(a -> a.getName().equals(name)).findAny();
  }

  static long intOf(NodeProto node, String name, long byDefault) {
    return attribute(node, name).map(AttributeProto::getI).orElse(byDefault);
  }

  /** Empty if the node does not have the attribute. */
  static List<Long> intsOf(NodeProto node, String name) {
    return attribute(node, name).map(AttributeProto::getIntsList).orElse(List.of());
  }

  static String textOf(NodeProto node, String name) {
    return attribute(node, name).map(a -> a.getS().toStringUtf8()).orElse("");
  }

  /** The constant that a normalization adds to the variance. */
  static float epsilonOf(NodeProto node) {
    return attribute(node, "epsilon").map(AttributeProto::getF).orElse(1e-5f);
  }

  static AttributeProto intAttribute(String name, long value) {
    return AttributeProto.newBuilder().setName(name).setType(AttributeType.INT).setI(value).build();
  }

  static AttributeProto permutation(long... axes) {
    return AttributeProto.newBuilder()
        .setName("perm")
        .setType(AttributeType.INTS)
        .addAllInts(boxed(axes))
        .build();
  }

  static TensorProto tensor(float[] values, long... shape) {
    ByteBuffer bytes = littleEndian(values.length * Float.BYTES);
    bytes.asFloatBuffer().put(values);
    return tensor(DataType.FLOAT, bytes, shape);
  }

  static TensorProto tensor(IntToDoubleFunction byIndex, long... shape) {
    float[] values = new float[Math.toIntExact(size(shape))];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) byIndex.applyAsDouble(i);
    }
    return tensor(values, shape);
  }

  static TensorProto tensor(int[] values, long... shape) {
    ByteBuffer bytes = littleEndian(values.length * Integer.BYTES);
    bytes.asIntBuffer().put(values);
    return tensor(DataType.INT32, bytes, shape);
  }

  static TensorProto vector(long... values) {
    ByteBuffer bytes = littleEndian(values.length * Long.BYTES);
    bytes.asLongBuffer().put(values);
    return tensor(DataType.INT64, bytes, values.length);
  }

  private static TensorProto tensor(DataType type, ByteBuffer bytes, long... shape) {
    return TensorProto.newBuilder()
        .setDataType(type.getNumber())
        .addAllDims(boxed(shape))
        .setRawData(
            UnsafeByteOperations.unsafeWrap(bytes.array(), bytes.arrayOffset(), bytes.capacity()))
        .build();
  }

  static float[] floatsOf(TensorProto tensor) {
    float[] values = new float[Math.toIntExact(size(unboxed(tensor.getDimsList())))];
    if (tensor.hasRawData()) {
      rawData(tensor).asFloatBuffer().get(values);
    }
    for (int i = 0; i < tensor.getFloatDataCount(); i++) {
      values[i] = tensor.getFloatData(i);
    }
    return values;
  }

  /** The values of an INT64 tensor, and none of any other. */
  static List<Long> longsOf(TensorProto tensor) {
    if (!tensor.hasRawData() || tensor.getDataType() != DataType.INT64_VALUE) {
      return tensor.getInt64DataList();
    }
    long[] values = new long[tensor.getRawData().size() / Long.BYTES];
    rawData(tensor).asLongBuffer().get(values);
    return boxed(values);
  }

  /** A port whose type and shape the runtime infers. */
  static ValueInfoProto port(String name) {
    return ValueInfoProto.newBuilder().setName(name).build();
  }

  static ValueInfoProto floatPort(String name, List<Long> shape) {
    return typedPort(name, DataType.FLOAT_VALUE, shape);
  }

  /** Declares only the rank, which a Scan's result needs and cannot infer before opset 14. */
  static ValueInfoProto floatPort(String name, int rank) {
    ValueInfoProto.Builder port = floatPort(name, Collections.nCopies(rank, 1L)).toBuilder();
    port.getTypeBuilder()
        .getTensorTypeBuilder()
        .getShapeBuilder()
        .getDimBuilderList()
        .forEach(TensorShapeProto.Dimension.Builder::clear);
    return port.build();
  }

  static ValueInfoProto portOf(TensorProto constant) {
    return typedPort(constant.getName(), constant.getDataType(), constant.getDimsList());
  }

  private static ValueInfoProto typedPort(String name, int dataType, List<Long> shape) {
    TensorShapeProto.Builder dimensions = TensorShapeProto.newBuilder();
    shape.forEach(length -> dimensions.addDimBuilder().setDimValue(length));
    TypeProto.Builder type = TypeProto.newBuilder();
    type.getTensorTypeBuilder().setElemType(dataType).setShape(dimensions);
    return port(name).toBuilder().setType(type).build();
  }

  /** The number of elements in a tensor of this shape. */
  static long size(long[] shape) {
    return Arrays.stream(shape).reduce(1, Math::multiplyExact);
  }

  static int ceilDiv(int dividend, int divisor) {
    return (dividend + divisor - 1) / divisor;
  }

  static long[] unboxed(List<Long> values) {
    return values.stream().mapToLong(Long::longValue).toArray();
  }

  static List<Long> boxed(long... values) {
    return Arrays.stream(values).boxed().toList();
  }

  private static ByteBuffer rawData(TensorProto tensor) {
    return tensor.getRawData().asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
  }

  private static ByteBuffer littleEndian(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
