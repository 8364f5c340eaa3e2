package io.stemline.flink;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.error.UsageException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.client.deployment.ClusterClientFactory;
import org.apache.flink.client.deployment.ClusterDescriptor;
import org.apache.flink.client.deployment.DefaultClusterClientServiceLoader;
import org.apache.flink.client.program.ClusterClient;
import org.apache.flink.client.program.rest.RestClusterClient;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.CoreOptions;
import org.apache.flink.configuration.DeploymentOptions;
import org.apache.flink.configuration.GlobalConfiguration;
import org.apache.flink.configuration.PipelineOptionsInternal;
import org.apache.flink.configuration.RestOptions;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** How this process reaches Flink, and what it can find out about the cluster. */
public record Submission(Mode mode, Configuration configuration) {
  /** Where the job runs, and whether this process waits for it. */
  public enum Mode {
    /** On a cluster inside this process. */
    EMBEDDED,
    ATTACHED,
    /** With {@code flink run -d}, in application mode, or from Flink's web page. */
    DETACHED
  }

  /** Whether Flink called {@code main}, from its client or inside a JobManager. */
  public static boolean isCalledByFlink() {
    // Inspecting the stack avoids loading Flink's classes for --help.
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames.anyMatch(frame -> frame.getClassName().startsWith("org.apache.flink.")));
  }

  /**
   * Whether this process is {@code flink run}, in which Stemline may set the exit status and handle
   * signals.
   */
  public static boolean isFlinkClient() {
    return System.getProperty("sun.java.command", "")
        .startsWith("org.apache.flink.client.cli.CliFrontend");
  }

  /** Interprets Beam's {@code --flinkMaster} and {@code --attachedMode}. */
  static Submission of(String flinkMaster, boolean attached) {
    if (flinkMaster.equals("[auto]") && isCalledByFlink()) {
      Configuration context =
          (Configuration) StreamExecutionEnvironment.getExecutionEnvironment().getConfiguration();
      boolean waits = attached && isFlinkClient() && context.get(DeploymentOptions.ATTACHED);
      return new Submission(waits ? Mode.ATTACHED : Mode.DETACHED, context);
    }
    if (flinkMaster.equals("[auto]") || flinkMaster.equals("[local]")) {
      return new Submission(Mode.EMBEDDED, new Configuration());
    }
    Matcher address =
        Pattern.compile("(?:https?://)?([^/@]+?)(?::(\\d{1,5}))?").matcher(flinkMaster);
    if (!address.matches()) {
      throw new UsageException(
          "--flinkMaster must be HOST:PORT, the address of Flink's REST interface.");
    }
    Configuration remote = GlobalConfiguration.loadConfiguration();
    remote.set(DeploymentOptions.TARGET, "remote");
    remote.set(RestOptions.ADDRESS, address.group(1));
    remote.set(RestOptions.RETRY_MAX_ATTEMPTS, 2);
    if (address.group(2) != null) {
      remote.set(RestOptions.PORT, Integer.valueOf(address.group(2)));
    }
    return new Submission(attached ? Mode.ATTACHED : Mode.DETACHED, remote);
  }

  /** The job id, if Flink has fixed one so that it can call {@code main} again after a failover. */
  public Optional<String> fixedJobId() {
    return configuration.getOptional(PipelineOptionsInternal.PIPELINE_FIXED_JOB_ID);
  }

  /**
   * The parallelism from {@code flink run -p} or the deployment if it is above 1, and otherwise the
   * number of slots.
   */
  int parallelism(int cores) {
    int configured = configuration.get(CoreOptions.DEFAULT_PARALLELISM);
    if (mode == Mode.EMBEDDED) {
      return cores;
    }
    // In application mode there are no slots to count yet, because workers are started for the job.
    boolean inCluster = "embedded".equals(configuration.get(DeploymentOptions.TARGET));
    return configured > 1 || inCluster
        ? configured
        : Math.max(
            1,
            slots(new DefaultClusterClientServiceLoader().getClusterClientFactory(configuration)));
  }

  private <T> int slots(ClusterClientFactory<T> factory) {
    T cluster = factory.getClusterId(configuration);
    if (cluster == null) {
      return 0;
    }
    try (ClusterDescriptor<T> descriptor = factory.createClusterDescriptor(configuration);
        ClusterClient<T> client = descriptor.retrieve(cluster).getClusterClient()) {
      return client instanceof RestClusterClient<T> rest
          ? rest.getClusterOverview().get().getNumSlotsTotal()
          : 0;
    } catch (Exception e) {
      throw new JobException(
          "Cannot reach Flink at %s:%d: %s."
              .formatted(
                  configuration.get(RestOptions.ADDRESS),
                  configuration.get(RestOptions.PORT),
                  Exceptions.describe(Exceptions.rootCause(e))),
          e);
    }
  }
}
