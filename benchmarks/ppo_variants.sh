#!/usr/bin/env bash
# Trains PPO on each other variant of Level 0 for so many seconds, and tests it: ppo_variants.sh 600
set -euo pipefail
for variant in size walls obstacles shapes goals all; do
    weights=results/ppo-$variant-$1.safetensors
    [ -e "$weights" ] || gym-puzzles train ppo --set variant=$variant --time-limit "$1" -o "$weights"
    gym-puzzles bench --source pushworld/level0/$variant/test --agent ppo --option weights="$weights"
done
