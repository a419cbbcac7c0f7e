"""Which of the flows make no trip, in words, from the counts of the `flows` step."""

from collections.abc import Mapping

from hpmp.flows.reasons import REASONS
from hpmp.wording import listed, percent, rough, trucks_a_day

_WORDS = {"no_zone": "name no zone"} | REASONS


def lost_trucks(counts: Mapping[str, float]) -> dict[str, float]:
    lost = {words: counts[f"dropped_{name}_trucks"] for name, words in _WORDS.items()}
    return {words: trucks for words, trucks in lost.items() if trucks}


def loss_sentences(counts: Mapping[str, float]) -> list[str]:
    if not (lost := lost_trucks(counts)):
        return ["Every truck that the flows give is in the study."]
    total = sum(lost.values())
    why = listed([f"{rough(trucks)} {words}" for words, trucks in lost.items()])
    share = percent(total / (total + counts["trucks"]))
    return [f"The figures leave out {trucks_a_day(total)}, {share} of the flows: {why}."]
