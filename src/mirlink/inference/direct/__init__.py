"""Direct links from a conditional information rate; docs/direct-method.md has the formulas."""

from mirlink.inference.direct.pipeline import infer_direct

__all__ = ["infer_direct"]
