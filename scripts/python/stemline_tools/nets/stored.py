"""Stores a reference implementation's stems for a short input, for the Java tests' StoredCase."""

import numpy as np
import onnx
import torch

from stemline_tools.audio import Audio
from stemline_tools.nets.case import Case


def store(case: Case) -> None:
    """Writes `<name>-input.wav` and `<name>-<stem>.wav` beside the case's descriptor."""
    time_s = np.arange(case.frames)[:, None] / case.rate_hz
    pitches_hz = case.rate_hz / 40 * (1 + np.arange(case.channels))
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, (case.frames, case.channels))
    samples = (noise + 0.3 * np.sin(2 * np.pi * pitches_hz * time_s)).astype(np.float32)
    with torch.no_grad():
        stems = case.reference(samples.copy())
    for name, signal in {"input": samples, **stems}.items():
        file = case.descriptor.with_name(f"{case.descriptor.stem}-{name}.wav")
        Audio(signal, case.rate_hz).write(file)


def shorten_names(model: onnx.ModelProto) -> onnx.ModelProto:
    """Shortens the inner tensor names, which make up most of a tiny graph's size."""
    ports = [port.name for port in (*model.graph.input, *model.graph.output)]
    names: dict[str, str] = {name: name for name in ("", *ports)}

    def short(name: str) -> str:
        return names.setdefault(name, str(len(names)))

    for node in model.graph.node:
        node.name = ""
        node.input[:] = map(short, list(node.input))
        node.output[:] = map(short, list(node.output))
    for tensor in model.graph.initializer:
        tensor.name = short(tensor.name)
    del model.graph.value_info[:]
    return model
