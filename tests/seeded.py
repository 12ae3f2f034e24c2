"""Records what each seed gives with the present engine: `python -m tests.seeded`."""

import json
from hashlib import sha256

from precast_workers.engine.slices import ENGINE_VERSION
from tests.record_release import STORED, seeded_answers, without_clock

LINES = ("serial", "carousel")
SEEDED = STORED / f"seeded-engine-{ENGINE_VERSION}.json"


def digests(answers):
    return {
        name: sha256(json.dumps(without_clock(own)).encode()).hexdigest() for name, own in answers.items()
    }


if __name__ == "__main__":
    SEEDED.write_text(json.dumps({line: digests(seeded_answers(line)) for line in LINES}, indent=1) + "\n")
