"""Fit the network of `performer.listening.salience` to synthetic scenes. It hears no recording.

Needs PyTorch, and about a quarter of an hour on one core:

    python -m training.pitch
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits, pad, relu

from performer.listening import salience
from performer.listening.salience import CANDIDATES, COUNT, LAG, MOMENTS, NEIGHBOURS, PAST, TRAITS
from performer.listening.spectra import Analyser
from training.scenes import scene

COMB, CONTEXT, SCENE, VOICE = 24, 16, 32, 24  # hidden units
BATCH, JUDGED = 10, 20  # excerpts a step, and frames judged in each
SPREAD = 0.22  # semitones over which a label is shared among candidates


class Network(torch.nn.Module):
    """`Salience`, with gradients. Here the candidates come before the units."""

    def __init__(self) -> None:
        super().__init__()
        self.teeth = torch.tensor(salience.tooth_starts())
        shapes = {
            "comb": (len(self.teeth), COMB),
            "traits": (COMB, TRAITS),
            "scene": (len(MOMENTS) * TRAITS + PAST + LAG + 2, SCENE),
            "context": ((len(MOMENTS) + len(NEIGHBOURS)) * TRAITS, CONTEXT),
            "steer": (SCENE, CONTEXT),
            "pitch": (CONTEXT,),
            "voice": (SCENE + CONTEXT, VOICE),
            "voiced": (VOICE,),
        }
        weights = {name: torch.randn(shape) / shape[0] ** 0.5 for name, shape in shapes.items()}
        biases = {"scene_bias": SCENE, "voice_bias": VOICE, "voiced_bias": 1}
        weights |= {name: torch.zeros(size) for name, size in biases.items()}
        # A few knots, so that the network knows its register but favours no single note.
        self.w = torch.nn.ParameterDict(weights | {"register": torch.zeros(1, COMB, 9)})

    def register(self) -> torch.Tensor:
        knots = self.w["register"]
        return torch.nn.functional.interpolate(knots, COUNT, mode="linear", align_corners=True)[0]

    def forward(self, bands: torch.Tensor, loudness: torch.Tensor) -> tuple[torch.Tensor, ...]:
        w = self.w
        padded = pad(bands, (salience.MARGIN, salience.MARGIN)).flatten(2)
        teeth = padded.unfold(2, COUNT, 1)[:, :, self.teeth].transpose(2, 3).contiguous()
        traits = relu(teeth @ w["comb"] + self.register().T.to(teeth.dtype)) @ w["traits"]
        best = traits.max(dim=2).values.clamp(min=0)
        moments = [slice(PAST + moment, PAST + moment + JUDGED) for moment in MOMENTS]
        overall = torch.cat([*(best[:, moment] for moment in moments), loudness], dim=2)
        scenery = relu(overall @ w["scene"] + w["scene_bias"])
        now = pad(traits[:, PAST : PAST + JUDGED], (0, 0, 1, 1))
        taps = [traits[:, moment] for moment in moments]
        taps += [now[:, :, 1 + beside : 1 + beside + COUNT] for beside in NEIGHBOURS]
        hidden = relu(torch.cat(taps, dim=3) @ w["context"] + (scenery @ w["steer"])[:, :, None])
        verdict = torch.cat([scenery, hidden.max(dim=2).values], dim=2)
        voicing = relu(verdict @ w["voice"] + w["voice_bias"]) @ w["voiced"] + w["voiced_bias"]
        return hidden @ w["pitch"], voicing

    def save(self, path: Path) -> None:
        weights = dict(self.w.items()) | {"register": self.register()}
        weights |= {name: weights[name].T for name in ("comb", "traits", "context")}
        arrays = {name: w.detach().contiguous().half().numpy() for name, w in weights.items()}
        np.savez_compressed(path, **arrays)


def example(seed: int) -> tuple[np.ndarray, ...]:
    samples, pitch, sounding = scene(np.random.default_rng(seed))
    spectra = Analyser().feed(samples)
    loudness = salience.loudness_inputs(spectra.under_db)
    return spectra.bands.astype(np.float16), loudness, pitch[PAST:], sounding[PAST:]


def batch(examples: list[tuple[np.ndarray, ...]], rng: np.random.Generator) -> list[torch.Tensor]:
    rows = []
    for index in rng.integers(len(examples), size=BATCH):
        bands, *others = examples[index]
        start = rng.integers(len(others[0]) - JUDGED)
        judged = [column[start : start + JUDGED] for column in others]
        rows.append([bands[start : start + PAST + JUDGED + LAG], *judged])
    return [torch.from_numpy(np.stack(column)).float() for column in zip(*rows, strict=True)]


def losses(network: Network, rows: list[torch.Tensor]) -> torch.Tensor:
    bands, loudness, pitch, sounding = rows
    with torch.autocast("cpu", torch.bfloat16):  # twice as fast
        odds, voicing = (out.float() for out in network(bands.bfloat16(), loudness))
    distance = (torch.tensor(CANDIDATES).float() - pitch[..., None]) / SPREAD
    wanted = torch.softmax(-(distance**2).clamp(max=60) / 2, dim=2)
    surprise = -(wanted * torch.log_softmax(odds, dim=2)).sum(dim=2)
    wrong_voicing = binary_cross_entropy_with_logits(voicing, sounding)
    return torch.stack([(surprise * sounding).mean(), wrong_voicing])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=2000)
    parser.add_argument("--steps", type=int, default=16_000)
    parser.add_argument("--out", type=Path, default=Path(salience.__file__).with_suffix(".npz"))
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    examples = [example(seed) for seed in range(args.scenes)]
    network, rng, total = Network(), np.random.default_rng(0), torch.zeros(2)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.01)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.012, args.steps, pct_start=0.05)
    for step in range(1, args.steps + 1):
        loss = losses(network, batch(examples, rng))
        optimiser.zero_grad()
        loss.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        total += loss.detach()
        if step % 500 == 0:
            print(
                f"step {step}: pitch {total[0] / 500:.3f}, voicing {total[1] / 500:.3f}", flush=True
            )
            total.zero_()
            network.save(args.out)


if __name__ == "__main__":
    main()
