package io.stemline.separation.engine;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.dsp.Tee;
import io.stemline.separation.model.ModelDescriptor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Computes weighted averages of other models' stems. It loads only the members that it needs. */
final class Ensemble extends Engine {
  private record Member(Engine engine, ModelDescriptor.Member role) {}

  private final List<Member> members;
  private final List<String> stems;

  private Ensemble(EngineSpec spec, List<Member> members) {
    super(spec.model().descriptor(), fewestCores(members));
    this.members = members;
    this.stems = spec.estimated();
  }

  private static EngineConcurrency fewestCores(List<Member> members) {
    return members.stream()
        .map(member -> member.engine().concurrency())
        .min(Comparator.comparingInt(EngineConcurrency::cores))
        .orElseThrow();
  }

  static Ensemble of(EngineSpec spec, LoadContext context) {
    List<Member> members = new ArrayList<>();
    try {
      spec.members()
          .forEach((role, member) -> members.add(new Member(Engine.load(member, context), role)));
    } catch (RuntimeException e) {
      members.forEach(member -> member.engine().close());
      throw e;
    }
    return new Ensemble(spec, members);
  }

  @Override
  List<String> stems() {
    return stems;
  }

  @Override
  AudioStream estimate(Mixture mixture, List<String> wanted, int shifts) throws IOException {
    List<Member> used =
        members.stream().filter(member -> !member.role().among(wanted).isEmpty()).toList();
    List<AudioStream> copies = Tee.split(mixture.samples(), used.size());
    List<AudioStream> streams = new ArrayList<>();
    List<double[]> columns = new ArrayList<>();
    try {
      for (Member member : used) {
        List<String> given = member.role().among(wanted);
        StemPlan plan = StemPlan.asEstimated(member.engine().descriptor(), given);
        streams.add(
            new Separation(plan, shifts)
                .apply(member.engine(), mixture.through(copies.get(streams.size()))));
        for (String stem : given) {
          columns.add(
              wanted.stream()
                  .mapToDouble(out -> out.equals(stem) ? member.role().weight(stem) : 0)
                  .toArray());
        }
      }
    } catch (IOException | RuntimeException e) {
      for (AudioStream stream : streams) {
        stream.close();
      }
      throw e;
    }
    return Mixer.signals(streams, mixture.samples().channels(), means(columns, wanted.size()));
  }

  @Override
  public void close() {
    members.forEach(member -> member.engine().close());
  }

  /** The weights as [stem][signal], normalized so that each stem's weights sum to 1. */
  private static float[][] means(List<double[]> columns, int stems) {
    float[][] gains = new float[stems][columns.size()];
    for (int s = 0; s < stems; s++) {
      int stem = s;
      double total = columns.stream().mapToDouble(column -> column[stem]).sum();
      for (int i = 0; i < columns.size(); i++) {
        gains[s][i] = (float) (columns.get(i)[s] / total);
      }
    }
    return gains;
  }
}
