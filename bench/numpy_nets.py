"""The baseline: .net files evaluated in well-tuned numpy float32 on OpenBLAS."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float32]


@dataclass
class Net:
    input_ranges: Matrix
    output_ranges: Matrix
    weights: list[Matrix]  # [input][output]
    biases: list[Matrix]


def read_net(path: Path) -> Net:
    words: Iterator[str] = iter(path.read_text().split("#", 1)[1].replace("#planes=", "").split())

    def numbers(count: int, skip: int = 0) -> Matrix:
        return np.array([next(words) for _ in range(skip + count)][skip:], dtype=np.float32)

    input_ranges = numbers(2 * int(next(words))).reshape(-1, 2)
    output_ranges = numbers(2 * int(next(words))).reshape(-1, 2)
    planes = [int(size) for size in numbers(int(numbers(1, skip=1)[0]))]
    biases = [numbers(size, skip=3) for size in planes[1:]]
    weights = [numbers(below * above, skip=4).reshape(above, below).T for below, above in pairwise(planes)]
    return Net(input_ranges, output_ranges, weights, biases)


def write_random_net(path: Path, planes: list[int]) -> None:
    """Speed depends only on a net's shape."""
    random = np.random.default_rng(1)
    lines = ["#", planes[0], *["-2000 2000"] * planes[0], planes[-1], *["-6 -2"] * planes[-1], "$"]
    lines.append(f"#planes={len(planes)} " + " ".join(map(str, planes)))
    for layer, size in enumerate(planes[1:], 1):
        lines += [f"bias {layer} {size}", *random.normal(size=size).round(6)]
    for layer, (below, above) in enumerate(pairwise(planes)):
        lines += [f"wgt {layer} {below} {above}", *random.normal(size=below * above).round(6)]
    path.parent.mkdir(parents=True)
    path.write_text("\n".join(map(str, lines)) + "\n")


class Evaluator:
    """With the logistic function written as tanh, all scaling folded into the weights, and no allocation."""

    def __init__(self, net: Net, batch: int) -> None:
        low, high = net.input_ranges.T
        scale, shift = 1 / (high - low), -low / (high - low)
        self.layers: list[tuple[Matrix, Matrix, Matrix]] = []
        for weights, biases in zip(net.weights, net.biases, strict=True):
            folded = np.ascontiguousarray(0.5 * scale[:, None] * weights, dtype=np.float32)
            offsets = (0.5 * (biases + shift @ weights)).astype(np.float32)
            self.layers.append((folded, np.tile(offsets, (batch, 1)), np.empty((batch, biases.size), np.float32)))
            scale = shift = np.full(biases.size, 0.5, np.float32)
        low, high = net.output_ranges.T
        self.half_range, self.middle = np.tile((high - low) / 2, (batch, 1)), np.tile((high + low) / 2, (batch, 1))

    def __call__(self, values: Matrix) -> Matrix:
        for weights, biases, sums in self.layers:
            np.matmul(values, weights, out=sums)
            sums += biases
            values = np.tanh(sums, out=sums)
        values *= self.half_range
        values += self.middle
        return values


def pixels_per_second(nets: list[Net], seconds: float = 1.0) -> float:
    """The best of several batch sizes, for the nets alone."""
    random = np.random.default_rng(2)
    best = 0.0
    for batch in 128, 256, 1024:
        work = [
            (
                Evaluator(net, batch),
                random.uniform(net.input_ranges[:, 0], net.input_ranges[:, 1], (batch, len(net.input_ranges))).astype(
                    np.float32
                ),
            )
            for net in nets
        ]
        pixels, start = 0, time.perf_counter()
        while time.perf_counter() - start < seconds:
            for evaluate, inputs in work:
                evaluate(inputs)
            pixels += batch
        best = max(best, pixels / (time.perf_counter() - start))
    return best
