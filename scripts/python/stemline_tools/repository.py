"""Paths in the repository."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
LAUNCHER = ROOT / "scripts" / "stemline"
TOOL = ROOT / "scripts" / "tool"
