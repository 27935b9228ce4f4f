from typing import Any

kernel: Any
LARGEST_SAMPLE: int
LAST_STAGE: int
MOST_LANE_TERMS: int

def instruction_sets() -> list[str]: ...

class Lanes:
    width: int
    solved: int
    def __init__(
        self,
        capsule: Any,
        rule: Any,
        capacity: int,
        weibull: bool,
        by_stage: bool,
        power: bool,
        ordered: bool,
        terms: int = -1,
        stressed: bool = False,
    ) -> None: ...
    def trace_at(self, terms: Any, start: Any, focus: Any, truth: float) -> None: ...
