package io.stemline.separation.onnx;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Detects an NVIDIA GPU without using CUDA, so that it also finds a GPU whose set-up is broken. */
record GpuDetector(Path root, Map<String, String> environment) {
  private static final String VISIBLE_DEVICES = "NVIDIA_VISIBLE_DEVICES";
  private static final String WSL_DRIVER = "usr/lib/wsl/lib/libcuda.so.1";
  private static final String NVIDIA_VENDOR = "0x10de";
  private static final String DISPLAY_CLASS = "0x03";

  /** Describes the evidence that there is a GPU. Empty if there is none. */
  Optional<String> find() {
    return deviceFile().or(this::visibleDevices).or(this::pciDevice);
  }

  boolean hasDriver() {
    return Stream.of("proc/driver/nvidia/version", "dev/nvidiactl", WSL_DRIVER)
        .anyMatch(file -> Files.exists(root.resolve(file)));
  }

  private Optional<String> deviceFile() {
    return names("dev")
        .filter(name -> name.matches("nvidia\\d+"))
        .findFirst()
        .map(name -> "/dev/" + name)
        .or(
            () ->
                Optional.of("/" + WSL_DRIVER).filter(x -> Files.exists(root.resolve(WSL_DRIVER))));
  }

  /** CUDA's images set "all" wherever they run, so only named devices count. */
  private Optional<String> visibleDevices() {
    return Optional.ofNullable(environment.get(VISIBLE_DEVICES))
        .filter(value -> !value.matches("|all|none|void"))
        .map(value -> VISIBLE_DEVICES + "=" + value);
  }

  private Optional<String> pciDevice() {
    String bus = "sys/bus/pci/devices/";
    return names(bus)
        .filter(slot -> startsWith(bus + slot + "/vendor", NVIDIA_VENDOR))
        .filter(slot -> startsWith(bus + slot + "/class", DISPLAY_CLASS))
        .findFirst()
        .map(slot -> "PCI device " + slot);
  }

  /** The sorted names in a folder, or none if the folder cannot be listed. */
  private Stream<String> names(String folder) {
    return Stream.ofNullable(root.resolve(folder).toFile().list()).flatMap(Stream::of).sorted();
  }

  private boolean startsWith(String file, String prefix) {
    try {
      return Files.readString(root.resolve(file)).startsWith(prefix);
    } catch (IOException e) {
      return false;
    }
  }
}
