package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * A graph and the header of its file. Weights stay mapped from their files, and never enter the
 * heap.
 */
record GraphFile(ModelProto header, Graph graph) {
  /** Shape inference needs the values of small tensors, so those stay in the graph. */
  private static final int SMALLEST_EXTERNAL_BYTES = 1024;

  private static final int ALIGNMENT_BYTES = 64;

  /** Before this version, every initializer also had to be an input. */
  private static final int LEAST_IR_VERSION = 4;

  static GraphFile read(Path file) throws IOException {
    CodedInputStream in = map(file, 0, Files.size(file)).newCodedInput();
    in.enableAliasing(true);
    ModelProto model = ModelProto.parseFrom(in);
    GraphProto stored = model.getGraph();
    Graph graph = new Graph();
    for (TensorProto tensor : stored.getInitializerList()) {
      graph.putConstant(tensor.getName(), withData(tensor, file));
    }
    for (NodeProto node : stored.getNodeList()) {
      Optional<AttributeProto> value = Protos.attribute(node, "value");
      if (node.getOpType().equals("Constant") && value.isPresent()) {
        graph.putConstant(node.getOutput(0), withData(value.get().getT(), file));
      } else {
        graph.add(node);
      }
    }
    stored.getInputList().stream()
        .filter(input -> graph.constant(input.getName()).isEmpty())
        .forEach(graph.inputs::add);
    graph.outputs.addAll(stored.getOutputList());
    long irVersion = Math.max(LEAST_IR_VERSION, model.getIrVersion());
    return new GraphFile(model.toBuilder().clearGraph().setIrVersion(irVersion).build(), graph);
  }

  /** The version of the standard operators. */
  long opset() {
    return header.getOpsetImportList().stream()
        .filter(set -> set.getDomain().isEmpty())
        .mapToLong(OperatorSetIdProto::getVersion)
        .findAny()
        .orElse(0);
  }

  /** Writes the graph to {@code file}, and its weights to {@link #dataFile}. */
  void write(Path file) throws IOException {
    GraphProto.Builder constants = GraphProto.newBuilder();
    Path dataFile = dataFile(file);
    try (FileChannel data =
        FileChannel.open(dataFile, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      for (TensorProto tensor : graph.usedConstants()) {
        boolean small = tensor.getRawData().size() < SMALLEST_EXTERNAL_BYTES;
        constants.addInitializer(small ? tensor : append(tensor, data, dataFile));
      }
    }
    GraphProto.Builder whole = graph.toProto().mergeFrom(constants.build());
    Files.write(file, header.toBuilder().setGraph(whole).build().toByteArray());
  }

  static Path dataFile(Path graph) {
    return graph.resolveSibling(graph.getFileName() + ".data");
  }

  private static TensorProto append(TensorProto tensor, FileChannel data, Path dataFile)
      throws IOException {
    long offset = -Math.floorDiv(-data.size(), ALIGNMENT_BYTES) * ALIGNMENT_BYTES;
    ByteBuffer bytes = tensor.getRawData().asReadOnlyByteBuffer();
    data.position(offset);
    while (bytes.hasRemaining()) {
      data.write(bytes);
    }
    return tensor.toBuilder()
        .clearRawData()
        .setDataLocation(TensorProto.DataLocation.EXTERNAL)
        .addExternalData(entry("location", dataFile.getFileName()))
        .addExternalData(entry("offset", offset))
        .addExternalData(entry("length", tensor.getRawData().size()))
        .build();
  }

  private static StringStringEntryProto entry(String key, Object value) {
    return StringStringEntryProto.newBuilder().setKey(key).setValue(value.toString()).build();
  }

  /** The optimizer reads external data only from files that it has written itself. */
  private static TensorProto withData(TensorProto tensor, Path graph) throws IOException {
    if (tensor.getDataLocation() != TensorProto.DataLocation.EXTERNAL) {
      return tensor;
    }
    Map<String, String> place =
        tensor.getExternalDataList().stream()
            .collect(
                Collectors.toMap(StringStringEntryProto::getKey, StringStringEntryProto::getValue));
    long offset = Long.parseLong(place.getOrDefault("offset", "0"));
    long length = Long.parseLong(place.getOrDefault("length", "0"));
    return tensor.toBuilder()
        .clearDataLocation()
        .clearExternalData()
        .setRawData(map(dataFile(graph), offset, length))
        .build();
  }

  private static ByteString map(Path file, long offset, long length) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      return UnsafeByteOperations.unsafeWrap(
          channel.map(FileChannel.MapMode.READ_ONLY, offset, length));
    }
  }
}
