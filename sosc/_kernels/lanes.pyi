from typing import Any

kernel: Any
LARGEST_SAMPLE: int
LAST_STAGE: int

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
    ) -> None: ...
