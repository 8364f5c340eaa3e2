package io.stemline.separation.optimizer;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Loop tiling. Connected nodes that can all work on slices become one loop over those slices. Their
 * intermediate tensors then fit the processor's cache, and never exist at full size. For example, a
 * RoFormer computes attention for one band and head at a time, in 2.6 MB instead of 1.2 GB.
 */
final class Tiling {
  /** A node, and the region of nodes that may share a loop with it. */
  private static final class Member {
    final NodeProto node;
    final Optional<Slicing> slicing;

    /** Rises along each edge that a loop cannot contain, so that no path re-enters a region. */
    int stage;

    Member parent = this;

    Member(NodeProto node, Optional<Slicing> slicing) {
      this.node = node;
      this.slicing = slicing;
    }

    Member region() {
      while (!parent.equals(parent.parent)) {
        parent = parent.parent;
      }
      return parent;
    }

    boolean slices(int input) {
      return slicing.filter(found -> found.inputs().contains(input)).isPresent();
    }
  }

  private final Graph graph;
  private final long tileValues;

  /** The tensors that leave the region that makes them. */
  private final Set<String> exported = new HashSet<>();

  private Tiling(Graph graph, long tileValues) {
    this.graph = graph;
    this.tileValues = tileValues;
  }

  /**
   * Returns whether any loop was made.
   *
   * @param tileValues the size that tensors should not exceed inside a loop
   */
  static boolean apply(Graph graph, long tileValues) {
    Tiling tiling = new Tiling(graph, tileValues);
    boolean changed = false;
    for (List<Member> region : tiling.takeRegions()) {
      long slices = tiling.sliceCount(region);
      if (slices > 1) {
        tiling.addLoop(region, slices);
        changed = true;
      } else {
        region.forEach(member -> graph.add(member.node));
      }
    }
    return changed;
  }

  /** Empties the graph, and returns its regions in topological order. */
  private List<List<Member>> takeRegions() {
    Map<String, Member> producers = new HashMap<>();
    List<Member> members = new ArrayList<>();
    for (NodeProto node : graph.takeNodes()) {
      Member member = new Member(node, Slicing.of(node, graph));
      place(member, producers);
      node.getOutputList().forEach(tensor -> producers.put(tensor, member));
      members.add(member);
    }
    graph.outputs.stream().map(ValueInfoProto::getName).forEach(exported::add);
    Map<Member, List<Member>> regions = new LinkedHashMap<>();
    members.sort(Comparator.comparingInt(member -> member.stage));
    for (Member member : members) {
      regions.computeIfAbsent(member.region(), unused -> new ArrayList<>()).add(member);
      Graph.reads(member.node)
          .filter(
              tensor -> !producers.getOrDefault(tensor, member).region().equals(member.region()))
          .forEach(exported::add);
    }
    return List.copyOf(regions.values());
  }

  /** Sets a member's stage, and joins it to the regions that it can continue. */
  private static void place(Member member, Map<String, Member> producers) {
    List<String> reads = Graph.reads(member.node).toList();
    List<Member> continued = new ArrayList<>();
    for (String tensor : reads) {
      Member producer = producers.get(tensor);
      if (producer != null) {
        boolean inSlices =
            producer.slicing.isPresent()
                && member.slicing.isPresent()
                && IntStream.range(0, member.node.getInputCount())
                    .allMatch(i -> member.slices(i) || !member.node.getInput(i).equals(tensor));
        member.stage = Math.max(member.stage, producer.stage + (inSlices ? 0 : 1));
        continued.add(producer);
      }
    }
    for (Member producer : continued) {
      if (producer.stage == member.stage) {
        member.region().parent = producer.region();
      }
    }
  }

  /**
   * The fewest slices that make the region's tensors small enough, or 1 if a loop gains nothing.
   */
  private long sliceCount(List<Member> region) {
    List<Member> computing =
        region.stream().filter(member -> !member.node.getOpType().equals("Reshape")).toList();
    if (computing.size() < 2) {
      return 1;
    }
    long most =
        region.stream()
            .mapToLong(member -> member.slicing.orElseThrow().count())
            .reduce(0, Slicing::gcd);
    long largest =
        computing.stream()
            .flatMap(member -> member.node.getOutputList().stream())
            .mapToLong(tensor -> Protos.size(graph.shape(tensor)))
            .max()
            .orElseThrow();
    return LongStream.rangeClosed(1, most)
        .filter(slices -> most % slices == 0 && largest / slices <= tileValues)
        .findFirst()
        .orElse(most);
  }

  private void addLoop(List<Member> region, long slices) {
    Graph body = graph.newBody();
    Map<String, String> inBody = new HashMap<>();
    List<String> scanned = new ArrayList<>();
    Map<String, String> results = new LinkedHashMap<>();
    for (Member member : region) {
      NodeProto.Builder node = member.node.toBuilder();
      for (int input : member.slicing.orElseThrow().inputs()) {
        String tensor = node.getInput(input);
        if (!inBody.containsKey(tensor)) {
          String slice = nameSlice(tensor, slices, inBody);
          body.inputs.add(Protos.port(slice));
          long[] stacked =
              LongStream.concat(LongStream.of(slices), LongStream.of(graph.shape(slice))).toArray();
          scanned.add(graph.reshape(tensor, stacked));
        }
        node.setInput(input, Objects.requireNonNull(inBody.get(tensor)));
      }
      for (int output = 0; output < node.getOutputCount(); output++) {
        String tensor = node.getOutput(output);
        node.setOutput(output, nameSlice(tensor, slices, inBody));
        if (exported.contains(tensor)) {
          body.outputs.add(Protos.floatPort(node.getOutput(output), graph.shape(tensor).length));
          results.put(graph.newName(), tensor);
        }
      }
      if (node.getOpType().equals("Reshape")) {
        body.reshapeAs(node.getOutput(0), node.getInput(0), graph.shape(node.getOutput(0)));
      } else {
        body.add(node.build());
      }
    }
    // Where a slice is still too large, its own leading axis is another one.
    apply(body, tileValues);
    graph.addScan(body, scanned, List.copyOf(results.keySet()));
    results.forEach((stacked, tensor) -> graph.reshapeAs(tensor, stacked, graph.shape(tensor)));
  }

  private String nameSlice(String tensor, long slices, Map<String, String> inBody) {
    String slice = graph.newName();
    graph.setShape(slice, Slicing.sliceShape(graph.shape(tensor), slices));
    inBody.put(tensor, slice);
    return slice;
  }
}
