#!/usr/bin/env bash
# Trains PPO for so many seconds on each other variant of Level 0, or on those named, and tests it:
# ppo_variants.sh 600 [VARIANT...]. Run it again to go on after a kill.
set -euo pipefail
seconds=${1:?give the seconds of training for each variant}
shift
[ $# -gt 0 ] || set -- size walls obstacles shapes goals all
mkdir -p results/ppo-"$seconds"
for variant in "$@"; do
    name=results/ppo-$seconds/$variant
    [ -e "$name.safetensors" ] || gym-puzzles train ppo --set variant="$variant" \
        --option samples=1000000000 --time-limit "$seconds" -o "$name.safetensors"
    gym-puzzles bench --source "pushworld/level0/$variant/test" --agent ppo \
        --option weights="$name.safetensors" -o "$name.jsonl"
done
