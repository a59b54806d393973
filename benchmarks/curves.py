"""Plots the share of episodes solved in training: python benchmarks/curves.py PICTURE NAME.logs..."""

import sys
from pathlib import Path

from matplotlib.figure import Figure
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

picture, *folders = sys.argv[1:]
figure = Figure(figsize=(7, 3.6), dpi=110, layout="constrained")
axes = figure.subplots()
for number, folder in enumerate(folders):
    logs = EventAccumulator(folder, {"scalars": 0}).Reload()
    minutes = {event.step: event.value / 60 for event in logs.Scalars("seconds")}
    # The last figure is the mean of only a moment.
    points = [(minutes[event.step], 100 * event.value) for event in logs.Scalars("solved")[:-1]]
    style = ("-", "--", "-.", ":")[number % 4]
    axes.plot(*zip(*points, strict=True), style, label=Path(folder).stem)
axes.set(xlabel="minutes of training", ylabel="training episodes solved (%)", ylim=(0, 102))
axes.grid(alpha=0.3)
figure.legend(loc="outside right upper")
figure.savefig(picture)
