"""The questions that analyses answer. A tab of the window groups its pages by them, in this order."""

from enum import Enum


class Question(Enum):
    MERGED = "What if zones were merged?"
    HOW_MUCH = "How much migration?"
    GAINS = "Which places gain?"
    KIND_OF_PLACE = "What kind of places?"
    WHO_WHERE = "Who goes where?"
    CAUSES = "What shapes the flows?"
    CHANGE = "Is it changing?"
    UNCOUNTED = "What if nobody counted them?"
    COUNTRIES = "How do countries differ?"
    PATTERN = "What is the pattern?"
    WHO_MOVES = "Who moves, and when?"
    LIVES = "Where are lives spent?"
    FUTURE = "What comes next?"
    OTHER = "What else?"
