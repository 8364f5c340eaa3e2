package io.stemline.separation.family.streaming;

import static io.stemline.separation.DescriptorChecks.require;

import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;
import java.util.List;
import java.util.Objects;

/**
 * The streaming family's configuration, from the descriptor's {@code host} key.
 *
 * @param window the window of both the forward and the inverse STFT
 */
record StreamingConfig(int fftSize, int fftHop, Window window, List<State> states) {
  private static final int MAX_STATE_VALUES = 1 << 26;

  /**
   * A recurrent state, initially zero. Each run's {@code output} is the next run's {@code input}.
   *
   * @param shape the whole shape, whose first dimension need not be a batch
   */
  record State(String input, String output, List<Long> shape) {
    State {
      require(
          input != null && output != null && shape != null && !shape.isEmpty(),
          "a state needs an input, an output and a shape");
      require(
          shape.stream().allMatch(size -> size != null && size >= 1)
              && shape.stream().mapToDouble(Long::doubleValue).reduce(1, (a, b) -> a * b)
                  <= MAX_STATE_VALUES,
          "the shape of %s must have sizes of 1 or more, and at most %d values in all"
              .formatted(input, MAX_STATE_VALUES));
    }
  }

  StreamingConfig {
    require(
        fftSize >= 4
            && fftSize <= 65_536
            && fftSize % 2 == 0
            && fftHop >= 1
            && fftHop <= fftSize / 2,
        "fft_size must be even and from 4 to 65536, and fft_hop from 1 to half of it");
    require(window != null, "window is missing: name one, such as sqrt_hann");
    require(
        states != null
            && states.stream().allMatch(Objects::nonNull)
            && states.stream().map(State::input).distinct().count() == states.size()
            && states.stream().map(State::output).distinct().count() == states.size(),
        "states must list each of the network's states once");
  }

  Stft newStft() {
    return new Stft(fftSize, fftHop, window);
  }
}
