"""Train a magnitude U-Net on the shards of `stemline dataset`, and export the best checkpoint.

To resume, run the command again with the same --output. To train for longer, also raise --minutes.
"""

import argparse
import math
import sys
import time
from pathlib import Path

import torch

from stemline_models.train import augmentation, losses, processing
from stemline_models.train.checkpoint import Checkpoint, ModelConfig
from stemline_models.train.data import Dataset
from stemline_models.train.errors import TrainingError

CROP_SAMPLES = processing.samples_covered(128)
WARM_UP_STEPS = 30
ORIGINAL_MIX_INTERVAL = 4  # Every fourth step keeps the original mixtures. The others remix.
MIN_VALIDATIONS = 10  # Each validation also saves a checkpoint.
MAX_VALIDATION_INTERVAL_MINUTES = 10


def _start_or_resume(data: Dataset, arguments: argparse.Namespace) -> Checkpoint:
    for split in ("train", "validation"):
        if not data.shards(split):
            raise TrainingError(f"{data.folder} has no {split} shards. Change the recipe's splits.")
    config = ModelConfig(data.stems, data.rate_hz, data.channels, arguments.width)
    last = arguments.output / "last.pt"
    if not last.exists():
        arguments.output.mkdir(parents=True, exist_ok=True)
        torch.manual_seed(arguments.seed)
        return Checkpoint(config, arguments.device)
    run = Checkpoint.load(last, arguments.device)
    if run.config != config:
        raise TrainingError(
            f"Cannot resume from {last}: it was trained with {run.config}, but this run needs"
            f" {config}. Use another --output."
        )
    print(f"Resuming at step {run.progress.step:,}, after {run.progress.minutes:.1f} minutes.")
    return run


def _validate(run: Checkpoint, data: Dataset, arguments: argparse.Namespace) -> None:
    batches = data.batches("validation", arguments.batch, CROP_SAMPLES, None, arguments.workers)
    sdr_db = losses.sdr_db(run.model, map(augmentation.shuffle_stems, batches), arguments.device)
    scores = ", ".join(f"{name} {db:.2f} dB" for name, db in zip(data.stems, sdr_db, strict=True))
    print(f"{run.progress.minutes:5.1f} min, step {run.progress.step:,}: SDR {scores}", flush=True)
    # A stem that is silent in the whole split has no SDR.
    mean_db = float(sdr_db[sdr_db.isfinite()].mean())
    if not mean_db <= run.progress.best_db:
        run.progress.best_db = mean_db
        run.save(arguments.output / "best.pt")
    run.save(arguments.output / "last.pt")


def _train(run: Checkpoint, data: Dataset, arguments: argparse.Namespace) -> None:
    loss, progress = losses.LOSSES[arguments.loss](), run.progress
    started_s = time.monotonic() - 60 * progress.minutes
    interval_minutes = min(arguments.minutes / MIN_VALIDATIONS, MAX_VALIDATION_INTERVAL_MINUTES)
    next_validation = progress.minutes + interval_minutes
    while progress.minutes < arguments.minutes:
        # A resumed run starts a new epoch, which shuffles the examples differently.
        progress.epoch += 1
        seed = arguments.seed * 1_000_000 + progress.epoch
        for stems in data.batches("train", arguments.batch, CROP_SAMPLES, seed, arguments.workers):
            progress.step += 1
            cosine = (1 + math.cos(math.pi * progress.minutes / arguments.minutes)) / 2
            for group in run.optimizer.param_groups:
                group["lr"] = arguments.rate * min(1, progress.step / WARM_UP_STEPS) * cosine
            mixed = augmentation.add_random_effects(
                augmentation.shuffle_stems(stems)
                if progress.step % ORIGINAL_MIX_INTERVAL
                else stems
            )
            pair = losses.estimates_and_references(run.model.train(), mixed.to(arguments.device))
            run.optimizer.zero_grad()
            loss(*map(losses.concatenate_examples, pair)).backward()
            torch.nn.utils.clip_grad_norm_(run.model.parameters(), 5, error_if_nonfinite=True)
            run.optimizer.step()
            progress.minutes = (time.monotonic() - started_s) / 60
            if progress.minutes >= min(next_validation, arguments.minutes):
                _validate(run, data, arguments)
                next_validation += interval_minutes
            if progress.minutes >= arguments.minutes:
                return


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool train", description=__doc__)
    parser.add_argument(
        "dataset", metavar="DATASET", type=Path, help="the output folder of `stemline dataset`"
    )
    parser.add_argument(
        "--output", type=Path, required=True, help="the folder for the checkpoints and the model"
    )
    parser.add_argument("--name", default="unet", help="the model's name (default: unet)")
    parser.add_argument(
        "--minutes",
        type=float,
        default=30,
        help="the total training time, including earlier runs (default: 30)",
    )
    parser.add_argument(
        "--loss",
        choices=losses.LOSSES,
        default="l1-snr-db",
        help="the loss function (default: l1-snr-db)",
    )
    parser.add_argument(
        "--width",
        type=int,
        default=16,
        help="the number of channels in the first layer (default: 16)",
    )
    parser.add_argument("--batch", type=int, default=6, help="the batch size (default: 6)")
    parser.add_argument(
        "--rate", type=float, default=2e-3, help="the peak learning rate (default: 0.002)"
    )
    parser.add_argument(
        "--workers",
        type=int,
        default=0,
        help="the number of extra processes that read shards (default: 0)",
    )
    parser.add_argument(
        "--device",
        default="cuda" if torch.cuda.is_available() else "cpu",
        help="the PyTorch device (default: cuda if it is available, otherwise cpu)",
    )
    parser.add_argument("--seed", type=int, default=0, help="the random seed (default: 0)")
    arguments = parser.parse_args()
    if not min(arguments.minutes, arguments.batch, arguments.rate, arguments.width - 1) > 0:
        parser.error(
            "--minutes, --batch and --rate must be positive, and --width must be at least 2"
        )
    try:
        data = Dataset.open(arguments.dataset)
        _train(_start_or_resume(data, arguments), data, arguments)
        best = Checkpoint.load(arguments.output / "best.pt")
        print(f"Wrote {best.export(arguments.output, arguments.name)}.")
    except (TrainingError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
