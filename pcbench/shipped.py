"""Where the configs, problem files and baselines that come with pcbench are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries these folders inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

CONFIGS = ROOT / "configs"
PROBLEMS = ROOT / "problems"
BASELINES = ROOT / "results" / "baseline"
